"""Intervals and tests. The record is their unit, since a bad scan spoils all its fields at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtr

ALPHA = 0.05
RESAMPLES = 10_000
SEED = 0
_BATCH = 500  # resamples that are drawn at once


@dataclass(frozen=True)
class Estimate:
    """A figure with its 95% interval."""

    value: float
    low: float
    high: float


def bootstrap(counts: NDArray[np.int64], totals: NDArray[np.int64]) -> Estimate | None:
    """The sum of the records' counts over the sum of their totals, with a percentile interval; None if that is 0.

    For a paired interval, give the differences between two strategies' counts. Drawing records with replacement is
    drawing how often each distinct (count, total) comes up, so the cost does not grow with the number of records.
    """
    if not totals.any():
        return None
    kinds, often = np.unique(
        np.column_stack([counts, totals])[(totals > 0) | (counts != 0)], axis=0, return_counts=True
    )
    random, size = np.random.default_rng(SEED), often.sum()
    sums = np.concatenate([random.multinomial(size, often / size, _BATCH) @ kinds for _ in range(RESAMPLES // _BATCH)])
    low, high = np.quantile(sums[:, 0] / np.maximum(sums[:, 1], 1), [ALPHA / 2, 1 - ALPHA / 2])
    return Estimate(float(counts.sum() / totals.sum()), float(low), float(high))


def mcnemar(wins: int, losses: int) -> float:
    """The exact two-sided p-value: the chance of a split at least this uneven, if wins and losses are as likely."""
    return 1.0 if wins == losses else min(1.0, 2 * float(bdtr(min(wins, losses), wins + losses, 0.5)))


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values of a family of tests, raised so that the chance of any false finding stays within the level."""
    adjusted, highest = list(p_values), 0.0
    for rank, place in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        adjusted[place] = highest = max(highest, min(1.0, (len(p_values) - rank) * p_values[place]))
    return adjusted
