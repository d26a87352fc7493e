"""Prepare a field's ink for the network: scale the writing to one size, and crop the empty paper."""

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrctl.toolkit.vision import Ink
from ocrctl.toolkit.vision._ink import INKED, resized

LETTER = 16  # pixels that a letter is high in the input, unless the model says otherwise
MARGIN, GAP = 4, 32  # the most empty pixels that are kept beside the ink, and between its columns
TALLEST = 7  # letter heights that the ink may span; beyond it the letters are taken to be larger
PAPER = 0.15  # added inside the image, so that the network can tell a line that its edge has cut


def network_input(ink: Ink, letter: int = LETTER) -> Ink:
    return trimmed(resized(ink, letter / letter_height(ink)))


def letter_height(ink: Ink) -> float:
    """Estimate the letter height in pixels: the components' size-weighted median height, ignoring ruled lines."""
    marks = (ink > INKED).astype(np.uint8)
    rows = np.flatnonzero(marks.any(axis=1))
    if not len(rows):
        return float(LETTER)
    span = int(rows[-1] - rows[0]) + 1
    ruled = cv2.morphologyEx(
        marks,
        cv2.MORPH_OPEN,
        np.ones((1, 2 * max(span, 12) + 1), np.uint8),
        borderType=cv2.BORDER_CONSTANT,
        borderValue=0,
    )
    joined = cv2.dilate(marks - ruled, np.ones((2, 2), np.uint8))
    boxes = cv2.connectedComponentsWithStats(joined)[2][1:]
    lefts, _, widths, heights, _ = boxes[np.argsort(boxes[:, cv2.CC_STAT_HEIGHT], kind="stable")].T
    heights = heights - 1.0
    at_an_end = np.minimum(lefts, ink.shape[1] - lefts - widths) < heights / 4  # most often a box's wall, or a stamp
    weights = np.cumsum(heights**1.5 * np.where(at_an_end, 0.25, 1))
    median = heights[np.searchsorted(weights, weights[-1] / 2)] if len(heights) else 0.0
    return float(max(median, span / TALLEST, len(ink) / (3 * TALLEST), 6))


def trimmed(ink: Ink) -> Ink:
    """Return the network's input for ink that has been scaled already."""
    marks = ink > INKED / 2
    rows, columns = np.asarray(marks.any(axis=1)), np.asarray(marks.any(axis=0))
    kept = ink[_near(rows, MARGIN)][:, _near(columns, GAP // 2)]
    return np.asarray(kept + PAPER, np.float32)


def stretched(seen: Ink, factor: float, lower: int) -> Ink:
    """Stretch an input vertically by `factor`, and shift it down by `lower` rows."""
    taller = cv2.resize(seen, (seen.shape[1], round(len(seen) * factor)))
    return np.asarray(np.pad(taller, ((lower, 0), (0, 0)), constant_values=PAPER), np.float32)


def framed(inputs: list[Ink]) -> Ink:
    """Stack inputs into one batch, padded to sizes that the network can halve."""
    height = padded_height(max(map(len, inputs)))
    width = (max(each.shape[1] for each in inputs) + 17) // 16 * 16
    batch = np.zeros((len(inputs), 1, height, width), np.float32)
    for place, each in zip(batch, inputs, strict=True):
        place[0, : each.shape[0], : each.shape[1]] = each
    return batch


def padded_height(height: int) -> int:
    return (height + 7) // 8 * 8


def _near(inked: NDArray[np.bool_], reach: int) -> NDArray[np.bool_]:
    """Return a mask of the positions within `reach` of ink, and at most `MARGIN` beyond the first and the last ink."""
    places = np.flatnonzero(inked)
    if not len(places):
        return np.arange(len(inked)) < LETTER
    near = np.convolve(inked, np.ones(2 * reach + 1))[reach:-reach] > 0
    near[: max(places[0] - MARGIN, 0)] = near[places[-1] + MARGIN + 1 :] = False
    return near
