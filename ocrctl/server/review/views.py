"""What the page shows of an item."""

from contextlib import suppress
from typing import Any

from ocrctl.core.base import limits
from ocrctl.core.base.errors import OcrctlError
from ocrctl.core.contracts.records import WHOLE, Alternative, FieldResult, Result
from ocrctl.core.io.cells import tidy
from ocrctl.server.review.kinds import review_kind
from ocrctl.server.review.marks import Run, marked
from ocrctl.server.review.merging import merged
from ocrctl.server.review.origins import MOVED, Origins
from ocrctl.server.review.propagation import reading_of
from ocrctl.server.review.session import current_proposal
from ocrctl.server.review.store import Item, StoredRecord

CONTEXT = 240  # characters on either side of a change
SHOWN = 200  # characters of another field
DRAWN = "it was accepted, and drawn at random for the audit"
CHOSEN = "you chose it"
CHANGED = "This image has changed since it was read, so it may not show this value."
CHANGED_READING = "This image has changed since it was read, and no longer reads as it did."
OTHER_READING = "This scan no longer reads as it did: either it or the recognizer has changed."


def view_of(origins: Origins, stored: StoredRecord, item: Item, is_drawn: bool) -> dict[str, Any]:
    proposed, now = current_proposal(stored, item), merged(stored)
    has_picture, warning = _inspect(origins, stored, item.field, item.change)
    return {
        "id": item.id,
        "seen": item.decision,
        "record": stored.result.id,
        "field": item.field,
        "place": ", ".join(filter(None, _place(stored, item))),
        "reason": DRAWN if is_drawn else proposed.reason or CHOSEN,
        "drawn": is_drawn,
        "skipped": item.skips > 0,
        "warning": warning,
        "picture": has_picture,
        "reading": _reading(origins, stored, item, proposed),
        "context": None if item.change == WHOLE else _context(now.fields[item.field], item.change),
        "others": _others(origins, now, item),
    }


def _place(stored: StoredRecord, item: Item) -> tuple[str | None, str | None]:
    name, box = stored.result.source.get("input"), (stored.result.places or {}).get(item.field)
    return (box.input or name, f"page {box.page}") if box else (name, _line(stored, item))


def _line(stored: StoredRecord, item: Item) -> str | None:
    line, field = stored.result.source.get("line"), stored.result.fields[item.field]
    if not line and field.changes and item.change != WHOLE:
        line = field.read.count("\n", 0, field.changes[item.change].start) + 1
    return f"line {line}" if line else None


def _inspect(origins: Origins, stored: StoredRecord, field: str, change: int) -> tuple[bool, str | None]:
    """Whether there is a picture, and what the reviewer should know if the input is not as it was."""
    result = stored.result.fields[field]
    try:
        if origins.picture(stored, field, change) is None:
            return False, None
    except OcrctlError as error:
        return False, None if result.status == "error" else f"The image cannot be shown: {error}. {MOVED}"
    if (has_changed := origins.has_changed(stored, field)) is False:
        return True, None
    with suppress(OcrctlError):
        if result.status != "error" and tidy(origins.reading(stored, field).text) != tidy(result.read):
            return True, CHANGED_READING if has_changed else OTHER_READING
    return True, CHANGED if has_changed else None


def _reading(origins: Origins, stored: StoredRecord, item: Item, proposed: FieldResult) -> list[Run]:
    if proposed.status == "error" or len(proposed.read) > limits.FIELD_LENGTH:
        return [(proposed.read[: limits.FIELD_LENGTH], False)]
    lattice, plan = None, origins.plan
    if item.change == WHOLE and (own := plan.field_of(item.field)):
        with suppress(OcrctlError):
            lattice = plan.corrector(own).lattice(reading_of(origins, stored, item.field))
    return marked(proposed.read, [Alternative(proposed.value, proposed.confidence), *proposed.alternatives], lattice)


def _context(field: FieldResult, number: int) -> tuple[str, str]:
    """The text on either side of a change, with the other changes as they stand."""
    changes = field.changes or ()
    start = changes[number].start + sum(len(each.after) - len(each.before) for each in changes[:number])
    end = start + len(changes[number].after)
    before, after = field.value[max(start - CONTEXT, 0) : start], field.value[end : end + CONTEXT]
    if start > CONTEXT:
        before = before.partition("\n")[2] if "\n" in before[: CONTEXT // 2] else f"… {before.partition(' ')[2]}"
    if len(field.value) > end + CONTEXT:
        after = after.rpartition("\n")[0] if "\n" in after[CONTEXT // 2 :] else f"{after.rpartition(' ')[0]} …"
    return before, after.rstrip()


def _others(origins: Origins, now: Result, item: Item) -> list[dict[str, Any]]:
    """The whole record: its fields, and then the columns that passed through."""
    bundles = origins.plan.bundles(tuple(now.fields))
    tied = next((each.columns for each in bundles if item.field in each.columns), ())
    fields = [
        {
            "name": name,
            "value": _cut(field.value),
            "status": (now.reviewed or {}).get((name, WHOLE), field.status),
            "tied": name in tied,
            "editable": review_kind(field).is_editable,
        }
        for name, field in now.fields.items()
        if name != item.field or item.change == WHOLE
    ]
    return fields + [{"name": name, "value": _cut("" if x is None else str(x))} for name, x in now.extra.items()]


def _cut(text: str) -> str:
    return text if len(text) <= SHOWN else f"{text[:SHOWN]}…"
