"""The unit that is scored in each kind of field: the whole value, or each word of running text."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ocrctl.core.contracts.records import FieldResult, Revision
from ocrctl.core.io.cells import tidy
from ocrctl.core.pipeline.kinds import RUNNING_TEXT, SHORT_VALUE, FieldKind
from ocrctl.evaluation.edits import aligned_words, changes_right, matched, words

Counts = NDArray[np.int64]
Flags = NDArray[np.bool_]
Judged = tuple[Sequence[FieldResult | Revision], Flags, Flags]
"""What the gate judges, whether each is right, and whether each has ground truth."""


class Output(NamedTuple):
    """What one strategy gave for a unit."""

    value: str
    confidence: float | None
    right: bool


class Unit(ABC):
    """How a column is scored. Arrays have an item for each record, unless a method says otherwise."""

    name: str
    """In the plural, for reports."""
    warm_up: int
    """How many records to correct before the clock starts."""

    @abstractmethod
    def normalized(self, values: Sequence[str]) -> Sequence[str]:
        """Return the values as they are compared with the ground truth."""

    @abstractmethod
    def total(self, truth: Sequence[str]) -> Counts:
        """Count the units in the ground truth."""

    @abstractmethod
    def points(self, right: Flags, true_words: Counts, word_edits: Counts) -> Counts:
        """Count the units that are right, less any that were inserted."""

    @abstractmethod
    def hits(self, values: Sequence[str], truth: Sequence[str], right: Flags) -> Flags:
        """Tell for each unit of the ground truth whether it is right."""

    @abstractmethod
    def judged(self, results: Sequence[FieldResult], truth: Sequence[str], right: Flags) -> Judged:
        """Return what the gate judges in some results. A column that is left as read has no results."""

    @abstractmethod
    def split(self, truth: str, outputs: Sequence[Output]) -> Iterator[tuple[str, Sequence[Output]]]:
        """Split one cell into units: the true text of each, and what each strategy gave for it."""

    @abstractmethod
    def differ(self, values: set[str], key: Callable[[str], str]) -> bool:
        """Tell whether the values given for a unit disagree. `key` is the field's normalization."""


class _Field(Unit):
    name, warm_up = "fields", 20

    def normalized(self, values: Sequence[str]) -> Sequence[str]:
        return values

    def total(self, truth: Sequence[str]) -> Counts:
        return np.array([bool(true) for true in truth], np.int64)

    def points(self, right: Flags, true_words: Counts, word_edits: Counts) -> Counts:
        return right.astype(np.int64)

    def hits(self, values: Sequence[str], truth: Sequence[str], right: Flags) -> Flags:
        return right

    def judged(self, results: Sequence[FieldResult], truth: Sequence[str], right: Flags) -> Judged:
        return results or [FieldResult("", "", 0.0, "empty")] * len(truth), right, self.total(truth) > 0

    def split(self, truth: str, outputs: Sequence[Output]) -> Iterator[tuple[str, Sequence[Output]]]:
        yield truth, outputs

    def differ(self, values: set[str], key: Callable[[str], str]) -> bool:
        return len(set(map(key, values))) > 1


class _Word(Unit):
    name, warm_up = "words", 1

    def normalized(self, values: Sequence[str]) -> Sequence[str]:
        return [tidy(value) for value in values]

    def total(self, truth: Sequence[str]) -> Counts:
        return np.array([max(len(words(true)), bool(true)) for true in truth], np.int64)

    def points(self, right: Flags, true_words: Counts, word_edits: Counts) -> Counts:
        return true_words - word_edits

    def hits(self, values: Sequence[str], truth: Sequence[str], right: Flags) -> Flags:
        return np.concatenate([matched(words(true), words(value)) for value, true in zip(values, truth, strict=True)])

    def judged(self, results: Sequence[FieldResult], truth: Sequence[str], right: Flags) -> Judged:
        texts = [(result.value, result.changes or (), true) for result, true in zip(results, truth, strict=False)]
        return (
            [each for _, changes, _ in texts for each in changes],
            np.array([is_right for text in texts for is_right in changes_right(*text)], np.bool_),
            np.array([bool(true) for _, changes, true in texts for _ in changes], np.bool_),
        )

    def split(self, truth: str, outputs: Sequence[Output]) -> Iterator[tuple[str, Sequence[Output]]]:
        true = words(truth)
        aligned = [aligned_words(true, words(output.value)) for output in outputs]
        for number, word in enumerate(true):
            yield word, [Output(own[number], None, own[number] == word) for own in aligned]

    def differ(self, values: set[str], key: Callable[[str], str]) -> bool:
        return len(values) > 1


FIELD: Unit = _Field()
UNITS: dict[FieldKind, Unit] = {SHORT_VALUE: FIELD, RUNNING_TEXT: _Word()}
