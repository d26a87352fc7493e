"""Find a line's baseline and x-height line with a small network that classifies the local extrema of its contours."""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from ocrctl.toolkit.vision._archives import Arrays, unpack
from ocrctl.toolkit.vision._glyphs import softmax
from ocrctl.toolkit.vision._ink import INKED, Ink
from ocrctl.toolkit.vision._network import MODELS
from ocrctl.toolkit.vision._x_height import (
    SIZE,
    Curve,
    ReferenceLines,
    fit_reference_lines,
    rescale_reference_lines,
    to_working_scale,
)

KIND, VERSION, SHIPPED = "extrema", 1, MODELS / "extrema.npz"
ASCENDER, UPPER, BASE, DESCENDER, OTHER = range(5)
SURE = 0.5  # a point that is less surely of its kind counts as OTHER
CAPITALS = 0.65  # the x-height, as a share of the height of a line of capitals alone

# The edges of the fish-eye's cells, in pixels from the point: fine near it, and coarse far off.
_RIGHT, _BELOW = np.array([1, 3, 5, 8, 12, 17, 24, 34, 50, 76, 120]), np.array([1, 3, 5, 7, 9, 12, 15, 18, 22, 28, 38])
ACROSS, DOWN = np.r_[1 - _RIGHT[::-1], _RIGHT], np.r_[1 - _BELOW[::-1], _BELOW]


class Extrema(NamedTuple):
    """The pixels at which a stroke's upper edge is highest, or its lower edge lowest."""

    columns: NDArray[np.intp]
    rows: NDArray[np.intp]
    is_top: NDArray[np.bool_]

    @property
    def edges(self) -> Curve:
        """The rows of the contour itself."""
        return self.rows + (~self.is_top) * 1.0


def find_extrema(ink: Ink) -> Extrema:
    """Return the local extrema of the strokes' contours, from left to right."""
    marked = (cv2.GaussianBlur(ink, (3, 3), 0.6) > 0.8 * INKED).astype(np.uint8)
    tops, bottoms = _peaks(marked), _peaks(marked[::-1])
    columns, rows = np.r_[tops[0], bottoms[0]], np.r_[tops[1], len(ink) - 1 - bottoms[1]]
    order = np.argsort(columns, kind="stable")
    return Extrema(columns[order], rows[order], order < len(tops[0]))


def _peaks(marked: NDArray[np.uint8]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The middle of each run of ink along a row that has no ink touching it from above."""
    covered = np.pad(cv2.dilate(np.ascontiguousarray(marked), np.ones((1, 3), np.uint8)), ((1, 0), (1, 1)))[:-1]
    steps = np.diff(np.pad(marked, ((0, 0), (1, 1))).astype(np.int8), axis=1)
    (rows, starts), (_, stops) = np.nonzero(steps > 0), np.nonzero(steps < 0)
    counts = covered.cumsum(axis=1, dtype=np.int32)
    bare = counts[rows, stops] == counts[rows, starts]
    return (starts + stops - 1)[bare] // 2, rows[bare]


def fisheye_windows(ink: Ink, points: Extrema) -> NDArray[np.float32]:
    """Return a row of features for each point: the mean ink in each cell of its window, and whether it is a top."""
    sums = cv2.integral(ink)
    xs = (points.columns[:, None] + ACROSS).clip(0, ink.shape[1])
    ys = (points.rows[:, None] + DOWN).clip(0, len(ink))
    cells = np.diff(np.diff(sums[ys[:, :, None], xs[:, None, :]], axis=1), axis=2)
    means = (cells / np.outer(np.diff(DOWN), np.diff(ACROSS))).reshape(len(xs), (len(DOWN) - 1) * (len(ACROSS) - 1))
    return np.column_stack([np.sqrt(means.clip(0)), 4.0 * points.is_top - 2]).astype(np.float32)


class ExtremaClassifier(NamedTuple):
    """The multilayer perceptron that classifies extrema: the weights and biases of each layer."""

    layers: list[tuple[NDArray[np.float32], NDArray[np.float32]]]

    def __call__(self, windows: NDArray[np.float32]) -> NDArray[np.float32]:
        """Return the probability of each class of extremum."""
        for weights, biases in self.layers[:-1]:
            windows = np.maximum(windows @ weights + biases, 0)
        return softmax(windows @ self.layers[-1][0] + self.layers[-1][1])


@lru_cache(maxsize=1)
def load_classifier(path: Path = SHIPPED) -> ExtremaClassifier:
    def make(arrays: Arrays) -> ExtremaClassifier:
        kept = {name: array.astype(np.float32) for name, array in arrays.items() if name != "kind"}
        return ExtremaClassifier([(kept[f"weights{layer}"], kept[f"biases{layer}"]) for layer in range(3)])

    return unpack(path, KIND, VERSION, make)


def classify_extrema(ink: Ink) -> tuple[Extrema, NDArray[np.intp], NDArray[np.float32]]:
    """Return the extrema of a line at the working scale, with the class and probability of each."""
    points = find_extrema(ink)
    chances = load_classifier()(fisheye_windows(ink, points))
    return points, np.where(chances.max(axis=1) > SURE, chances.argmax(axis=1), OTHER), chances.max(axis=1)


def predict_reference_lines(line: Ink) -> ReferenceLines:
    """Join the classified extrema into reference lines.

    If too few are recognised, fall back on `fit_reference_lines`.
    """
    ink = to_working_scale(line)
    points, kinds, chances = classify_extrema(ink)
    on_base, on_upper, tall = kinds == BASE, kinds == UPPER, kinds == ASCENDER
    if not on_base.any() or not (on_upper | tall).any():
        return fit_reference_lines(line)
    base = _polyline(points.columns[on_base], points.edges[on_base], chances[on_base], ink.shape[1], 0.7 * SIZE)
    heights = (base[points.columns] - points.edges) * np.where(tall, CAPITALS, 1)
    telling = on_upper | tall if on_upper.sum() < 0.2 * tall.sum() else on_upper
    height = _polyline(points.columns[telling], heights[telling], chances[telling], ink.shape[1], 1.5 * SIZE)
    return rescale_reference_lines(ReferenceLines(base - np.maximum(height, 0.3 * SIZE), base), ink, line)


def _polyline(
    columns: NDArray[np.intp], values: Curve, weights: NDArray[np.float32], width: int, reach: float
) -> Curve:
    """Return a smoothed polyline through the points, giving little weight to those far from the local median."""
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(values, 3, mode="reflect"), 7)
    trust = weights * np.exp(-np.minimum(((values - np.median(windows, axis=1)) / (0.25 * SIZE)) ** 2, 20))
    sums, masses = (gaussian_filter1d(np.bincount(columns, each, width), reach) for each in (values * trust, trust))
    through = np.interp(np.arange(width), columns, sums[columns] / masses[columns])
    return np.asarray(gaussian_filter1d(through, SIZE / 3, mode="nearest"))
