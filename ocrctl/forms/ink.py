"""Background normalisation and morphology on ink images, in which paper is 0 and black is 255."""

from typing import Any, TypeAlias, cast

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrctl.core.contracts.protocols import Image

Ink: TypeAlias = NDArray[np.uint8]
Points: TypeAlias = NDArray[np.float64]
"""Shape (n, 2): x and y."""

cv2.setNumThreads(1)  # --jobs decides how many cores are used, and threads do not survive a fork

INKED = 64  # a pixel with more ink than this is part of a mark


def ink_of(image: Image, step: int = 4) -> Ink:
    """Return darkness relative to the local background, estimated by a morphological closing of 15 × `step` pixels."""
    small = cv2.resize(image, None, fx=1 / step, fy=1 / step, interpolation=cv2.INTER_AREA)
    paper = cv2.morphologyEx(small, cv2.MORPH_CLOSE, square(15))
    paper = np.maximum(paper, cv2.blur(cv2.dilate(paper, square(41)), (21, 21)) // 2)  # a black bar is no shadow
    paper = cv2.resize(cv2.blur(paper, (3, 3)), image.shape[::-1])
    ink = 255 - cv2.divide(image, np.maximum(paper, 1), scale=255)
    return cast(Ink, cv2.subtract(ink, np.array([float(np.median(ink[::8, ::8]))])))  # the closing finds the brightest


def scaled(image: NDArray[Any], scale: float) -> NDArray[Any]:
    """Resize, with area averaging to shrink and bicubic interpolation to enlarge."""
    if scale <= 0.5 and min(image.shape) > 16:  # halving is much the quickest
        return scaled(cv2.resize(image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA), 2 * scale)
    if scale == 1:
        return image
    return cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC)


def scaling(scale: float) -> NDArray[np.float64]:
    """Return the homography of `scaled`, which aligns pixel edges and not pixel centres."""
    return np.array([[scale, 0, (scale - 1) / 2], [0, scale, (scale - 1) / 2], [0, 0, 1]])


def transform_points(points: Points, homography: NDArray[Any]) -> Points:
    return np.asarray(cv2.perspectiveTransform(points.reshape(-1, 1, 2), homography)[:, 0], np.float64)


def blurred(ink: Ink, sigma: float) -> Ink:
    return cast(Ink, cv2.GaussianBlur(ink, (0, 0), sigma))


def dilate(marks: NDArray[Any], side: int) -> Ink:
    """Dilate with a square structuring element."""
    return cast(Ink, cv2.dilate(marks.astype(np.uint8, copy=False), square(side)))


def square(side: int) -> NDArray[np.uint8]:
    return np.ones((side, side), np.uint8)


def find_lines(marks: NDArray[np.uint8], length: int) -> tuple[Ink, Ink]:
    """Extract the horizontal and the vertical lines of at least `length` pixels, by morphological opening."""
    horizontal, vertical = (
        cast(Ink, cv2.morphologyEx(marks, cv2.MORPH_OPEN, np.ones(shape, np.uint8), borderValue=(0,)))
        for shape in ((1, length | 1), (length | 1, 1))
    )
    return horizontal, vertical


def label_components(marks: Ink) -> tuple[int, NDArray[np.int32]]:
    """Label the connected components. Return their number, background included, and the label image."""
    return cast(tuple[int, NDArray[np.int32]], cv2.connectedComponents(marks))


def component_stats(marks: NDArray[Any]) -> list[list[int]]:
    """Return the left, top, width, height and area of each connected component."""
    return cast(list[list[int]], cv2.connectedComponentsWithStats(marks.astype(np.uint8))[2][1:].tolist())
