"""Find a line's baseline and x-height line without a model, and normalise its height by them."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ocrctl.toolkit.vision._ink import INKED, Ink, resized
from ocrctl.toolkit.vision._ridges import estimate_x_height, vertical_edges

Curve: TypeAlias = NDArray[np.float64]
"""A row for each column. The top edge of the image is at 0."""

SIZE = 16  # pixels: lines are examined at the scale at which this is their x-height
SMEAR = 21  # pixels at that scale: run-length smoothing fills any shorter gap
ASCENDERS, DESCENDERS = 0.2, 0.1  # their shares of a normalised line's height
WIDEST = 20_000  # pixels, of a normalised line


class ReferenceLines(NamedTuple):
    """The x-height line (`upper`) and the baseline (`base`) of a text line."""

    upper: Curve
    base: Curve


Finder: TypeAlias = Callable[[Ink], ReferenceLines]


def to_working_scale(line: Ink) -> Ink:
    """Scale a line to the x-height, `SIZE`, at which reference lines are sought."""
    return resized(line, min(SIZE / estimate_x_height(vertical_edges(line)), 3.0))


def rescale_reference_lines(guides: ReferenceLines, examined: Ink, line: Ink) -> ReferenceLines:
    """Map reference lines that were found in a resized copy back to the original line."""
    places = (np.arange(line.shape[1]) + 0.5) * examined.shape[1] / line.shape[1] - 0.5
    return ReferenceLines(
        *(np.interp(places, np.arange(len(each)), each) * len(line) / len(examined) for each in guides)
    )


def fit_reference_lines(line: Ink) -> ReferenceLines:
    """Fill the x-height band by run-length smoothing (RLSA), and fit lines to its contours between wide gaps."""
    ink = to_working_scale(line)
    marked = (ink > INKED).astype(np.uint8)
    filled = cv2.morphologyEx(np.pad(marked, SMEAR), cv2.MORPH_CLOSE, np.ones((1, SMEAR), np.uint8))
    tops, bottoms = _longest_runs(np.asarray(filled[SMEAR:-SMEAR, SMEAR:-SMEAR], np.uint8))
    columns = np.flatnonzero(bottoms - tops >= 0.3 * min(SIZE, (bottoms - tops).max()) + 1e-9)
    if not len(columns):
        return ReferenceLines(np.zeros(line.shape[1]), np.full(line.shape[1], float(len(line))))
    parts, across = _parts(columns, marked.max(axis=0)), np.arange(ink.shape[1])
    ends = np.concatenate([part[[0, -1]] for part in parts])
    upper, base = (
        np.interp(across, ends, np.concatenate([_fitted(part, contour[part]) for part in parts]))
        for contour in (tops, bottoms)
    )
    return rescale_reference_lines(ReferenceLines(np.minimum(upper, base - 0.3 * SIZE), base), ink, line)


def _longest_runs(filled: NDArray[np.uint8]) -> tuple[Curve, Curve]:
    """Return the ends of each column's longest run of ink, which leaves out accents and ascender loops."""
    total = filled.cumsum(axis=0, dtype=np.int32)
    lengths = total - np.maximum.accumulate(np.where(filled, 0, total), axis=0)
    bottoms = lengths.argmax(axis=0) + 1.0
    return bottoms - lengths.max(axis=0), bottoms


def _parts(columns: NDArray[np.intp], inked: NDArray[np.uint8]) -> list[NDArray[np.intp]]:
    """Split the columns at wide gaps, but into no part that is too short to fit a line to."""
    marks = np.flatnonzero(inked)
    cuts = [int(marks[0])]
    for start in marks[1:][np.diff(marks) > 0.8 * SIZE]:
        if min(((columns >= cuts[-1]) & (columns < start)).sum(), (columns >= start).sum()) > 5 * SIZE:
            cuts.append(int(start))
    return np.split(columns, np.searchsorted(columns, cuts[1:]))


def _fitted(columns: NDArray[np.intp], rows: Curve) -> Curve:
    """Return the ends of a trimmed least-squares line. Its slope is regularised, so a short one stays nearly level."""
    line = np.full(len(rows), np.median(rows))
    for _ in range(2):
        misses = np.abs(rows - line)
        near = misses <= max(np.quantile(misses, 0.7), 1)
        offsets = columns - columns[near].mean()
        slope = offsets[near] @ rows[near] / (offsets[near] @ offsets[near] + near.sum() * SIZE**2)
        line = rows[near].mean() + slope * offsets
    return line[[0, -1]]


def normalise_height(
    line: Ink, guides: ReferenceLines, height: int, ascenders: float = ASCENDERS, descenders: float = DESCENDERS
) -> Ink:
    """Scale each column so that the ascender, x-height and descender zones fill fixed shares of `height`.

    The width follows the x-height and the number of strokes. No ink is cut off.
    """
    marked = line > INKED
    columns = np.flatnonzero(marked.any(axis=0))
    if not len(columns):
        return np.zeros((height, height), np.float32)
    usual = max(float(np.median((guides.base - guides.upper)[columns])), 2.0)
    over = np.where(marked.any(axis=0), guides.upper - marked.argmax(axis=0), 0)
    under = np.where(marked.any(axis=0), len(line) - marked[::-1].argmax(axis=0) - guides.base, 0)
    knots = np.stack(
        [guides.upper - _reach(over, usual), guides.upper, guides.base, guides.base + _reach(under, usual)]
    )
    steps = np.interp(np.linspace(0, 1, height + 1), [0, ascenders, 1 - descenders, 1], np.arange(4))
    edges = np.maximum(1 - np.abs(steps[:, None] - np.arange(4)), 0) @ knots
    # Each new pixel is the mean of the rows between its edges, which is a difference of two running sums.
    sums = np.pad(line, ((1, 0), (0, 0))).cumsum(axis=0)
    within, spans = edges.clip(0, len(line)), np.diff(edges, axis=0)
    above, across = np.minimum(within.astype(int), len(line) - 1), np.arange(line.shape[1])
    rows = np.diff(sums[above, across] + (within - above) * line[above, across], axis=0) / spans
    rows *= np.sqrt(np.maximum(spans / spans[height // 2] / 2, 1))  # or a squeezed accent would fade
    margin = round(usual / 2)
    kept = np.pad(rows[:, columns[0] : columns[-1] + 1].clip(0, 1).astype(np.float32), ((0, 0), (margin, margin)))
    middle = kept[round(ascenders * height) : round((1 - descenders) * height)]
    width = int(np.clip(round(kept.shape[1] * len(middle) / usual * _widening(middle, usual)), 1, WIDEST))
    shrinking = width < kept.shape[1]
    return np.asarray(
        cv2.resize(kept, (width, height), interpolation=cv2.INTER_AREA if shrinking else cv2.INTER_LINEAR)
    )


def _widening(middle: Ink, usual: float) -> float:
    """Return the stretch that takes cramped or wide writing most of the way to one stroke per x-height of length."""
    marked = middle > 0.8 * INKED
    strokes = (marked[:, 1:] > marked[:, :-1]).sum() / len(middle)
    length = maximum_filter1d(marked.any(axis=0), int(2 * usual) | 1).sum() / usual  # without its long blanks
    return float(np.clip((strokes + 5) / (length + 5), 0.4, 2) ** 0.75)


def _reach(beyond: Curve, usual: float) -> Curve:
    """Return a smooth bound on the ink beyond a reference line, with a minimum so that little ink is not magnified."""
    span = int(4 * usual) | 1
    return np.asarray(uniform_filter1d(maximum_filter1d(np.maximum(beyond, 0.6 * usual), 2 * span), span))
