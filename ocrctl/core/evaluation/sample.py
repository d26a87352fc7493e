"""Records with their truth, held in memory so that several profiles can be run on the very same ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Self

from ocrctl.core.errors import InputError
from ocrctl.core.evaluation.truth import Truth
from ocrctl.core.inputs import Inputs
from ocrctl.core.plan import Plan
from ocrctl.core.records import Record


@dataclass(frozen=True)
class Sample:
    records: Sequence[Record]
    """Each has every scored column."""
    truth: dict[str, list[str]]
    """For each scored column, the true text in each record."""
    unscored: Sequence[str]
    """The input's columns for which the truth has no value."""

    @classmethod
    def read(
        cls, plans: Sequence[Plan], names: Sequence[str], truth_name: str, format_name: str | None, field: str | None
    ) -> Self:
        """Read the files with the first plan's format options."""
        inputs = Inputs(plans[0], names, format_name, field, any_columns=True)
        truth = Truth.read(plans[0], truth_name, field)
        records = list(inputs.records())
        if not any(plan.field_of(column) for plan in plans for column in inputs.columns):
            raise plans[0].unknown_columns(inputs.columns, names[0])
        shared = truth.match(inputs.columns)
        for record, column in product(records, shared):
            record.cells.setdefault(column, "")  # a JSON record may leave out a field that was not read
        rows = [row for _, row in truth.pair(records)]
        columns = {column: [row.get(column, "") for row in rows] for column in shared}
        scored = {column: texts for column, texts in columns.items() if any(texts)}
        if not scored:
            raise InputError(f"{truth_name}: every true value is empty, so there is nothing to score.")
        return cls(records, scored, [column for column in inputs.columns if column not in (*scored, "id")])
