"""Test-time augmentation of a printed line. Tesseract's errors depend on size and sharpness, so views differ."""

from typing import NamedTuple

import cv2
import numpy as np

from ocrctl.toolkit.vision._ruling import without_ruling
from ocrctl.toolkit.vision._scans import Grey, normalise_ink

INKED = 100  # of 255
LARGEST_FIELD = 500_000  # pixels
LONGEST = 8_000  # pixels of a view
TALLEST_BROKEN = 100  # pixels; a taller image with many rows of marks and no gap between them is a crooked page
LEAST = 4  # pixels, the height of what may be print


class View(NamedTuple):
    height: int
    """The letter height in pixels."""
    stretch: float
    blur: float
    gamma: float
    """Under 1, faint strokes grow darker."""
    tidy: bool
    """Whether bits of the lines above and below are removed."""


VIEWS = (
    View(16, 1.15, 0, 1, True),
    View(30, 1.1, 1.2, 0.7, True),
    View(26, 1.25, 1.2, 1, False),
    View(18, 1.1, 0, 1, False),
)


def unboxed(image: Grey) -> tuple[Grey, Grey]:
    """Return a field and its normalised ink without its box or comb, which Tesseract would read as a letter."""
    ink = normalise_ink(image)
    if image.size <= LARGEST_FIELD:
        boxes = cv2.connectedComponentsWithStats((ink > INKED).view(np.uint8))[2][1:]
        if ((boxes[:, 2] > 0.6 * ink.shape[1]) & (boxes[:, 3] > 0.5 * ink.shape[0])).any() and len(boxes) > 1:
            inside, cells = without_ruling(np.divide(ink, 255, dtype=np.float32))
            if cells:
                ink = (255 * inside).astype(np.uint8)
                return 255 - ink, ink
    return image, ink


class Print:
    """The layout of an image's connected components, from its `normalise_ink`.

    `height` is the letter height, and `rows` the distance from the top line to the bottom one, in letter heights.
    """

    def __init__(self, ink: Grey) -> None:
        _, numbers, boxes, _ = cv2.connectedComponentsWithStats((ink > INKED).view(np.uint8))
        _, tops, _, heights, areas = boxes[1:].T
        self._ink = self._tidied = ink
        self.height = self.rows = 0.0
        """That of its letters, and how many times that lies between its top line and its bottom line."""
        if heights.max(initial=0) < min(LEAST, len(ink)):
            return
        order = np.argsort(heights)
        weights = np.cumsum(np.minimum(areas, 2_000)[order])
        self.height = float(heights[order][np.searchsorted(weights, 0.6 * weights[-1])])
        is_letter, bottoms = heights > 0.6 * self.height, tops + heights
        is_whole = is_letter & (tops > 0) & (bottoms < len(ink))
        self.rows = float(np.ptp((tops + heights / 2)[is_whole if is_whole.any() else is_letter])) / self.height
        top, bottom = np.median(tops[is_letter]), np.median(bottoms[is_letter])
        bands = _bands(ink)
        if self.rows >= 1 and len(bands) == 1 and (self.rows < 3 or len(ink) < TALLEST_BROKEN):
            (top, bottom), self.rows = bands[0], 0.0  # one line, whose letters are in bits or dots
            self.height = float(bottom - top)
        is_above = (bottoms <= top + 0.05 * self.height) & (tops <= 1)
        is_below = (tops >= bottom + 0.15 * self.height) & (bottoms >= 0.9 * len(ink))
        if self.rows < 1:
            strays = np.concatenate([[False], is_above | is_below]).view(np.uint8)[np.asarray(numbers, np.int32)]
            self._tidied = np.where(cv2.dilate(strays, np.ones((3, 3), np.uint8)), np.uint8(0), ink)

    def seen(self, view: View) -> Grey:
        ink = self._tidied if view.tidy else self._ink
        scale = min(view.height / max(self.height, LEAST), LONGEST / max(ink.shape))
        size = max(round(ink.shape[1] * scale * view.stretch), 1), max(round(ink.shape[0] * scale), 1)
        scaled = cv2.resize(ink, size, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC)
        if view.blur:
            scaled = cv2.GaussianBlur(scaled, (0, 0), view.blur)
        grey = (255 - 255 * (scaled / 255) ** view.gamma).astype(np.uint8)
        return np.pad(grey, round(0.4 * view.height), constant_values=255)


def _bands(ink: Grey) -> list[tuple[int, int]]:
    """Return the runs of well-inked rows, without those much thinner than the thickest."""
    profile = np.convolve((ink > INKED).sum(axis=1), [1, 2, 3, 2, 1])[2:-2]
    edges = np.flatnonzero(np.diff(profile > 0.12 * profile.max(), prepend=False, append=False)).reshape(-1, 2)
    return [(top, bottom) for top, bottom in edges.tolist() if bottom - top >= 0.4 * np.diff(edges).max()]
