"""Form dropout: remove the preprinted form from part of a registered scan, and keep the handwriting."""

from typing import cast

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrctl.forms.ink import Ink, blurred, dilate, find_lines, label_components, square
from ocrctl.forms.similarity import RULE, Similarity

Mask = NDArray[np.bool_]

FAINTEST = 28  # ink
SPECK = 8  # pixels: a smaller mark is dirt
BRIDGE = 11  # the widest gap that the print may leave in a stroke
RAGGED = 30  # a line is ragged if a quarter of it has so much more ink than the rest
THICKENING = 2.0  # pixels by which writing thickens a ragged line


def drop_out_form(scan: Ink, blank: Ink, similarity: Similarity) -> tuple[Ink, Ink]:
    """Return the ink that the blank form does not explain, with crossing strokes restored, and its 0/1 mask."""
    tint = cv2.morphologyEx(blank, cv2.MORPH_OPEN, square(9))
    tint[tint > 128] = 0
    scan, blank = (cast(Ink, cv2.subtract(each, dilate(tint, 3))) for each in (scan, blank))
    printed = dilate(blurred(blank, max(similarity.sigma**2 - 1, 0.5) ** 0.5), 3)
    near = dilate(printed, 5) > FAINTEST / 2
    grain = float(np.quantile(scan[~near], 0.7)) if not near.all() else 0.0
    faintest = FAINTEST + 2 * min(grain, FAINTEST)
    expected = printed * np.float32(1.4 * max(similarity.gain, 0.7))
    ink = np.where((printed > FAINTEST / 4) & ~_exceeds(scan, expected, faintest), 0, scan).astype(np.uint8)
    ink = np.maximum(ink, _on_lines(scan, blank, faintest))

    # What never leaves the print is its ragged edge, unless it is as solid as a decimal point on a line.
    marks = (blurred(ink, 0.8) > faintest).astype(np.uint8)
    is_solid = cv2.erode((ink > 1.5 * faintest).astype(np.uint8), square(3)) > 0
    count, labels = label_components(marks)
    areas, clear, solid = (np.bincount(x, minlength=count) for x in (labels.ravel(), labels[~near], labels[is_solid]))
    marks &= ((areas >= SPECK) & ((clear >= 2) | (solid > 0)))[labels]
    ink *= dilate(marks, 3)
    ink = np.where(near, np.minimum(cv2.morphologyEx(ink, cv2.MORPH_CLOSE, square(BRIDGE)), scan), ink)
    return ink, marks | (near & (ink > faintest))


def _on_lines(scan: Ink, blank: Ink, faintest: float) -> Ink:
    """Recover the handwriting that overlaps ruled lines. Each line's darkness is estimated from the scan itself."""
    horizontal, vertical = (dilate(each, 7) > 0 for each in find_lines((blank > FAINTEST).astype(np.uint8), RULE))
    is_busy = dilate((blank > 2 * FAINTEST) & (horizontal == vertical), 7) > 0
    is_plain = (horizontal != vertical) & ~is_busy  # no word and no corner is there
    if not (core := is_plain & (blank > FAINTEST)).any():
        return np.zeros_like(scan)
    across, down = (
        find_lines(cast(Ink, cv2.blur(scan, (7, 1))), RULE)[0],
        find_lines(cast(Ink, cv2.blur(scan, (1, 7))), RULE)[1],
    )
    lines = np.maximum(across, down).astype(np.float32)
    if np.quantile((scan - lines)[core], 0.75) > RAGGED:
        return cast(Ink, scan * (is_plain & _thickened(scan, horizontal)))
    through = np.clip((scan - lines) * 255 / np.maximum(255 - lines, 64), 0, scan)  # inks multiply, as filters do
    return cast(Ink, through.astype(np.uint8) * (is_plain & _exceeds(scan, 1.1 * lines, faintest)))


def _thickened(scan: Ink, horizontal: Mask) -> Mask:
    """Find where a line is thicker than usual. In a bilevel scan, writing can thicken a line but not darken it."""
    thickness = cv2.boxFilter(scan * horizontal, cv2.CV_32F, (3, 19), normalize=False) / (3 * 255)
    usual = cv2.morphologyEx(cv2.blur(thickness, (9, 1)), cv2.MORPH_OPEN, np.ones((1, 2 * RULE + 1), np.uint8))
    return horizontal & (thickness > usual + THICKENING)


def _exceeds(scan: Ink, expected: NDArray[np.floating], faintest: float) -> Mask:
    """Find pixels darker than the expected print. The margin shrinks on dark print, where a stroke can add less."""
    return cast(Mask, scan >= expected + faintest * np.maximum(1 - expected / 255, 0.4))
