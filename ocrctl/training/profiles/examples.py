"""Read the training data once, and group it by field."""

from collections.abc import Callable, Container, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from ocrctl.core.base import limits
from ocrctl.core.base.errors import OcrctlError
from ocrctl.core.contracts.reading import Reading
from ocrctl.core.contracts.records import Record
from ocrctl.core.io.cells import tidy
from ocrctl.core.pipeline.plan import Plan

Certainty = Callable[[Record, str], float]  # the chance that the truth of a record's column is right


class Example(NamedTuple):
    reading: Reading
    read: str
    truth: str
    """Empty if it is not known."""
    record: int
    """The record's place in the input, which decides its fold."""
    certainty: float = 1.0
    """The chance that `truth` is right."""


def gather(
    plan: Plan,
    fields: Container[str],
    pairs: Iterable[tuple[Record, Mapping[str, str] | None]],
    certainty: Certainty | None = None,
) -> tuple[dict[str, list[Example]], int]:
    """The examples of each field, and the number of cells that could not be read. Empty cells are skipped."""
    examples: dict[str, list[Example]] = {}
    unreadable = 0
    for number, (record, truths) in enumerate(pairs):
        for column, cell in record.cells.items():
            field, truth = plan.field_of(column) or "", tidy((truths or {}).get(column, ""))
            if field not in fields or column in record.exact or (truths is not None and not truth):
                continue
            corrector = plan.corrector(field)
            try:
                reading = None if record.error else corrector.read(cell, Path(record.input).parent)
            except OcrctlError:
                reading = None
            if reading is None or max(len(reading.text), len(truth)) > limits.FIELD_LENGTH:
                unreadable += 1
            elif read := tidy(reading.text):
                chance = certainty(record, column) if certainty else 1.0
                examples.setdefault(field, []).append(Example(reading, read, truth, number, chance))
    return examples, unreadable


def subsample(examples: list[Example], most: int) -> list[Example]:
    """Return at most `most` examples, evenly spaced."""
    return [examples[place * len(examples) // most] for place in range(most)] if len(examples) > most else examples
