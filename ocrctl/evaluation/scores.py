"""Accuracy, error rates, acceptance and calibration, for one column or several. Each rate keeps its counts."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ocrctl.evaluation.columns import Column, RecordScores, Reference
from ocrctl.evaluation.edits import confusions

LEVELS = (0.001, 0.005, 0.01, 0.03, 0.05)
BIN_EDGES = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99)
CONFUSIONS = 20


@dataclass(frozen=True)
class Rate:
    """A count with its denominator."""

    count: float
    total: int

    @property
    def share(self) -> float | None:
        """None if there was nothing to count."""
        return self.count / self.total if self.total else None


@dataclass(frozen=True)
class Accuracy:
    """How close some values are to the ground truth, with the character and word error rates (CER and WER)."""

    right: Rate
    """Values that equal the ground truth under their field type's normalization. In running text: 1 − WER."""
    exact: Rate
    """Values that equal the truth character for character."""
    character_error: Rate
    word_error: Rate


@dataclass(frozen=True)
class Level:
    """What the batch gate does at one error target."""

    max_error: float | None
    """None for the profile's own targets, if they differ between the fields."""
    accepted: Rate
    promised_error: Rate
    """The expected error rate of the accepted values, from their confidences."""
    real_error: Rate


@dataclass(frozen=True)
class Bin:
    """One bin of a reliability diagram: the mean confidence of its values, and how many are right."""

    confidence: float
    right: Rate


@dataclass(frozen=True)
class Confusion:
    """Characters that were written, and what they were read as."""

    read: str
    written: str
    count: int
    """In the values that were read wrongly."""
    left: int
    """In the values that are wrong after correction."""


@dataclass(frozen=True)
class Scores:
    """All the scores of some columns. In running text, words are counted, and the gate judges changes."""

    read: Accuracy
    corrected: Accuracy
    fixed: Rate
    """Of the values read wrongly, those that became right."""
    broken: Rate
    """Of the values read rightly, those that became wrong."""
    removed: Rate
    """Fixed less broken, over the values read wrongly. It is negative if correction does harm."""
    gate: Level
    """At the profile's own target."""
    levels: tuple[Level, ...]
    calibration: tuple[Bin, ...]
    confusions: tuple[Confusion, ...]


def score(columns: Sequence[Column]) -> Scores:
    read = _accuracy([(column.reference.read, column.reference) for column in columns])
    misread = read.right.total - int(read.right.count)
    corrected = _accuracy([(column.corrected, column.reference) for column in columns])
    fixed = _sum(column.corrected.hits & ~column.reference.read.hits for column in columns)
    broken = _sum(~column.corrected.hits & column.reference.read.hits for column in columns)
    right = _sum(column.reference.read.hits for column in columns)
    return Scores(
        read=read,
        corrected=corrected,
        fixed=Rate(fixed, read.right.total - right),
        broken=Rate(broken, right),
        removed=Rate(corrected.right.count - read.right.count, misread),
        gate=level(columns, None),
        levels=tuple(level(columns, max_error) for max_error in LEVELS),
        calibration=_calibration(columns),
        confusions=_confusions(columns),
    )


def level(columns: Sequence[Column], max_error: float | None) -> Level:
    """Gate each column by itself, as a run does. Without `max_error`, each has its own target."""
    gated = [(each.gated, each.gated.accepted(each.max_error if max_error is None else max_error)) for each in columns]
    count = _sum(accepted for _, accepted in gated)
    promised = sum(float((1 - own.confidence[accepted]).sum()) for own, accepted in gated)
    if max_error is None and len(targets := {column.max_error for column in columns if column.results}) == 1:
        (max_error,) = targets
    return Level(
        max_error,
        accepted=Rate(count, _sum(own.scored for own, _ in gated)),
        promised_error=Rate(round(promised, 5), count),
        real_error=Rate(_sum(accepted & ~own.right for own, accepted in gated), count),
    )


def _accuracy(marked: Sequence[tuple[RecordScores, Reference]]) -> Accuracy:
    values = _sum(reference.scored for _, reference in marked)
    characters = _sum(reference.characters for _, reference in marked)
    words = _sum(reference.words for _, reference in marked)
    return Accuracy(
        right=Rate(_sum(scores.points for scores, _ in marked), _sum(reference.points for _, reference in marked)),
        exact=Rate(_sum(scores.exact for scores, _ in marked), values),
        character_error=Rate(_sum(scores.character_edits for scores, _ in marked), characters),
        word_error=Rate(_sum(scores.word_edits for scores, _ in marked), words),
    )


def _calibration(columns: Sequence[Column]) -> tuple[Bin, ...]:
    confidence = np.concatenate([column.gated.confidence[column.gated.rated] for column in columns])
    right = np.concatenate([column.gated.right[column.gated.rated] for column in columns])
    places = np.digitize(confidence, BIN_EDGES)
    bins = (places == place for place in np.unique(places))
    return tuple(Bin(float(confidence[own].mean()), Rate(int(right[own].sum()), int(own.sum()))) for own in bins)


def _confusions(columns: Sequence[Column]) -> tuple[Confusion, ...]:
    def count(scores_of: Callable[[Column], RecordScores]) -> Counter[tuple[str, str]]:
        return Counter(
            pair
            for column in columns
            for place in np.flatnonzero(column.reference.scored & ~scores_of(column).right).tolist()
            for pair in confusions(scores_of(column).values[place], column.reference.truth[place])
        )

    before, after = count(lambda column: column.reference.read), count(lambda column: column.corrected)
    commonest = sorted(before | after, key=lambda pair: (-max(before[pair], after[pair]), pair))[:CONFUSIONS]
    return tuple(Confusion(*pair, before[pair], after[pair]) for pair in commonest)


def _sum(arrays: Iterable[NDArray[Any]]) -> int:
    return sum(int(array.sum()) for array in arrays)
