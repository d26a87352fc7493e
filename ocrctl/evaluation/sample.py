"""Records with their truth, held in memory so that several profiles can be run on the very same ones."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Self

from ocrctl.batch.inputs import Inputs
from ocrctl.core.base.cache import digest
from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.records import Record, Unread
from ocrctl.core.pipeline.overrides import warn_of_unmatched_overrides
from ocrctl.core.pipeline.plan import Plan
from ocrctl.evaluation.truth import Truth
from ocrctl.forms import template_of


@dataclass(frozen=True)
class Sample:
    records: Sequence[Record]
    """Each has every scored column."""
    truth: dict[str, list[str]]
    """For each scored column, the true text in each record."""
    unscored: Sequence[str]
    """The input's columns for which the truth has no value."""
    recut: dict[Plan, Sequence[Record]]
    """The same forms for each profile whose blank or boxes are not those of the first."""

    @classmethod
    def read(
        cls,
        plans: Sequence[Plan],
        names: Sequence[str],
        truth_name: str,
        format_name: str | None,
        field: str | None,
        jobs: int = 1,
    ) -> Self:
        """Read the files with the first plan's format options."""
        inputs = Inputs(plans[0], names, format_name, field, any_columns=True)
        truth = Truth.read(plans[0], truth_name, field)
        records = list(inputs.records(jobs=jobs))
        if not any(plan.field_of(column) for plan in plans for column in inputs.columns):
            raise plans[0].unknown_columns(inputs.columns, names[0])
        warn_of_unmatched_overrides(plans, inputs.columns)
        shared = truth.match(inputs.columns)
        for record, column in product(records, shared):
            record.cells.setdefault(column, "")  # a JSON record may leave out a field that was not read
        pairs = list(truth.pair(records))
        records, rows = [record for record, _ in pairs], [row for _, row in pairs]
        columns = {column: [row.get(column, "") for row in rows] for column in shared}
        scored = {column: texts for column, texts in columns.items() if any(texts)}
        if not scored:
            raise InputError(f"{truth_name}: every true value is empty, so there is nothing to score.")
        recut = {
            plan: _in_step(Inputs(plan, names, format_name, field).records(jobs=jobs), records)
            for plan in plans[1:]
            if any(record.places is not None for record in records) and _cutting(plan) != _cutting(plans[0])
        }
        return cls(records, scored, [column for column in inputs.columns if column not in (*scored, "id")], recut)

    def records_for(self, plan: Plan) -> Sequence[Record]:
        return self.recut.get(plan, self.records)


def _cutting(plan: Plan) -> object:
    """All that decides what a profile cuts out of a scan."""
    return plan.template_settings and [(digest([page.image.tobytes()]), page.boxes) for page in template_of(plan).pages]


def _in_step(found: Iterable[Record], records: Sequence[Record]) -> Sequence[Record]:
    """For each record, the one found under its id, with the same columns."""
    by_id, lost = {record.id: record for record in found}, Unread("this profile's template does not find it")
    own = [by_id.get(record.id) or Record(record.id, {}, record.input) for record in records]
    for theirs, record in zip(own, records, strict=True):
        theirs.cells = dict.fromkeys(record.cells, lost) | theirs.cells
    return own
