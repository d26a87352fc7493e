"""Over-segment lines by vertical projection, and average each candidate letter onto a grid."""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrctl import kernel
from ocrctl.plugins.recognizers.multiscale.lines import ROWS, TALL
from ocrctl.toolkit.vision import Ink

Numbers = NDArray[np.intp]

SIDES = (6, 12, 24)  # of the grids, each of which covers a square of `ROWS`
EMPTY = 0.5  # a column with less ink than this, in pixels, is a gap
THIN = 0.45 * TALL  # letters may touch at a column with less than this
STEM = 0.15 * TALL  # the rise in ink, over two columns, at the side of a stem
LONGEST_PIECE = round(0.6 * TALL)
WIDEST_GAP = 0.4 * TALL  # inside a letter
MOST_PIECES = 8  # of a letter


class Spans:
    """Lines laid end to end and cut into pieces. A span is a run of pieces that may be one letter.

    Piece `n` lies between the joints `n` and `n + 1`. Spans are in the order of their first joint, then their last.
    """

    def __init__(self, bands: Sequence[Ink]) -> None:
        margin = np.zeros((ROWS, ROWS), np.float32)
        self.ink = np.hstack([margin, *(part for band in bands for part in (band, margin))])
        self.projection = self.ink.sum(axis=0)
        lefts, rights = _pieces(self.projection)
        self.joints = len(lefts) + 1
        start = np.repeat(np.arange(len(lefts)), MOST_PIECES)
        stop = start + np.tile(np.arange(MOST_PIECES), len(lefts)) + 1
        start, stop = start[stop < self.joints], stop[stop < self.joints]
        words = np.cumsum(lefts - np.roll(rights, 1) > WIDEST_GAP)
        fits = (rights[stop - 1] - lefts[start] <= ROWS) & (words[start] == words[stop - 1])
        self.start, self.stop = start[fits], stop[fits]
        self.left, self.right = lefts[self.start], rights[self.stop - 1]
        columns = np.arange(len(self.projection)) + 0.5
        mass, moment = (np.cumsum(np.append(0.0, each)) for each in (self.projection, self.projection * columns))
        self.centre = (moment[self.right] - moment[self.left]) / (mass[self.right] - mass[self.left])
        """The column of its centre of mass, which goes to the middle of the grid."""
        self.line = np.searchsorted(np.cumsum([band.shape[1] + ROWS for band in bands]), self.left, side="right")
        self.is_free = np.maximum(self.projection[self.left - 1], self.projection[self.right]) < EMPTY
        """Whether it has a gap on each side."""
        self._totals: dict[int, NDArray[np.float64]] = {}

    def __len__(self) -> int:
        return len(self.start)

    def grids(self, which: Numbers, side: int) -> Ink:
        """For some spans, a row each of `side` × `side` cells, column by column. Ink outside the span is left out.

        A cell holds its ink over the root of its area, so that squared distances mean the same at every scale.
        """
        cell = ROWS // side
        if side not in self._totals:
            rows = self.ink.reshape(side, cell, -1).sum(axis=1) / np.float32(cell)
            self._totals[side] = _totals(np.ascontiguousarray(rows.T))
        centres = self.centre[which].round().astype(np.intp)
        return _cells(self._totals[side], cell, centres, self.left[which], self.right[which])


def pooled(glyphs: Ink, side: int) -> Ink:
    """Downsample to `side` the grids that `Spans.grids` gave at a side of `ROWS`."""
    cell = ROWS // side
    by_column = glyphs.reshape(-1, side, cell, ROWS).sum(axis=2).reshape(-1, cell)
    return np.asarray((by_column @ np.full(cell, 1 / cell, np.float32)).reshape(-1, side * side), np.float32)


@kernel
def _totals(values: Ink) -> NDArray[np.float64]:
    """Return the exclusive cumulative sum of the rows."""
    totals = np.zeros((len(values) + 1, values.shape[1]))
    for row in range(len(values)):
        for column in range(values.shape[1]):
            totals[row + 1, column] = totals[row, column] + values[row, column]
    return totals


@kernel
def _cells(totals: NDArray[np.float64], cell: int, centres: Numbers, lefts: Numbers, rights: Numbers) -> Ink:
    """Return the ink between neighbouring vertical grid lines, which are clamped to the span."""
    side = totals.shape[1]
    cells = np.zeros((len(centres), side, side), np.float32)
    for span in range(len(centres)):
        for column in range(side):
            edge = centres[span] + (column - side // 2) * cell
            first, last = max(edge, lefts[span]), min(edge + cell, rights[span])
            if first < last:
                for row in range(side):
                    cells[span, column, row] = totals[np.uintp(last), row] - totals[np.uintp(first), row]
    return cells.reshape(len(centres), side * side)


def _pieces(projection: Ink) -> tuple[Numbers, Numbers]:
    """Cut a projection at gaps and thin columns. Return each piece's first column and the one past its last."""
    inked = projection >= EMPTY
    smooth = cv2.GaussianBlur(projection[None], (5, 1), 0.9)[0]
    between = smooth + np.roll(smooth, 1)  # the ink that a cut before each column goes through
    lowest = between <= cv2.erode(between[None], np.ones((1, 5), np.uint8))[0]
    inside = cv2.erode(inked.view(np.uint8)[None], np.ones((1, 6), np.uint8))[0].view(bool)
    cuts = lowest & (between < np.roll(between, 1)) & (between < 2 * THIN) & inside
    # An arm that runs into the next letter's stem, as in `rn`, leaves no thin column there.
    stems = (np.roll(smooth, -2) - smooth > STEM) & (between < 2 * THIN)
    far = ~cv2.dilate((cuts | ~inked).view(np.uint8)[None], np.ones((1, 9), np.uint8))[0].view(bool)
    cuts |= stems & ~np.roll(stems, 1) & far
    while True:
        lefts = np.flatnonzero(inked & (cuts | ~np.roll(inked, 1)))
        rights = np.flatnonzero(np.roll(inked, 1) & (cuts | ~inked))
        if not (long := rights - lefts > LONGEST_PIECE).any():
            return lefts, rights
        places = lefts[long, None] + np.arange(5, LONGEST_PIECE - 3)
        cuts[places[np.arange(len(places)), between[places].argmin(axis=1)]] = True
