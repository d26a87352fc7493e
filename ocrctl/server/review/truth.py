"""Export a review as ground truth for `ocrctl train`.

The reviewed values are the hard ones, so a profile trained on them alone would overestimate the engine's error rate.
Accepted values are therefore added in the batch's own proportion. Most of those are unchecked, so each is a soft label:
its certainty is its confidence, adjusted by the audit's findings.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass

from ocrctl.batch.inputs import Inputs, format_of
from ocrctl.batch.truth import CERTAINTY
from ocrctl.core.base.errors import InputError
from ocrctl.core.base.overwriting import real_path, unprotected
from ocrctl.core.contracts.records import WHOLE, Layout, Result
from ocrctl.core.pipeline.plan import Plan
from ocrctl.server.review.export import layout_of, write_results
from ocrctl.server.review.kinds import review_kind
from ocrctl.server.review.merging import BY_A_PERSON, merged
from ocrctl.server.review.results import value_at
from ocrctl.server.review.store import Store, StoredRecord

PRIOR = 1.0  # errors' worth of belief that the confidences are true, against what the audit finds


@dataclass
class _Tally:
    """The counts for one field."""

    doubtful: int = 0
    decided: int = 0
    """How many of the doubtful values were decided."""
    accepted: int = 0
    checked: int = 0
    """How many of the accepted values were checked."""
    expected: float = 0.0
    found: int = 0
    """The errors found among the audited values. `expected` is the number that their confidences predict."""

    @property
    def room(self) -> int:
        """How many unchecked values keep the proportion."""
        share = self.decided / self.doubtful if self.doubtful else 1.0
        return max(round(share * self.accepted) - self.checked, 0)

    def certainty(self, confidence: float) -> float:
        return max(1 - (1 - confidence) * (self.found + PRIOR) / (self.expected + PRIOR), 0.0)


def refuse_other_truth(plan: Plan, output: str) -> None:
    """Other commands read their `--truth`, so a file of that name is replaced only if a review wrote it."""
    if not (path := real_path(output)).is_file() or not path.stat().st_size:
        return
    with suppress(InputError), unprotected():
        opened = Inputs(plan, [str(path)], any_columns=True, is_truth=True)
        with closing(opened.records()) as records:
            next(records, None)
        if any(column.endswith(CERTAINTY) for column in opened.columns):
            return
    raise InputError(f"{output} is not from a review, and is never overwritten. Here --truth names a file to write.")


def write_truth(store: Store, plan: Plan, output: str, protected: Sequence[str]) -> Counter[str]:
    """Write the ground truth. Return the numbers of `reviewed`, `accepted` and `running` (text) values."""
    if (to := format_of(plan, output) or "csv") not in ("csv", "tsv", "xlsx"):
        raise InputError(f"{output}: the truth is written as .csv, .tsv or .xlsx")
    if repeated := store.one("SELECT id FROM records GROUP BY id HAVING count(*) > 1"):
        raise InputError(f"a truth is matched by id, and several records have the id {repeated[:60]!r}")
    fields = layout_of(store, to).fields
    tallies, counts = _tallies(store, fields), Counter[str]()
    if not store.one("SELECT 1 FROM items WHERE decision IS NOT NULL"):
        raise InputError("nothing has been decided yet, so there is no truth to write")
    columns = ["id", *(name + suffix for name in fields for suffix in ("", CERTAINTY))]
    write_results(plan, _rows(store, tallies, counts), Layout(columns, ()), to, output, protected)
    return counts


def _tallies(store: Store, fields: Sequence[str]) -> dict[str, _Tally]:
    tallies = {name: _Tally() for name in fields}
    for stored in store.records():
        marks = merged(stored).reviewed or {}
        for name, field in stored.result.fields.items():
            tally, is_done = tallies[name], (name, WHOLE) in marks
            if field.status == "review" or (name, WHOLE) in (stored.result.reviewed or ()):
                tally.doubtful, tally.decided = tally.doubtful + 1, tally.decided + is_done
            elif field.status == "accepted":
                tally.accepted, tally.checked = tally.accepted + 1, tally.checked + is_done
        for (name, change), decision in stored.decisions.items():
            if decision.audit in ("right", "wrong"):
                tallies[name].expected += 1 - value_at(stored.result, name, change).confidence
                tallies[name].found += decision.audit == "wrong"
    return tallies


def _rows(store: Store, tallies: dict[str, _Tally], counts: Counter[str]) -> Iterator[Result]:
    """Yield the rows. Unchecked values are taken from the start, as the reviewed are, so both cover the same forms."""
    room = {name: tally.room for name, tally in tallies.items()}
    for stored in store.records():
        row: dict[str, str] = {}
        for name, value, kind, confidence in _known(stored):
            if kind == "accepted" and not room[name]:
                continue
            room[name] -= kind == "accepted"
            certainty = 1.0 if kind == "reviewed" else tallies[name].certainty(confidence)
            row |= {name: value, name + CERTAINTY: "" if kind == "running" else f"{certainty:.5g}"}
            counts["accepted" if kind == "inferred" else kind] += 1
        yield Result(stored.result.id, {}, row, {})


def _known(stored: StoredRecord) -> Iterator[tuple[str, str, str, float]]:
    result = merged(stored)
    for name, field in result.fields.items():
        mark = (result.reviewed or {}).get((name, WHOLE))
        if field.status == "accepted":
            kind = review_kind(field).truth_category("reviewed" if mark in BY_A_PERSON else mark or "accepted")
            yield name, field.value, kind, field.confidence
