"""Score one strategy's output in each column against the ground truth."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ocrctl.core.base.folding import letters_and_digits
from ocrctl.core.contracts.records import FieldResult, Revision
from ocrctl.core.pipeline.gate import batch_threshold, change_floor, is_changed
from ocrctl.core.pipeline.plan import Plan
from ocrctl.evaluation.edits import character_edits, word_edits, words
from ocrctl.evaluation.sample import Sample
from ocrctl.evaluation.trial import Trial, as_read
from ocrctl.evaluation.units import FIELD, UNITS, Counts, Flags, Unit


class RecordScores:
    """Per-record scores of some values. Each array has shape (records,), and is 0 where the ground truth is empty."""

    def __init__(self, values: Sequence[str], truth: Sequence[str], key: Callable[[str], str], unit: Unit) -> None:
        values = unit.normalized(values)

        def each(measure: Callable[[str, str], int]) -> Counts:
            return np.array([measure(*pair) if pair[1] else 0 for pair in zip(values, truth, strict=True)], np.int64)

        self.values = values
        self.right: Flags = each(lambda value, true: value == true or key(value) == key(true)) > 0
        self.exact: Flags = each(str.__eq__) > 0
        self.character_edits = each(character_edits)
        self.word_edits = each(word_edits)
        self.points = unit.points(self.right, each(lambda _, true: len(words(true))), self.word_edits)
        """1 for a value that is right. For running text, the truth's words less the word edits."""
        self.hits = unit.hits(values, truth, self.right)
        """The same as `right`, but for running text it has an item for each word of the truth."""


class Reference:
    """What all strategies share in a column: the ground truth, the readings, and the key that compares values."""

    def __init__(
        self, truth: Sequence[str], readings: Sequence[str], key: Callable[[str], str], unit: Unit = FIELD
    ) -> None:
        self.truth, self.key, self.unit = truth, key, unit
        self.characters: Counts = np.array([len(text) for text in truth], np.int64)
        self.words: Counts = np.array([len(words(text)) for text in truth], np.int64)
        self.scored: Flags = self.characters > 0
        self.points = unit.total(truth)
        """The most that a record can get."""
        self.read = RecordScores(readings, truth, key, unit)

    @classmethod
    def of(cls, column: str, sample: Sample, plans: Sequence[Plan], trials: Sequence[Trial]) -> Self:
        """Take the readings and the key from the first profile that knows the column."""
        for plan, trial in zip(plans, trials, strict=True):
            if field := plan.field_of(column):
                readings = [result.read for result in trial.results[column]]
                key = plan.corrector(field).field.constraint.key
                return cls(sample.truth[column], readings, key, UNITS[plan.kind(field)])
        readings = [as_read(record.cells[column], record) for record in sample.records]
        return cls(sample.truth[column], readings, letters_and_digits)


class Gated:
    """What the gate judges in a column: its values, or the changes to its running text."""

    def __init__(
        self, judged: Sequence[FieldResult | Revision], right: Flags, scored: Flags, max_change_error: float | None
    ) -> None:
        self.right, self.scored, self._max_change_error = right, scored, max_change_error
        self.confidence: NDArray[np.float64] = np.array([each.confidence for each in judged], np.float64)
        self.rated: Flags = np.array([each.status in ("accepted", "review") for each in judged], np.bool_) & scored
        """Those that are scored and have a confidence."""
        self._undoubted = np.array([each.status == "accepted" for each in judged], np.bool_)
        self._changed = np.array([is_changed(each) for each in judged], np.bool_)

    def accepted(self, max_error: float) -> Flags:
        """Flag the scored items that the batch gate accepts at an error target.

        The gate sees no ground truth, so items without any still count towards its threshold.
        """
        floor = change_floor(max_error, self._max_change_error)
        eligible = self._undoubted & ~(self._changed & (self.confidence < floor))
        levels, counts = np.unique(self.confidence[eligible], return_counts=True)
        threshold = batch_threshold(Counter(dict(zip(levels.tolist(), counts.tolist(), strict=True))), max_error)
        return eligible & (self.confidence >= threshold) & self.scored


@dataclass
class Column:
    """One strategy's output in one column. Without results, it leaves the column as read and accepts nothing."""

    reference: Reference
    results: Sequence[FieldResult] = ()
    max_error: float = 0.0
    max_change_error: float | None = None

    @cached_property
    def corrected(self) -> RecordScores:
        reference = self.reference
        if not self.results:
            return reference.read
        return RecordScores([result.value for result in self.results], reference.truth, reference.key, reference.unit)

    @cached_property
    def gated(self) -> Gated:
        judged = self.reference.unit.judged(self.results, self.reference.truth, self.corrected.right)
        return Gated(*judged, self.max_change_error)


def score_columns(sample: Sample, plans: Sequence[Plan], trials: Sequence[Trial]) -> list[dict[str, Column]]:
    """Return the scored columns of each trial, all against the same references."""
    references = {column: Reference.of(column, sample, plans, trials) for column in sample.truth}
    return [
        {
            name: Column(
                reference,
                trial.results.get(name, ()),
                trial.max_errors.get(name, 0.0),
                trial.max_change_errors.get(name),
            )
            for name, reference in references.items()
        }
        for trial in trials
    ]
