"""Records with their ground truth, held in memory so that several profiles can run on exactly the same ones."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Self

from ocrctl.batch.inputs import Inputs
from ocrctl.batch.truth import Truth
from ocrctl.core.base.cache import digest
from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.records import Record, Unread
from ocrctl.core.pipeline.overrides import warn_of_unmatched_overrides
from ocrctl.core.pipeline.plan import Plan
from ocrctl.forms import template_of


@dataclass(frozen=True)
class Sample:
    records: Sequence[Record]
    """Each has every scored column."""
    truth: dict[str, list[str]]
    """For each scored column, the true text in each record."""
    unscored: Sequence[str]
    """The input's columns for which the truth has no value."""
    recropped: dict[Plan, Sequence[Record]]
    """The same forms, cropped again for each profile whose template or boxes differ from the first one's."""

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
        recropped = {
            plan: _matched_by_id(Inputs(plan, names, format_name, field).records(jobs=jobs), records)
            for plan in plans[1:]
            if any(record.places is not None for record in records) and _crop_settings(plan) != _crop_settings(plans[0])
        }
        return cls(records, scored, [column for column in inputs.columns if column not in (*scored, "id")], recropped)

    def records_for(self, plan: Plan) -> Sequence[Record]:
        return self.recropped.get(plan, self.records)


def _crop_settings(plan: Plan) -> object:
    """Return all that decides which crops a profile takes from a scan."""
    return plan.template_settings and [(digest([page.image.tobytes()]), page.boxes) for page in template_of(plan).pages]


def _matched_by_id(found: Iterable[Record], records: Sequence[Record]) -> Sequence[Record]:
    """Return, for each of `records`, the found record with its id, padded to the same columns."""
    by_id, lost = {record.id: record for record in found}, Unread("this profile's template does not find it")
    own = [by_id.get(record.id) or Record(record.id, {}, record.input) for record in records]
    for theirs, record in zip(own, records, strict=True):
        theirs.cells = dict.fromkeys(record.cells, lost) | theirs.cells
    return own
