"""Denoise handwriting, and correct its slope and slant."""

import cv2
import numpy as np

from ocrctl.toolkit.vision._components import pen_width
from ocrctl.toolkit.vision._ink import INKED, Ink
from ocrctl.toolkit.vision._page_lines import label_components, remove_rules, rotated
from ocrctl.toolkit.vision._ridges import STEEPEST, estimate_slope, estimate_x_height, vertical_edges

GRAIN = 0.12  # fainter ink is paper
MOST_SLANT = 50.0  # degrees


def denoise(ink: Ink, keep_ruling: bool = False) -> Ink:
    """Remove noise, specks and ruled lines. The median filter's width is limited by the stroke width."""
    if ink.max() <= INKED:
        return np.zeros_like(ink)
    ink = np.clip((ink - GRAIN) / (1 - GRAIN), 0, 1)
    if not keep_ruling:
        ink = _unruled(ink)
    pen = pen_width(ink)
    if pen >= 2.5:
        ink = np.asarray(cv2.medianBlur(ink, 3 if pen < 6 else 5), np.float32)
    count, marks = label_components(ink > 0)
    is_stroke = np.bincount(marks.ravel(), ink.ravel(), count) > 0.4 * max(pen, 1.7) ** 2
    return np.asarray(ink * is_stroke[marks], np.float32)


def _unruled(ink: Ink) -> Ink:
    """Remove ruled lines. They are found on a deskewed copy, so that the strokes are never resampled."""
    level, back = rotated(ink, estimate_slope(vertical_edges(ink)))
    kept = remove_rules(level, estimate_x_height(vertical_edges(level)))
    if level is ink:
        return kept
    rules, kept = (np.asarray(cv2.warpAffine(each, back, ink.shape[::-1]), np.float32) for each in (level - kept, kept))
    return np.asarray(np.where(rules > 0.3 * kept + 0.01, np.minimum(ink, kept), ink), np.float32)


def correct_slope(ink: Ink, steepest: float = STEEPEST) -> Ink:
    """Rotate ink to the angle with the sharpest horizontal projection profile."""
    return rotated(ink, estimate_slope(vertical_edges(ink), steepest))[0]


def slant_of(line: Ink, most: float = MOST_SLANT) -> float:
    """Return the shear with the sharpest vertical projection profile: in degrees, positive for a lean to the right."""
    ys, xs = np.nonzero(line > INKED)
    if not len(ys):
        return 0.0
    weights, below = line[ys, xs], ys - ys.mean()

    def variety(angle: float) -> float:
        places = xs + below * np.tan(np.radians(angle))
        # Bins of a quarter of a pixel, smoothed, so that no angle gains by falling on whole pixels.
        fine = np.bincount(np.rint(4 * (places - places.min())).astype(int), weights)
        return float((np.convolve(fine, [1, 3, 6, 9, 10, 9, 6, 3, 1]) ** 2).sum())

    angles = np.linspace(-most, most, 21)
    varieties = np.array([variety(angle) for angle in angles])
    # No hand keeps to one slant, so the angles that are nearly the best share the vote.
    votes = np.maximum(varieties - (varieties.max() - 0.25 * np.ptp(varieties)), 0)
    return float(np.average(angles, weights=votes)) if votes.any() else 0.0


def deslant(line: Ink, most: float = MOST_SLANT) -> Ink:
    """Shear a line until its strokes are upright, widening it so that none is cut off."""
    height, width = line.shape
    shear = float(np.tan(np.radians(slant_of(line, most))))
    if abs(shear) * height < 1:
        return line
    matrix = np.array([[1, shear, max(-shear * height, 0)], [0, 1, 0]])
    return np.asarray(cv2.warpAffine(line, matrix, (width + int(abs(shear) * height) + 1, height)), np.float32)
