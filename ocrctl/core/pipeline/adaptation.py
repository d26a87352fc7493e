"""Unsupervised adaptation: a run reads ahead, and adapts to its first records before it corrects any.

Revisers see the first passages of running text. A column of short values gets an estimate of its noise, its share of
unlisted values and its country.
"""

import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import chain
from typing import TYPE_CHECKING, Any

from ocrctl.core.contracts.passages import Passage
from ocrctl.core.contracts.records import Record
from ocrctl.core.correction.field import Corrector
from ocrctl.core.correction.joint.bundles import Bundle
from ocrctl.core.io.cells import tidy
from ocrctl.core.pipeline.estimates import AdaptedPlans, Estimates, Readings, estimate_columns, is_adaptable, plain_text
from ocrctl.core.pipeline.plan import Plan

if TYPE_CHECKING:
    from ocrctl.core.correction.joint.corrector import JointCorrector

SAMPLE_CHARACTERS = 2_000_000  # characters of running text from the start of a run
SAMPLE_RECORDS = 20_000  # records that are searched for those
VALUE_RECORDS = 5_000  # records from which short values are drawn
LEAST_VALUES, MOST_VALUES = 200, 400  # values that a column needs for an estimate, and that the estimate uses
LONGEST_VALUE = 100  # characters


@dataclass(frozen=True)
class Sample:
    """What a run adapts to. It depends on the profile and the records alone, and every worker gets the same."""

    passages: dict[str, list[Passage]] = field(default_factory=dict)
    """The first passages, for each field of running text."""
    estimates: Estimates = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.passages or self.estimates)


def take_sample(plan: Plan, records: Iterable[Record]) -> tuple[Sample, Iterator[Record]]:
    """Read ahead, and return the sample together with an iterator over all the records."""
    stream = iter(records)
    if not plan.adapts:
        return Sample(), stream
    passages, stream = _first_passages(plan, stream) if plan.text_fields else ({}, stream)
    readings, stream = _first_readings(plan, stream)
    drawn = {
        key: random.Random(0).sample(own, min(len(own), MOST_VALUES))
        for key, own in readings.items()
        if len(own) >= LEAST_VALUES
    }
    return Sample(passages, estimate_columns(plan, drawn)), stream


class Adapted:
    """The correctors of a run, adapted to its sample."""

    def __init__(self, plan: Plan, sample: Sample) -> None:
        self._plan, self._plans = plan, AdaptedPlans(plan, sample.estimates)
        self._running = {
            name: plan.kind(name).adapted(plan.corrector(name), own) for name, own in sample.passages.items()
        }

    def corrector(self, column: str, name: str, cell: Any) -> Corrector:
        """Return the corrector for a cell of a column, whose field has this name."""
        return self._running.get(name) or self._plans.for_cells((column,), (cell,)).corrector(name)

    def joint_corrector(self, bundle: Bundle, cells: Sequence[Any]) -> "JointCorrector":
        return self._plans.for_cells(bundle.columns, cells).joint_corrector(bundle)


def _first_passages(plan: Plan, records: Iterator[Record]) -> tuple[dict[str, list[Passage]], Iterator[Record]]:
    held, left = [], SAMPLE_CHARACTERS
    passages: dict[str, list[Passage]] = {}
    for record in records:
        held.append(record)
        for column, cell in () if record.error else record.cells.items():
            if left > 0 and (name := plan.field_of(column)) and (passage := plan.kind(name).passage(cell)):
                passages.setdefault(name, []).append(_first(passage, left))
                left -= len(passage.text)
        if left <= 0 or len(held) == SAMPLE_RECORDS or record.places is not None:  # a scan has no text yet
            break
    return passages, chain(held, records)


def _first_readings(plan: Plan, records: Iterator[Record]) -> tuple[Readings, Iterator[Record]]:
    """Collect the plain text of each adaptable column. Records that hold much, or no such text, end this early."""
    held, left, adaptable = [], SAMPLE_CHARACTERS, cache(partial(is_adaptable, plan))
    readings: Readings = {}
    for record in records:
        held.append(record)
        is_large, fields = False, plan.fields_among(tuple(record.cells))
        for column, cell in () if record.error else record.cells.items():
            if (text := plain_text(cell)) is None:
                is_large |= "ctc" in cell if isinstance(cell, dict) else not isinstance(cell, str | int | float | None)
                left -= len(cell.text) if isinstance(cell, Passage) else 0
                continue
            left -= len(text)
            is_read = column not in record.exact and 0 < len(text := tidy(text)) <= LONGEST_VALUE
            if is_read and (name := fields.get(column)) and adaptable(name):
                readings.setdefault((column, name), []).append(text)
        is_enough = len(held) >= LEAST_VALUES and (is_large or not readings or left <= 0)
        if is_enough or len(held) == VALUE_RECORDS or record.places is not None or (left <= 0 and not readings):
            break
    return readings, chain(held, records)


def _first(passage: Passage, most: int) -> Passage:
    if len(passage.text) <= most:
        return passage
    return Passage(passage.text[:most], [word for word in passage.words if word.end <= most])
