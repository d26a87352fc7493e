"""A quick look at an image, before any network runs: whether it is blank, and whether it may hold several lines."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrctl import Corners
from ocrctl.toolkit.vision._ink import INKED, to_ink
from ocrctl.toolkit.vision._ruling import without_ruling

ONE_LINE = 2.0  # the most that one line is higher than its tall letters
BOLD = 140  # grey levels under the paper round it
SPECK = 4  # pixels: a smaller mark is grain
PAGE = 400  # pixels of height from which an image may be a page, whose small print is lost when it is shrunk


class Extent(NamedTuple):
    """The bounds of the writing, in the image's pixels."""

    left: int
    top: int
    width: int
    height: int
    is_one_line: bool

    @property
    def corners(self) -> Corners:
        right, bottom = self.left + self.width, self.top + self.height
        return (self.left, self.top), (right, self.top), (right, bottom), (self.left, bottom)

    def cropped(self, image: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """The writing with a margin."""
        margin = self.height // 4 + 1
        rows = slice(max(self.top - margin, 0), self.top + self.height + margin)
        return image[rows, max(self.left - 2 * margin, 0) : self.left + self.width + 2 * margin]


def extent_of(image: NDArray[np.uint8]) -> Extent | None:
    """Where the writing is, or None for a blank image. Long rules and grain do not count, nor does an empty frame."""
    extent = _measured(image)
    if (
        len(image) <= PAGE
        or np.ptp(image) <= 64
        or (extent and extent.is_one_line and extent.width > 2 * extent.height)
    ):
        return extent
    return Extent(0, 0, image.shape[1], len(image), False)


def _measured(image: NDArray[np.uint8]) -> Extent | None:
    ink = to_ink(image)
    if ink.max() <= INKED:  # `to_ink` takes bold print that fills its crop for grain
        strokes = cv2.morphologyEx(image, cv2.MORPH_BLACKHAT, np.ones((9, 9), np.uint8)) > BOLD
        return Extent(0, 0, image.shape[1], len(image), True) if strokes.mean() > 0.1 else None
    mask = (ink > INKED).astype(np.uint8)
    level = np.ones((1, max(2 * len(mask), 48) | 1), np.uint8)
    rules = cv2.dilate(cv2.morphologyEx(mask, cv2.MORPH_OPEN, level, borderValue=0), np.ones((3, 3), np.uint8))
    boxes = cv2.connectedComponentsWithStats((mask > rules).astype(np.uint8))[2][1:]
    boxes = boxes[boxes[:, cv2.CC_STAT_AREA] >= SPECK]
    _, _, widths, heights, areas = boxes.T
    is_straight = (widths > 12 * heights) | (heights > 8 * widths)
    is_frame = (widths > 0.7 * mask.shape[1]) & (areas < 5 * (widths + heights))
    is_letter = ~(is_straight | is_frame)
    is_dust = np.maximum(widths, heights).max(initial=0) <= min(SPECK, len(mask) // 10)
    if is_dust or (not is_letter.any() and (without_ruling(ink)[0] > INKED).sum() < SPECK):
        return None
    lefts, tops, widths, heights, areas = (boxes[is_letter] if is_letter.any() else boxes).T
    order = np.argsort(heights)
    tall = heights[order][np.searchsorted(np.cumsum(np.sqrt(areas[order])), 0.8 * np.sqrt(areas).sum())]
    large = heights >= 0.5 * tall
    is_one_line = (tops + heights)[large].max() - tops[large].min() <= ONE_LINE * tall
    lefts, tops, widths, heights, _ = boxes.T  # what looks like a rule may be an l, or have letters joined to it
    bounds = lefts.min(), tops.min(), (lefts + widths).max() - lefts.min(), (tops + heights).max() - tops.min()
    left, top, width, height = (round(each * len(image) / len(ink)) for each in bounds)
    return Extent(left, top, max(width, 1), max(height, 1), bool(is_one_line))
