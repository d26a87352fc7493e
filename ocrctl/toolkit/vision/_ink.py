"""From grey levels to ink: how dark each pixel is against its own paper, whatever the light and the pen."""

from typing import Any, TypeAlias

import cv2
import numpy as np
from numpy.typing import NDArray

Ink: TypeAlias = NDArray[np.float32]
"""0 for paper and 1 for the pen at its darkest."""

cv2.setNumThreads(1)  # --jobs decides how many cores are used, and threads do not survive a fork

WORKING_PIXELS = 200_000  # a larger image is shrunk to about this many first
FAINTEST = 0.14  # the least darkness, against paper of brightness 1, that is stretched to full ink
GRAIN = 5.0  # ink is darker than its paper by this many times the paper's own unevenness
INKED = 0.35  # a pixel with more ink than this is part of a mark


def to_ink(image: NDArray[np.uint8]) -> Ink:
    """The ink of dark writing on light paper, or the reverse. A blank image has none, however grainy it is."""
    if image.size > WORKING_PIXELS:
        image = resized(image, (WORKING_PIXELS / image.size) ** 0.5)
    image = upright_tones(image)
    return ink_against(image, _paper(image))


def upright_tones(image: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Dark on light, whichever it was."""
    return 255 - image if _is_inverted(image) else image


def ink_against(image: NDArray[np.uint8], paper: NDArray[np.float32]) -> Ink:
    """The ink of dark writing, given how bright the paper is under each pixel."""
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
    """One vectorised sort is several times quicker than what np.quantile does."""
    place, part = divmod(share * (len(ordered) - 1), 1)
    below, above = ordered[int(place)], ordered[min(int(place) + 1, len(ordered) - 1)]
    return float(below + part * (above - below))


def resized(image: NDArray[Any], scale: float) -> NDArray[Any]:
    """Averaged when shrunk and interpolated when enlarged, and never smaller than a pixel."""
    size = max(round(image.shape[1] * scale), 1), max(round(image.shape[0] * scale), 1)
    return np.asarray(cv2.resize(image, size, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_LINEAR))


def _is_inverted(image: NDArray[np.uint8]) -> bool:
    """Paper is most of the image, so the marks lie on whichever side of the median reaches further."""
    counts = np.cumsum(np.bincount(image.ravel(), minlength=256))
    dark, middle, light = np.searchsorted(counts, np.array([0.002, 0.5, 0.998]) * counts[-1]).tolist()
    return bool(light - middle > 1.5 * (middle - dark) + 8 or (middle < 40 and light - middle >= middle - dark))


def _paper(image: NDArray[np.uint8]) -> NDArray[np.float32]:
    """The brightness of the paper under each pixel: what is left when everything as thin as a stroke is closed."""
    small = resized(image, min(1.0, 16 / min(image.shape)))
    closed = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((11, 11), np.uint8), borderType=cv2.BORDER_REPLICATE)
    paper = cv2.resize(cv2.blur(closed.astype(np.float32), (5, 5)), image.shape[::-1])
    return np.asarray(np.maximum(paper, max(0.5 * float(closed.max()), 1.0)), np.float32)
