"""Find a page's lines by horizontal projection, and normalise each to one size and a straight baseline."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrctl.toolkit.vision import Ink
from ocrctl.toolkit.vision._scans import Grey, normalise_ink, rotate, skew_of

ROWS, BASELINE, TALL = 48, 37, 28  # of a band: its height, the row under its letters, and the height of an ascender
INKED = 90  # of 255
SMALLEST = 5  # pixels, the height of print that can still be read
MOST_SKEW = 15  # degrees
WIDEST, MARGIN = 30_000, 12  # columns of a band
_SQUARE = np.ones((3, 3), np.uint8)


class Line(NamedTuple):
    ink: Grey
    """The line's own components alone."""
    baseline: NDArray[np.float64]
    """The baseline's row at each column."""
    size: float
    """The height of its taller letters: a first guess, since it may have small letters only."""

    def band(self, size: float, lift: float, slant: float) -> Ink:
        """Return the line normalised to `ROWS` rows, given its ascender height `size` and its baseline's offset `lift`.

        Letters that lean by `slant` columns per row are set upright.
        """
        step, ink = size / TALL, self.ink
        if step > 1.4:
            ink = np.asarray(cv2.GaussianBlur(ink, (0, 0), 0.4 * step), np.uint8)
        columns = (np.arange(-MARGIN, min(int(ink.shape[1] / step), WIDEST) + MARGIN, dtype=np.float32) + 0.5) * step
        baseline = np.interp(columns, np.arange(len(self.baseline)), self.baseline).astype(np.float32)
        rows = (np.arange(ROWS, dtype=np.float32)[:, None] + 0.5 - BASELINE - lift) * step
        band = cv2.remap(ink, columns - (slant * rows + 0.5), rows - 0.5 + baseline, cv2.INTER_LINEAR)
        return np.asarray(band * np.float32(1 / 255))

    def start(self, letters: int) -> "Line":
        """Return the start of the line, about `letters` letters long."""
        columns = round(0.7 * letters * self.size)
        return Line(self.ink[:, :columns], self.baseline[:columns], self.size)


class _Marks(NamedTuple):
    """Connected components. Number 0 is the background, and has no height."""

    numbers: NDArray[np.int32]
    left: NDArray[np.int32]
    top: NDArray[np.int32]
    width: NDArray[np.int32]
    height: NDArray[np.int32]
    area: NDArray[np.int32]

    @classmethod
    def of(cls, ink: Grey) -> "_Marks":
        _, numbers, boxes, _ = cv2.connectedComponentsWithStats((ink > INKED).view(np.uint8))
        boxes[0] = 0
        return cls(np.asarray(numbers, np.int32), *boxes.T)

    def usual_height(self) -> float:
        """Return the weighted median height. A speck counts for little, and a picture for a few letters at most."""
        order = np.argsort(self.height)
        weights = np.cumsum(np.minimum(self.height, np.sqrt(self.area))[order].clip(max=60) ** 2)
        return float(self.height[order][np.searchsorted(weights, weights[-1] / 2)])


def find_lines(image: Grey) -> list[Line]:
    """The lines of a field or of a page of one column, from the top."""
    ink = normalise_ink(image)
    if abs(skew := skew_of(ink, MOST_SKEW)) > 0.1:
        ink = rotate(ink, skew, 0)
    marks = _Marks.of(ink)
    if (usual := marks.usual_height()) < SMALLEST:
        return []
    if marks.width.max() > 5 * usual or marks.height.max() > 5 * usual:
        marks = _Marks.of(ink := _without_rules(ink, usual))
    is_print = (marks.height < 6 * usual) & (marks.area > 0.012 * usual**2)
    letters = np.flatnonzero(is_print & (marks.height >= 0.55 * usual))
    if not len(middles := _middles(marks, letters, usual)):
        return []
    borders = (middles[1:] + middles[:-1]) / 2
    first, last = (np.searchsorted(borders, marks.top + share * marks.height) for share in (0.3, 0.7))
    is_shared = (first < last) & (marks.height > 1.5 * usual)  # letters of two lines that touch
    owners = np.searchsorted(borders, marks.top + marks.height / 2)
    edges = [0, *borders.round().astype(int).tolist(), len(ink)]
    lines = []
    for number in range(len(middles)):
        own = is_print & ~is_shared & (owners == number)
        shared = is_print & is_shared & (first <= number) & (number <= last)
        if len(standing := letters[own[letters]]):
            lines.append(_line(ink, marks, standing, own, shared, range(*edges[number : number + 2])))
    return [line for line in lines if line.size >= SMALLEST]


def slant_of(lines: Sequence[Line]) -> float:
    """Return the slant in columns per row: the shear that makes the vertical projection sharpest."""

    def sharpness(slant: float) -> float:
        bands = (line.start(80).band(line.size, 0, slant) for line in lines[:20])
        return sum(float(np.square(band.sum(axis=0)).sum()) for band in bands)

    best = max(np.linspace(-0.1, 0.4, 21).tolist(), key=sharpness)
    return float(best) if sharpness(best) > 1.03 * sharpness(0) else 0.0


def _without_rules(ink: Grey, usual: float) -> Grey:
    """Remove underlines, frames, table rules, and solid black such as a scanner's borders."""
    inked, long = (ink > INKED).view(np.uint8), round(4.5 * usual) | 1
    level, upright = (
        cv2.morphologyEx(inked, cv2.MORPH_OPEN, np.ones(each, np.uint8)) for each in ((1, long), (long, 1))
    )
    broad = round(usual) | 1
    solid = cv2.dilate(cv2.erode(inked, np.ones((broad, broad), np.uint8)), np.ones((2 * broad + 1,) * 2, np.uint8))
    return np.where(cv2.dilate(level + upright, _SQUARE) + solid, np.uint8(0), ink)


def _middles(marks: _Marks, letters: NDArray[np.intp], usual: float) -> NDArray[np.float64]:
    """Return the rows where the projection of the letters' centres peaks, except those within a stronger line."""
    centres, heights = (marks.top + marks.height / 2)[letters], marks.height[letters]
    counts = np.bincount(centres.astype(int), marks.width[letters], len(marks.numbers) + 1)
    profile = np.pad(cv2.GaussianBlur(counts[None], (0, 1), 0.3 * usual, borderType=cv2.BORDER_CONSTANT)[0], 1)
    peaks = np.flatnonzero((profile[1:-1] > profile[:-2]) & (profile[1:-1] >= profile[2:]))
    kept: list[tuple[float, float]] = []
    for peak in sorted(peaks.tolist(), key=lambda peak: -profile[peak + 1]):
        if (near := heights[np.abs(centres - peak) <= 0.5 * usual]).size:
            height = float(np.sort(near)[len(near) // 2])
            if all(abs(peak - row) > 0.6 * (height + other) for row, other in kept):
                kept.append((peak + 0.5, height))
    return np.array(sorted(row for row, _ in kept))


def _line(
    ink: Grey, marks: _Marks, letters: NDArray[np.intp], own: NDArray[np.bool_], shared: NDArray[np.bool_], rows: range
) -> Line:
    tops, bottoms = marks.top[letters], (marks.top + marks.height)[letters]
    height = float(np.sort(bottoms - tops)[len(tops) // 2])
    top, bottom = max(int(tops.min() - 0.7 * height), 0), int(bottoms.max() + 0.6 * height)
    left = max(int(marks.left[own | shared].min()) - 2, 0)
    right = int((marks.left + marks.width)[own | shared].max()) + 2
    numbers = marks.numbers[top:bottom, left:right]
    mask = own.take(numbers)
    if shared.any():
        within = slice(max(rows.start - top, 0), max(rows.stop - top, 0))
        mask[within] |= shared.take(numbers[within])
    centres = (marks.left + marks.width / 2)[letters] - left
    baseline = _baseline(centres, bottoms - top, height)
    heights = np.sort(baseline - (tops - top))
    tall = heights[np.searchsorted(heights, 0.87 * heights[int(0.9 * len(heights))] - 1) :]
    size = float(tall[len(tall) // 2]) if len(tall) else 0.0
    own_ink = ink[top:bottom, left:right] * np.asarray(cv2.dilate(mask.view(np.uint8), _SQUARE), np.uint8)
    order = np.argsort(centres)
    return Line(own_ink, np.interp(np.arange(own_ink.shape[1]), centres[order], baseline[order]), size)


def _baseline(columns: NDArray[np.float64], bottoms: NDArray[np.int32], height: float) -> NDArray[np.float64]:
    """Fit the curve that most letters stand on.

    A short line takes the upper of two levels, the lower being descenders.
    """
    slack, some = max(0.1 * height, 1.0), slice(None, None, len(columns) // 32 + 1)
    tilts = np.array([0, 1, -1, 2, -2, 3, -3, 4, -4] if len(columns) >= 6 else [0]) * 0.12 * height
    levels = bottoms - tilts[:, None] * (columns / max(np.ptp(columns), 8 * height))
    support = np.exp(-np.square((levels[:, some, None] - levels[:, None, some]) / slack)).sum(axis=2)
    tilt = int(support.max(axis=1).argmax())
    likely = levels[tilt, some][support[tilt] >= (0.6 if len(columns) < 12 else 0.95) * support[tilt].max()]
    standing = np.abs(levels[tilt] - likely[likely <= likely.min() + slack].mean()) <= slack
    powers = np.vander(columns / max(columns.max(), 1), 3, increasing=True)
    for _ in range(2):
        terms = powers[standing, : 1 + (standing.sum() >= 5) + (standing.sum() >= 20)]
        weights = np.linalg.solve(terms.T @ terms + 1e-9 * np.eye(terms.shape[1]), terms.T @ bottoms[standing])
        curve = powers[:, : len(weights)] @ weights
        if (near := np.abs(bottoms - curve) <= slack).any():
            standing = near
    return np.asarray(curve)
