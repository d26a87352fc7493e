"""What a strategy made of each column, marked against the truth."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ocrctl.core.evaluation.edits import character_edits, word_edits, words
from ocrctl.core.evaluation.sample import Sample
from ocrctl.core.evaluation.trial import Trial, as_read
from ocrctl.core.folding import letters_and_digits
from ocrctl.core.gate import batch_threshold
from ocrctl.core.plan import Plan
from ocrctl.core.records import FieldResult

Counts = NDArray[np.int64]
Flags = NDArray[np.bool_]


class Marks:
    """Some values against their truth. Each array has an item a record, which is 0 where the truth is empty."""

    def __init__(self, values: Sequence[str], truth: Sequence[str], key: Callable[[str], str]) -> None:
        def each(measure: Callable[[str, str], int]) -> Counts:
            return np.array([measure(*pair) if pair[1] else 0 for pair in zip(values, truth, strict=True)], np.int64)

        self.values = values
        self.right: Flags = each(lambda value, true: value == true or key(value) == key(true)) > 0
        self.exact: Flags = each(str.__eq__) > 0
        self.character_edits = each(character_edits)
        self.word_edits = each(word_edits)


class Reference:
    """What every strategy shares in a column: the truth, the readings, and what counts as the same value."""

    def __init__(self, truth: Sequence[str], readings: Sequence[str], key: Callable[[str], str]) -> None:
        self.truth, self.key = truth, key
        self.characters: Counts = np.array([len(text) for text in truth], np.int64)
        self.words: Counts = np.array([len(words(text)) for text in truth], np.int64)
        self.scored: Flags = self.characters > 0
        self.read = Marks(readings, truth, key)

    @classmethod
    def of(cls, column: str, sample: Sample, plans: Sequence[Plan], trials: Sequence[Trial]) -> Self:
        """The first profile that knows the column reads it and judges it."""
        for plan, trial in zip(plans, trials, strict=True):
            if field := plan.field_of(column):
                readings = [result.read for result in trial.results[column]]
                return cls(sample.truth[column], readings, plan.corrector(field).field.constraint.key)
        readings = [as_read(record.cells[column], record) for record in sample.records]
        return cls(sample.truth[column], readings, letters_and_digits)


@dataclass
class Column:
    """One strategy's answers in one column. Without results it leaves the column as read, and accepts nothing."""

    reference: Reference
    results: Sequence[FieldResult] = ()
    max_error: float = 0.0

    @cached_property
    def corrected(self) -> Marks:
        if not self.results:
            return self.reference.read
        return Marks([result.value for result in self.results], self.reference.truth, self.reference.key)

    @cached_property
    def confidence(self) -> NDArray[np.float64]:
        return np.array([result.confidence for result in self.results] or [0.0] * len(self.reference.truth))

    @cached_property
    def rated(self) -> Flags:
        """The scored values that have a confidence."""
        return self._with_status("accepted", "review") & self.reference.scored

    def accepted(self, max_error: float | None) -> Flags:
        """The scored values that the batch gate accepts at a target, or at the profile's own.

        The gate knows no truth, so values whose truth is empty have their part in its threshold.
        """
        threshold = batch_threshold(self._histogram, self.max_error if max_error is None else max_error)
        return self._undoubted & (self.confidence >= threshold) & self.reference.scored

    @cached_property
    def _undoubted(self) -> Flags:
        return self._with_status("accepted")

    @cached_property
    def _histogram(self) -> Counter[float]:
        return Counter(self.confidence[self._undoubted].tolist())

    def _with_status(self, *statuses: str) -> Flags:
        return np.array([result.status in statuses for result in self.results] or [False] * len(self.reference.truth))


def mark(sample: Sample, plans: Sequence[Plan], trials: Sequence[Trial]) -> list[dict[str, Column]]:
    """The columns of each trial, all against the same references."""
    references = {column: Reference.of(column, sample, plans, trials) for column in sample.truth}
    return [
        {
            name: Column(reference, trial.results.get(name, ()), trial.max_errors.get(name, 0.0))
            for name, reference in references.items()
        }
        for trial in trials
    ]
