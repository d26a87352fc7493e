"""Estimate a page's slope, its x-height, and the ridges of stroke density along which its lines run.

All are measured on vertical edges, of which ruled lines have none.
"""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from ocrctl.toolkit.vision._ink import Ink

STEEPEST = 15.0  # degrees
X_HEIGHT = 5.0  # the x-height in pixels, in the image in which ridges are sought
NEAR, APART = 1.2, 1.75  # in x-heights: the least distance between two long lines, and between any two


class Ridge(NamedTuple):
    """The centre line of a text line's x-height band, or of a part of it."""

    columns: NDArray[np.float64]
    rows: NDArray[np.float64]
    density: NDArray[np.float64]
    """The stroke density at each point."""

    def at(self, columns: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the ridge's row at each column. Beyond its ends it is level."""
        return np.asarray(np.interp(columns, self.columns, self.rows))

    @property
    def row(self) -> float:
        return float(np.average(self.rows, weights=self.density))

    @property
    def mass(self) -> float:
        return float(self.density.sum())


def vertical_edges(ink: Ink) -> Ink:
    """Return the vertical edges (Sobel), saturated so that a faint pen counts nearly in full and noise not at all."""
    return np.asarray(np.clip(5 * np.abs(cv2.Sobel(ink, -1, 1, 0, scale=0.25)) - 0.6, 0, 1), np.float32)


def estimate_slope(sides: Ink, steepest: float = STEEPEST) -> float:
    """Return the angle in degrees with the sharpest projection profile, positive if lines fall to the right."""
    height, width = sides.shape
    count, rows = min(width, 48), min(height, 800)
    strips = cv2.resize(sides, (count, rows), interpolation=cv2.INTER_AREA)
    ys, xs = np.nonzero(strips)
    if not len(ys):
        return 0.0
    weights, across = strips[ys, xs], ((xs + 0.5) / count - 0.5) * width * rows / height

    def peakedness(angle: float) -> float:
        places = ys - across * np.tan(np.radians(angle))
        profile = np.convolve(np.bincount(np.rint(places - places.min()).astype(int), weights), [1, 2, 3, 2, 1])
        return float((profile**2).sum() * (1 - 0.1 * (angle / STEEPEST) ** 2))

    rough = max(np.linspace(-steepest, steepest, 31), key=peakedness)
    return float(max(rough + np.linspace(-steepest, steepest, 11) / 25, key=peakedness))


def estimate_x_height(sides: Ink) -> float:
    """Estimate the x-height of level lines: the scale at which a second-derivative filter best fits the projections."""
    height, width = sides.shape
    strips = cv2.resize(_tall(sides), (int(np.clip(width // 150, 1, 6)), height), interpolation=cv2.INTER_AREA)
    spreads = 1.5 * 1.15 ** np.arange(int(np.log(np.clip(height / 2.5, 2, 150) / 1.5) / np.log(1.15)) + 1)
    fits = np.array([(strips * -gaussian_filter1d(strips, each, 0, 2, mode="constant")).sum() for each in spreads])
    fits *= spreads**2
    # A paragraph is a band too, so the first good peak is taken and not the best.
    peaks = (fits >= np.r_[fits[1:], -np.inf]) & (fits >= fits.max() - 0.3 * abs(fits.max()))
    return float(2 * spreads[peaks.argmax()])


def _tall(sides: Ink) -> Ink:
    """Keep the taller edges, which drops those of dotted rules."""
    wide, kept = cv2.dilate(sides, np.ones((1, 5), np.uint8)), sides
    for height in (5, 9, 15):
        opened = cv2.morphologyEx(wide, cv2.MORPH_OPEN, np.ones((height, 1), np.uint8), borderValue=(0,))
        if (taller := np.minimum(sides, opened)).sum() < (0.3 if kept is sides else 0.55) * sides.sum():
            break
        kept = taller
    return kept


def find_ridges(sides: Ink, x_height: float) -> list[Ridge]:
    """Return a ridge for each line from top to bottom, including lines that the image's edge cuts."""
    size = max(round(sides.shape[1] * X_HEIGHT / x_height / 2), 1), max(round(sides.shape[0] * X_HEIGHT / x_height), 1)
    small = np.asarray(cv2.resize(sides, size, interpolation=cv2.INTER_AREA), np.float32)
    parts = sorted(_crests(small), key=lambda part: -part.mass)
    across, down = sides.shape[1] / size[0], sides.shape[0] / size[1]
    return [
        Ridge((line.columns + 0.5) * across, (line.rows + 0.5) * down - 0.5, line.density)
        for line in sorted(_lines(parts), key=lambda line: line.row)
    ]


def _crests(small: Ink) -> list[Ridge]:
    """Blur along the lines and return the connected runs of vertical maxima."""
    smeared = cv2.GaussianBlur(small, (0, 0), 1.3 * X_HEIGHT, sigmaY=0.5 * X_HEIGHT, borderType=cv2.BORDER_CONSTANT)
    padded = np.pad(smeared, ((1, 1), (0, 0)))
    crest = (smeared > padded[:-2]) & (smeared >= padded[2:])
    if not crest.any():
        return []
    heights = np.sort(smeared[crest])
    usual = heights[np.searchsorted(np.cumsum(heights), heights.sum() / 2)]
    count, labels = cv2.connectedComponents((crest & (smeared > 0.15 * usual)).astype(np.uint8))
    xs, ys = np.nonzero(labels.T)
    order = np.argsort(labels[ys, xs], kind="stable")
    groups = np.split(order, np.searchsorted(labels[ys, xs][order], np.arange(2, count)))
    points = np.array([xs, ys, smeared[ys, xs] / np.float64(usual)], np.float64)
    return [Ridge(*points[:, each]) for each in groups]


def _lines(parts: list[Ridge]) -> list[Ridge]:
    """Merge ridge fragments into lines. Heaviest first, each starts a line, extends one, or is dropped as accents."""
    lines: list[Ridge] = []
    for part in parts:
        gaps = {
            number: abs(float((part.rows - line.at(part.columns)) @ part.density)) / part.mass / X_HEIGHT
            for number, line in enumerate(lines)
            if abs(line.rows[0] - part.rows[0]) < 10 * X_HEIGHT
        }
        gap = min(gaps.values(), default=np.inf)
        if not lines or _is_line(part, gap):
            lines.append(part)
        elif gap < APART and part.density.max() > 0.3:
            nearest = min(gaps, key=gaps.__getitem__)
            lines[nearest] = _joined(lines[nearest], part, gap)
    return lines


def _is_line(part: Ridge, gap: float) -> bool:
    """Return whether a fragment is a line and not a row of ascender loops. The nearer a line, the denser it must be."""
    if gap < APART:
        return gap > NEAR and part.density.mean() > 0.55 and part.mass > 4 * X_HEIGHT
    return bool(part.density.max() > (0.5 if gap < 1.4 * APART else 0.3) and part.mass > X_HEIGHT)


def _joined(line: Ridge, part: Ridge, gap: float) -> Ridge:
    beside = ~np.isin(part.columns, line.columns)
    if beside.mean() < 0.5 and gap > 0.8:
        return line
    order = np.argsort(np.r_[line.columns, part.columns[beside]], kind="stable")
    return Ridge(*(np.r_[old, new[beside]][order] for old, new in zip(line, part, strict=True)))
