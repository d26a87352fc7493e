"""The weighted entropic associative memory itself: tables of counts, and the operations on them.

A cue is a row of levels, one for each feature. A table has a column for each feature and a cell for each level, and
counts the cues that passed through each cell. Nothing here knows of images.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Cues: TypeAlias = NDArray[np.intp]

UNSEEN = 0.01  # for likelihoods, this share of a column's weight is spread evenly over its cells


class Tolerance(NamedTuple):
    """When a table accepts a cue."""

    xi: int
    """At most this many of the cue's cells are empty."""
    iota: float
    """A cell counts as empty when it is under this many times the mean of its column's filled cells."""
    kappa: float
    """The cue's weight is at least this many times the table's."""


@dataclass(frozen=True, eq=False)
class Tables:
    counts: NDArray[np.uint32]
    """By table, column and level."""

    @classmethod
    def empty(cls, tables: int, columns: int, levels: int) -> "Tables":
        return cls(np.zeros((tables, columns, levels), np.uint32))

    def register(self, table: int, cues: Cues) -> "Tables":
        """Return a copy with the cues counted in one table. The next free index adds a table."""
        tables, columns, levels = self.counts.shape
        counts = np.pad(self.counts, ((0, int(table == tables)), (0, 0), (0, 0)))
        added = np.bincount((cues + levels * np.arange(columns)).ravel(), minlength=columns * levels)
        counts[table] += added.reshape(columns, levels).astype(np.uint32)
        return Tables(counts)

    @cached_property
    def sizes(self) -> NDArray[np.int64]:
        """How many cues each table holds."""
        return np.asarray(self.counts[:, 0].sum(axis=1), np.int64)

    @cached_property
    def entropy(self) -> NDArray[np.float64]:
        """Each table's mean Shannon entropy over its columns, in bits."""
        bits = -self._shares * np.log2(np.where(self._shares > 0, self._shares, 1))
        return np.asarray(bits.sum(axis=2).mean(axis=1))

    def recognise(self, cues: Cues, tolerance: Tolerance) -> NDArray[np.bool_]:
        """Whether each table accepts each cue, a row a cue."""
        return self.margin(cues, tolerance) >= 0

    def margin(self, cues: Cues, tolerance: Tolerance) -> NDArray[np.float64]:
        """Return a cue's weight over the table's, minus κ, or -1 where too many of its cells are empty."""
        empty = (self.counts == 0) | (self.counts < tolerance.iota * self._filled_means[:, :, None])
        means = np.maximum(self._filled_means.sum(axis=1), 1)
        heavier = self._along(self.counts, cues) / means - tolerance.kappa
        return np.where((self._along(empty, cues) <= tolerance.xi) & (self.sizes > 0), heavier, -1)

    def weight(self, cues: Cues) -> NDArray[np.float64]:
        """The mean of a cue's cells in each table, as shares of their columns."""
        return np.asarray(self._along(self.counts, cues) / np.maximum(self.sizes, 1) / self.counts.shape[1])

    def penalty(self, cues: Cues) -> NDArray[np.float64]:
        """Return entropy over weight. The published method chooses the accepting table for which it is least."""
        return (self.entropy + 1e-9) / (self.weight(cues) + 1e-9)

    def likelihood(self, cues: Cues) -> NDArray[np.float64]:
        """Return the log-likelihood of each cue in each table, taking the columns as independent."""
        return self._along(self._logarithms, cues)

    def recall(self, table: int, cue: Cues, sigma: float, rng: np.random.Generator) -> Cues:
        """Sample a level from each column, by its count times a Gaussian around the cue of width σ times the levels."""
        counts = self.counts[table]
        distance = (np.arange(counts.shape[1]) - cue[:, None]) / max(sigma * counts.shape[1], 1e-3)
        with np.errstate(divide="ignore"):  # in logarithms, a bell however narrow still finds the nearest filled cell
            return np.asarray((np.log(counts) - distance**2 / 2 + rng.gumbel(size=counts.shape)).argmax(axis=1))

    @cached_property
    def _shares(self) -> NDArray[np.float64]:
        return np.asarray(self.counts / np.maximum(self.sizes, 1)[:, None, None])

    @cached_property
    def _logarithms(self) -> NDArray[np.float64]:
        return np.asarray(np.log((1 - UNSEEN) * self._shares + UNSEEN / self.counts.shape[2]))

    @cached_property
    def _filled_means(self) -> NDArray[np.float64]:
        return np.asarray(self.sizes[:, None] / np.maximum(np.count_nonzero(self.counts, axis=2), 1))

    def _along(self, cells: NDArray[Any], cues: Cues) -> NDArray[np.float64]:
        """The sum of each cue's cells in each table."""
        sums = np.zeros((len(cues), len(cells)))
        for column, levels in zip(cells.transpose(1, 2, 0), cues.T, strict=True):
            sums += column[levels]
        return sums
