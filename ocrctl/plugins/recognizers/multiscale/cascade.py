"""Classifying from coarse to fine.

Each scale looks only at the spans that the last one left on a likely path, and for each only among the classes that
the last one confuses with its answer.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ocrctl import kernel
from ocrctl.plugins.recognizers.multiscale.grids import Numbers, Spans
from ocrctl.plugins.recognizers.multiscale.model import Scale
from ocrctl.vision.ink import Ink

# Distances are squared differences of ink, so those along a path add up to how badly it draws the line.
DIRT = 1.5  # to call a piece dirt costs its ink times this
BEAMS = {6: 6.0, 12: 3.0, 24: 1.5}  # a span is dropped if its best path is this many usual distances behind the best
LEAST_USUAL = {6: 0.5, 12: 1.5, 24: 3.0}  # in clean print
AT_ONCE = 4096  # spans

Batch: TypeAlias = tuple[Numbers, Numbers | None]
"""Some of the spans that are left, and the classes to look among, if not all."""


class Classified(NamedTuple):
    """The spans that are left."""

    which: Numbers
    distances: Ink
    """To each class, and last to bare paper. It is infinite where it was not measured."""
    ink: Ink
    """The distance that it would have from nothing at all."""
    is_best: NDArray[np.bool_]
    """Whether it is on the best path."""
    usual: float
    """The median distance of the letters on that path."""

    def misfits(self, spans: Spans, lines: int) -> NDArray[np.float64]:
        """For each line, the share of its ink that the best path does not explain."""
        owners, best = spans.line[self.which[self.is_best]], self.distances[self.is_best].min(axis=1)
        return (np.bincount(owners, best, lines) + 1) / (np.bincount(owners, self.ink[self.is_best], lines) + 1)


def classify(spans: Spans, scales: Sequence[Scale]) -> Classified:
    which = np.arange(len(spans))
    batches: list[Batch] = [(rows, None) for rows in np.split(which, range(AT_ONCE, len(which), AT_ONCE))]
    for scale in scales[:-1]:
        found = _pruned(spans, which, scale, batches)
        which, winners = found.which, found.distances[:, :-1].argmin(axis=1)
        batches = [(np.flatnonzero(winners == n), np.flatnonzero(scale.confusions[n])) for n in np.unique(winners)]
    return _pruned(spans, which, scales[-1], batches)


def _pruned(spans: Spans, which: Numbers, scale: Scale, batches: Sequence[Batch]) -> Classified:
    distances = np.full((len(which), len(scale.confusions) + 1), np.inf, np.float32)
    ink = np.zeros(len(which), np.float32)
    for rows, among in batches:
        grids = scale.shrunk(spans.grids(which[rows], scale.side))
        ink[rows] = np.einsum("ij,ij->i", grids, grids)
        if among is None:
            distances[rows, :-1] = scale.distances(grids)
        else:
            distances[rows[:, None], among] = scale.distances(grids, among)
    start, stop = spans.start[which], spans.stop[which]
    distances[:, -1] = np.where(stop - start == 1, DIRT * ink, np.inf)
    best = distances.min(axis=1)
    behind = lags(start, stop, best.astype(np.float64), spans.joints)
    is_best = behind < 1e-4
    letters = best[is_best & (best < distances[:, -1])]
    usual = max(float(np.median(letters)) if len(letters) else 0, LEAST_USUAL[scale.side])
    kept = behind <= BEAMS[scale.side] * usual
    return Classified(which[kept], distances[kept], ink[kept], is_best[kept], usual)


@kernel
def lags(start: Numbers, stop: Numbers, costs: NDArray[np.float64], joints: int) -> NDArray[np.float64]:
    """For each span, how much more the cheapest path through it costs than the cheapest of all."""
    behind, ahead = np.full(joints, np.inf), np.full(joints, np.inf)
    behind[0] = ahead[-1] = 0
    for span in range(len(costs)):
        behind[stop[span]] = min(behind[stop[span]], behind[start[span]] + costs[span])
    for span in range(len(costs) - 1, -1, -1):
        ahead[start[span]] = min(ahead[start[span]], ahead[stop[span]] + costs[span])
    found = np.empty(len(costs))
    for span in range(len(costs)):
        found[span] = behind[start[span]] + costs[span] + ahead[stop[span]] - ahead[0]
    return found
