"""Unsupervised adaptation: revisers see the first passages of a run before they correct any of it."""

from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING

from ocrctl.core.contracts.passages import Passage
from ocrctl.core.contracts.records import Record
from ocrctl.core.pipeline.plan import Plan

if TYPE_CHECKING:
    from ocrctl.core.correction.field import Corrector

SAMPLE_CHARACTERS = 2_000_000  # characters from the start of a run
SAMPLE_RECORDS = 20_000

Sample = dict[str, list[Passage]]
"""The first passages of a run, for each field of running text."""


def take_sample(plan: Plan, records: Iterator[Record]) -> tuple[Sample, Iterator[Record]]:
    """Read ahead, and return the passages to adapt to together with an iterator over all the records."""
    if not plan.text_fields:
        return {}, records

    held, left = [], SAMPLE_CHARACTERS
    passages: Sample = {}
    for record in records:
        held.append(record)
        for column, cell in () if record.error else record.cells.items():
            if left > 0 and (field := plan.field_of(column)) and (passage := plan.kind(field).passage(cell)):
                passages.setdefault(field, []).append(_first(passage, left))
                left -= len(passage.text)
        if left <= 0 or len(held) == SAMPLE_RECORDS or record.places is not None:  # a scan has no text yet
            break
    return passages, chain(held, records)


def adapt(plan: Plan, sample: Sample) -> dict[str, "Corrector"]:
    """Return an adapted corrector for each field in the sample."""
    return {field: plan.kind(field).adapted(plan.corrector(field), own) for field, own in sample.items()}


def _first(passage: Passage, most: int) -> Passage:
    if len(passage.text) <= most:
        return passage
    return Passage(passage.text[:most], [word for word in passage.words if word.end <= most])
