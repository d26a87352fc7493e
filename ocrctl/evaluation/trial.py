"""Run one profile on a sample, and time it."""

import logging
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.reading import Reading
from ocrctl.core.contracts.records import FieldResult, Record, failed, place_of
from ocrctl.core.io.cells import parse_cell, tidy
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.pipeline.spool import unpack
from ocrctl.core.pipeline.stream import ungated
from ocrctl.evaluation.sample import Sample
from ocrctl.evaluation.units import UNITS

log = logging.getLogger("ocrctl")


@dataclass(frozen=True)
class Trial:
    results: dict[str, list[FieldResult]]
    """For each scored column that the profile knows, the ungated result in each record."""
    max_errors: dict[str, float]
    """The profile's target for each of those columns."""
    seconds: float
    """The time that correcting took, once everything was compiled and loaded."""
    max_change_errors: dict[str, float | None] = field(default_factory=dict)
    """The profile's limit for a changed value in each column, where it sets one."""

    @classmethod
    def run(cls, plan: Plan, sample: Sample, jobs: int, progress: Callable[[int], None] | None) -> Self:
        results: dict[str, list[FieldResult]] = {column: [] for column in sample.truth if plan.field_of(column)}
        rows, records = [], sample.records_for(plan)
        with redirect_stdout(sys.stderr):  # standard output carries the report, whatever a plugin prints
            first = min((UNITS[plan.kind(name)].warm_up for name in plan.fields), default=0)
            list(ungated(plan, _warm_up(records, first)))
            started = time.perf_counter()
            for chunk in ungated(plan, records, jobs):
                rows += [fields for _, fields, *_ in chunk]
                if progress:
                    progress(len(rows))
            seconds = time.perf_counter() - started
        for column, found in results.items():
            found += [unpack(fields[column]) for fields in rows]
            _report_failures(column, found, records)
        limits = {column: plan.max_change_error(column) for column in results}
        return cls(results, {column: plan.max_error(column) for column in results}, seconds, limits)

    @property
    def failures(self) -> int:
        return sum(result.status == "error" for found in self.results.values() for result in found)


def as_read(cell: Any, record: Record) -> str:
    """Return the text of a cell in a column that no profile knows."""
    with suppress(InputError):
        if isinstance(content := parse_cell(cell, Path(record.input).parent), Reading):
            return tidy(content.text)
    return failed(cell, "").read


def _warm_up(records: Sequence[Record], first: int) -> list[Record]:
    """Pick the first records, and the first to fill each column: enough to load whatever the others need."""
    chosen, filled = [], set[str]()
    for place, record in enumerate(records):
        own = {column for column, cell in record.cells.items() if not isinstance(cell, str | None) or cell}
        if not record.error and (place < first or not own <= filled):
            chosen.append(record)
            filled |= own
    return chosen


def _report_failures(column: str, results: Sequence[FieldResult], records: Sequence[Record]) -> None:
    failures = [(record, each) for record, each in zip(records, results, strict=True) if each.status == "error"]
    if failures:
        record, first = failures[0]
        where = place_of(record.input, record.line)
        log.warning("%s%s: %s (%d in all, scored as read)", where, column, first.reason, len(failures))
