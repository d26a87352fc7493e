"""Letting the revisers look over a collection before they correct it."""

from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING, Any, cast

from ocrctl.core.contracts.passages import Passage
from ocrctl.core.contracts.records import Record
from ocrctl.core.pipeline.plan import Plan

if TYPE_CHECKING:
    from ocrctl.core.correction.field import Corrector
    from ocrctl.core.correction.text.corrector import RunningCorrector

STUDIED = 2_000_000  # characters from the start of a run
MOST_RECORDS = 20_000

Sample = dict[str, list[Passage]]
"""For each running field, a run's first passages."""


def take_sample(plan: Plan, records: Iterator[Record]) -> tuple[Sample, Iterator[Record]]:
    """What is studied of some records, and the same records again."""
    if not plan.running:
        return {}, records
    from ocrctl.core.correction.text.corrector import text_in

    held, left = [], STUDIED
    passages: Sample = {}
    for record in records:
        held.append(record)
        for column, cell in () if record.error else record.cells.items():
            if left > 0 and (field := plan.field_of(column)) in plan.running and (passage := text_in(cell)):
                passages.setdefault(field, []).append(_first(passage, left))
                left -= len(passage.text)
        if left <= 0 or len(held) == MOST_RECORDS or record.places is not None:  # a scan has no text yet
            break
    return passages, chain(held, records)


def study(plan: Plan, sample: Sample) -> dict[str, "Corrector"]:
    """The correctors of the running fields for one run."""
    return {field: cast("RunningCorrector", plan.corrector(field)).studied(own) for field, own in sample.items()}


def length(cell: Any) -> int:
    """The characters of a cell that holds text."""
    return len(cell.text) if isinstance(cell, Passage) else len(cell) if isinstance(cell, str) else 0


def _first(passage: Passage, most: int) -> Passage:
    if len(passage.text) <= most:
        return passage
    return Passage(passage.text[:most], [word for word in passage.words if word.end <= most])
