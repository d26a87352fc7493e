"""Convert grey levels to ink: each pixel's darkness relative to the local background, normalised for light and pen."""

from typing import Any, TypeAlias

import cv2
import numpy as np
from numpy.typing import NDArray

Ink: TypeAlias = NDArray[np.float32]
"""A float32 image of shape (height, width), with 0 for paper and 1 for the pen at its darkest."""

cv2.setNumThreads(1)  # --jobs decides how many cores are used, and threads do not survive a fork

WORKING_PIXELS = 200_000  # a larger image is shrunk to about this many first
FAINTEST = 0.14  # the least darkness, against paper of brightness 1, that is stretched to full ink
GRAIN = 5.0  # ink is darker than its paper by this many times the paper's own unevenness
INKED = 0.35  # a pixel with more ink than this is part of a mark


def to_ink(image: NDArray[np.uint8]) -> Ink:
    """Return the ink of a field image, with uneven lighting removed and the contrast normalised.

    An image of more than 200,000 pixels is shrunk to about that many, so use `page_ink` for a page.

    Args:
        image: uint8 grey levels of shape (height, width), dark on light or light on dark.

    Returns:
        float32 values from 0 (paper) to 1 (pen). A blank image gives zeros, however noisy it is.
    """
    if image.size > WORKING_PIXELS:
        image = resized(image, (WORKING_PIXELS / image.size) ** 0.5)
    image = upright_tones(image)
    return ink_against(image, _paper(image))


def upright_tones(image: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Return the image as dark on light, inverting it if needed."""
    return 255 - image if _is_inverted(image) else image


def ink_against(image: NDArray[np.uint8], paper: NDArray[np.float32]) -> Ink:
    """Return the ink of dark writing, given the background brightness under each pixel."""
    darkness = 1 - image / paper
    ordered = np.sort(darkness, axis=None)
    darkness -= (middle := _quantile(ordered, 0.5))
    grain = middle - _quantile(ordered, 0.16)  # only the bright side, since the dark side holds the writing
    smooth = cv2.blur(darkness, (2, 2))
    darkest = float(smooth.max())
    if darkest < max(FAINTEST / 2, GRAIN * grain * 0.6):
        return np.zeros(image.shape, np.float32)
    pen = _quantile(np.sort(darkness[smooth > 0.3 * darkest]), 0.85)
    return np.asarray(np.clip(darkness / max(pen, FAINTEST, GRAIN * grain), 0, 1), np.float32)


def _quantile(ordered: NDArray[Any], share: float) -> float:
    """Return a quantile of sorted values. Sorting once is several times quicker than np.quantile."""
    place, part = divmod(share * (len(ordered) - 1), 1)
    below, above = ordered[int(place)], ordered[min(int(place) + 1, len(ordered) - 1)]
    return float(below + part * (above - below))


def resized(image: NDArray[Any], scale: float) -> NDArray[Any]:
    """Scale an image, with area averaging to shrink and bilinear interpolation to enlarge, to at least one pixel."""
    size = max(round(image.shape[1] * scale), 1), max(round(image.shape[0] * scale), 1)
    return np.asarray(cv2.resize(image, size, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_LINEAR))


def _is_inverted(image: NDArray[np.uint8]) -> bool:
    """Return whether the writing is light on dark: the median is paper, and the longer tail of the histogram is ink."""
    counts = np.cumsum(np.bincount(image.ravel(), minlength=256))
    dark, middle, light = np.searchsorted(counts, np.array([0.002, 0.5, 0.998]) * counts[-1]).tolist()
    return bool(light - middle > 1.5 * (middle - dark) + 8 or (middle < 40 and light - middle >= middle - dark))


def _paper(image: NDArray[np.uint8]) -> NDArray[np.float32]:
    """Estimate the background brightness under each pixel, by a morphological closing that removes strokes."""
    small = resized(image, min(1.0, 16 / min(image.shape)))
    closed = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((11, 11), np.uint8), borderType=cv2.BORDER_REPLICATE)
    paper = cv2.resize(cv2.blur(closed.astype(np.float32), (5, 5)), image.shape[::-1])
    return np.asarray(np.maximum(paper, max(0.5 * float(closed.max()), 1.0)), np.float32)
