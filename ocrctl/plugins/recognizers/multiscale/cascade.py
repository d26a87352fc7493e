"""A coarse-to-fine cascade of classifiers.

Each scale scores only the spans that the previous one left on a likely path, and only against the classes that the
previous one confuses with its answer.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ocrctl import kernel
from ocrctl.plugins.recognizers.multiscale.grids import Numbers, Spans
from ocrctl.plugins.recognizers.multiscale.model import Scale, lengths_of
from ocrctl.toolkit.vision import Ink

# Distances are squared differences of ink, so those along a path add up to how badly it draws the line.
# Noise costs its ink. A letter also pays an insertion penalty, or several small ones could explain any shape.
LETTER = 0.8  # that penalty, in usual distances
SMALL_MARK = 0.6  # a mark by itself pays at most this share of its ink, or in poor print every full stop would be noise
BEAMS = {6: 13.0, 12: 4.0, 24: 1.5}  # how many usual distances a span, or a class of it, may lag the best path
LEAST_USUAL = {6: 0.5, 12: 1.5, 24: 3.0}  # in clean print
TIED = 1e-4
AT_ONCE = 1024  # spans, so that their grids stay in the processor's cache


class Classified(NamedTuple):
    """The spans that survive pruning, with their scores."""

    which: Numbers
    distances: Ink
    """Each span's distance to each class, and last to blank paper. It is infinite where it was not computed."""
    fees: Ink
    """Each span's insertion penalty as a letter."""
    costs: NDArray[np.float64]
    """What each span adds to a path's cost."""
    ink: Ink
    """Each span's distance from an empty grid."""
    lags: NDArray[np.float64]
    """How much more the best path through each span costs than the best of all."""
    usual: float
    """The median distance of the letters on the best path."""

    def misfits(self, spans: Spans, lines: int) -> NDArray[np.float64]:
        """For each line, the share of its ink that the best path does not explain."""
        is_best = self.lags < TIED
        owners, best = spans.line[self.which[is_best]], self.distances[is_best].min(axis=1)
        return (np.bincount(owners, best, lines) + 1) / (np.bincount(owners, self.ink[is_best], lines) + 1)


def classify(spans: Spans, scales: Sequence[Scale]) -> Classified:
    found = _pruned(spans, np.arange(len(spans)), scales[0], None)
    for last, scale in pairwise(scales):
        to_letters = found.distances[:, :-1]
        reach = found.costs - found.lags - found.fees + BEAMS[last.side] * found.usual
        wanted = last.confusions[winners := to_letters.argmin(axis=1)] & (to_letters <= reach[:, None])
        wanted[np.arange(len(winners)), winners] = True
        found = _pruned(spans, found.which, scale, wanted)
    return found


def _pruned(spans: Spans, which: Numbers, scale: Scale, wanted: NDArray[np.bool_] | None) -> Classified:
    """Score some spans against the classes wanted for each, or against all, and drop those outside the beam."""
    distances = np.full((len(which), len(scale.confusions) + 1), np.inf, np.float32)
    ink = np.zeros(len(which), np.float32)
    for first in range(0, len(which), AT_ONCE):
        rows = slice(first, first + AT_ONCE)
        grids = scale.shrunk(spans.grids(which[rows], scale.side))
        ink[rows] = lengths_of(grids)
        if wanted is None:
            distances[rows, :-1] = scale.distances(grids)
        else:
            scale.measure(grids, wanted[rows], distances[rows])
    start, stop = spans.start[which], spans.stop[which]
    distances[:, -1] = np.where(stop - start == 1, ink, np.inf)
    best = distances.min(axis=1)
    is_letter = best < distances[:, -1]
    letters = best[is_letter & (lags(start, stop, best.astype(np.float64), spans.joints) < TIED)]
    usual = max(float(np.median(letters)) if len(letters) else 0, LEAST_USUAL[scale.side])
    fees = np.minimum(LETTER * usual, np.where(spans.is_free[which], SMALL_MARK * ink, np.inf))
    costs = np.minimum(best + fees, distances[:, -1]).astype(np.float64)
    behind = lags(start, stop, costs, spans.joints)
    kept = behind <= BEAMS[scale.side] * usual
    return Classified(which[kept], distances[kept], fees[kept], costs[kept], ink[kept], behind[kept], usual)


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
