"""Merge a reviewer's decisions into a record's result."""

from dataclasses import replace
from math import prod

from ocrctl.core.contracts.passages import Change, apply_changes
from ocrctl.core.contracts.records import WHOLE, FieldResult, Result, Status
from ocrctl.core.correction.field import DIGITS
from ocrctl.server.review.kinds import review_kind
from ocrctl.server.review.store import Decision, StoredRecord

BY_A_PERSON = ("confirmed", "corrected", "forced")  # the marks of a value that somebody vouches for
UNREADABLE = "a reviewer could not read it"


def merged(stored: StoredRecord) -> Result:
    fields, marks = stored.result.fields | stored.updates, dict(stored.result.reviewed or {})
    marks |= {(name, WHOLE): "inferred" for name, own in stored.updates.items() if own.status == "accepted"}
    marks |= {key: decision.verdict for key, decision in stored.decisions.items()}
    for name in dict.fromkeys(name for name, _ in stored.decisions):
        if decision := stored.decisions.get((name, WHOLE)):
            fields[name] = _decided_field(fields[name], decision)
            marks = {key: mark for key, mark in marks.items() if key[0] != name or key[1] == WHOLE}
        else:
            fields[name] = _decided_text(
                fields[name], {n: each for (f, n), each in stored.decisions.items() if f == name}
            )
            given = {mark for (field, change), mark in marks.items() if field == name and change != WHOLE}
            marks[name, WHOLE] = next(x for x in ("unreadable", "forced", "corrected", "confirmed") if x in given)
    return replace(stored.result, fields=fields, reviewed=marks or None)


def _decided_field(field: FieldResult, decision: Decision) -> FieldResult:
    if decision.verdict == "unreadable":
        return field._replace(status="error" if field.status == "error" else "review", reason=UNREADABLE)
    read, value = field.read, decision.value
    changes = review_kind(field).changes_for(field, value)
    return FieldResult(read, value, float(bool(value)), "accepted" if value else "empty", changes=changes)


def _decided_text(field: FieldResult, decisions: dict[int, Decision]) -> FieldResult:
    changes = list(field.changes or ())
    for number, (verdict, value, _) in decisions.items():
        if verdict == "unreadable":  # the word is put back, since nobody can vouch for a change to it
            own = changes[number]
            changes[number] = own._replace(after=own.before, confidence=0.0, status="review", reason=UNREADABLE)
        else:
            changes[number] = changes[number]._replace(after=value, confidence=1.0, status="accepted", reason=None)
    confidence = round(prod(each.confidence for each in changes), DIGITS)
    text = apply_changes(field.read, (Change(each.start, each.end, each.after, 1.0) for each in changes))
    doubtful = sum(each.status == "review" for each in changes)
    reason = f"changes in doubt: {doubtful:,} of {len(changes):,}" if doubtful else None
    status: Status = "review" if doubtful else "accepted"
    return FieldResult(field.read, text, confidence, status, reason, (), tuple(changes))
