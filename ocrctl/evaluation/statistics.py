"""Confidence intervals and significance tests. They sample records, since a bad scan spoils all its fields at once."""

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
    """An estimate with its 95% confidence interval."""

    value: float
    low: float
    high: float


def bootstrap(counts: NDArray[np.int64], totals: NDArray[np.int64]) -> Estimate | None:
    """Estimate sum(counts) / sum(totals) with a percentile bootstrap interval. Return None if every total is 0.

    Both arrays have shape (records,). For a paired interval, give the differences between two strategies' counts.
    Resampling is a multinomial draw over the distinct (count, total) pairs, so its cost does not grow with the number
    of records.
    """
    if not totals.any():
        return None
    kinds, frequencies = np.unique(
        np.column_stack([counts, totals])[(totals > 0) | (counts != 0)], axis=0, return_counts=True
    )
    rng, size = np.random.default_rng(SEED), frequencies.sum()
    sums = np.concatenate(
        [rng.multinomial(size, frequencies / size, _BATCH) @ kinds for _ in range(RESAMPLES // _BATCH)]
    )
    low, high = np.quantile(sums[:, 0] / np.maximum(sums[:, 1], 1), [ALPHA / 2, 1 - ALPHA / 2])
    return Estimate(float(counts.sum() / totals.sum()), float(low), float(high))


def mcnemar(wins: int, losses: int) -> float:
    """Return the two-sided p-value of McNemar's exact test on the discordant pairs."""
    return 1.0 if wins == losses else min(1.0, 2 * float(bdtr(min(wins, losses), wins + losses, 0.5)))


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjust a family of p-values by the Holm-Bonferroni method, which bounds the family-wise error rate."""
    adjusted, highest = list(p_values), 0.0
    for rank, place in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        adjusted[place] = highest = max(highest, min(1.0, (len(p_values) - rank) * p_values[place]))
    return adjusted
