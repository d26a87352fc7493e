"""Background normalisation, skew estimation and rotation of printed fields and pages at full resolution."""

import math
from typing import TypeAlias

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrctl.toolkit.vision._ink import FAINTEST, GRAIN, resized

Grey: TypeAlias = NDArray[np.uint8]

PAPER = 200  # under 255, so that the bright side of its grain is kept
LOOKED_AT = 250_000  # pixels, for the statistics of a page
INK_LOOKED_AT = 8_000  # pixels of ink, for its skew
SHORTEST = 8  # a line that is not this many times as long as it is high does not show its skew
SHARPER = 1.02  # a turn must make the rows this much sharper


def darkness_of(image: Grey, window: int | None = None) -> Grey:
    """Return each pixel's darkness against the local background, which maps to `255 - PAPER`.

    `window` is the size of the background filter in pixels, and must be wider than any stroke.
    """
    if _is_light_on_dark(image):
        image = 255 - image
    window = window or min(min(image.shape), max(48, min(image.shape) // 25))
    small = image
    while window >= 18 and min(small.shape) >= 2:  # halving is much the quickest way to shrink
        small, window = resized(small[: len(small) & ~1, : small.shape[1] & ~1], 0.5), window // 2
    square = np.ones((window | 1, window | 1), np.uint8)
    closed = cv2.morphologyEx(small, cv2.MORPH_CLOSE, square, borderType=cv2.BORDER_REPLICATE)
    darkest = max(int(closed.max()) // 4, 1)  # what is darker all over, such as a scanner's border, is not the page
    paper = cv2.resize(np.maximum(cv2.blur(closed, (5, 5)), darkest), image.shape[::-1])
    darkness = np.asarray(255 - cv2.divide(image, paper, scale=PAPER), np.uint8)
    if closed.min() < darkest:
        darkness[cv2.resize((closed < darkest).view(np.uint8), image.shape[::-1]).view(bool)] = 255 - PAPER
    return darkness


def levels_of(darkness: Grey) -> tuple[float, float] | None:
    """Return the darkness of paper and of a stroke's centre, split by Otsu's method, or None for a blank page."""
    darker = np.cumsum(cv2.calcHist([darkness], [0], None, [256], [0, 256]).ravel(), dtype=np.float64)
    brightest, bright, paper = np.searchsorted(darker, np.array([0.05, 0.25, 0.4]) * darkness.size).tolist()
    grain = min(bright - brightest, PAPER / 10)  # a standard deviation, from the side that holds no ink
    otsu = cv2.threshold(darkness[:: len(darkness) // 500 + 1], 0, 1, cv2.THRESH_OTSU)[0]
    parting = min(int(max(otsu, paper + max(PAPER * FAINTEST / 3, (GRAIN - 1) * grain))), 255)
    if darker[parting] == darkness.size:
        return None
    pen = int(np.searchsorted(darker, darker[parting] + 0.75 * (darkness.size - darker[parting])))
    return (paper, pen) if pen - paper >= max(PAPER * FAINTEST / 2, (GRAIN + 0.5) * grain) else None


def normalise_ink(image: Grey, window: int | None = None) -> Grey:
    """Return an image with 0 for paper and 255 for the centre of a stroke, whatever the lighting and the contrast."""
    darkness = darkness_of(image, window)
    if not (levels := levels_of(darkness)):
        return np.zeros_like(image)
    return np.asarray(cv2.LUT(darkness, np.interp(np.arange(256), levels, (0, 255)).round().astype(np.uint8)))


def skew_of(ink: Grey, most: float) -> float:
    """Estimate the skew by projection profiles: in degrees, at most `most`, positive if lines fall to the right."""
    step = max(math.isqrt(ink.size // (4 * LOOKED_AT)), 1)
    points = cv2.findNonZero((ink[::step, ::step] > 127).view(np.uint8))
    if points is None:
        return 0.0
    rng = np.random.default_rng(0)
    points = points.reshape(-1, 2)[rng.integers(len(points), size=INK_LOOKED_AT)]
    columns, rows = (points + rng.random(points.shape)).T  # off the pixel grid, which would favour no turn at all
    length = float(np.ptp(np.quantile(columns, [0.01, 0.99]))) + 1

    def profile(angle: float) -> NDArray[np.intp]:
        heights = rows * math.cos(math.radians(angle)) - columns * math.sin(math.radians(angle))
        return np.bincount((heights - heights.min()).astype(np.intp))

    def sharpness(angle: float) -> float:
        return float(np.square(np.convolve(profile(angle), [1, 2, 1])).sum())

    best = 0.0
    for reach, stride in (most, 0.5), (0.5, 0.1), (0.1, 0.02):
        turns = best + np.linspace(-reach, reach, 2 * math.ceil(reach / stride) + 1)
        best = max(turns[np.abs(turns) <= most].tolist(), key=sharpness)
    inked = (levelled := profile(best)) > 0.1 * levelled.max()
    line_height = inked.sum() / np.count_nonzero(np.diff(inked.astype(np.int8), prepend=0) == 1)
    return best if length >= SHORTEST * line_height and sharpness(best) > SHARPER * sharpness(0) else 0.0


def rotate(image: Grey, degrees: float, fill: int) -> Grey:
    """Rotate an image anticlockwise, enlarging the canvas so that nothing is cut off."""
    height, width = image.shape
    matrix = cv2.getRotationMatrix2D(((width - 1) / 2, (height - 1) / 2), degrees, 1)
    across, down = np.ceil(np.abs(matrix[:, :2]) @ (width, height)).astype(int).tolist()
    matrix[:, 2] += (across - width) / 2, (down - height) / 2
    return np.asarray(cv2.warpAffine(image, matrix, (across, down), borderValue=(fill,)))


def _is_light_on_dark(image: Grey) -> bool:
    """Return whether the pixels that differ most from their local median are lighter than it."""
    small = np.ascontiguousarray(image[:: (step := max(math.isqrt(image.size // LOOKED_AT), 1)), ::step])
    if np.median(small) >= 160:
        return False
    around = cv2.medianBlur(small, min(min(small.shape) | 1, 51) if min(small.shape) > 2 else 3)
    standing = small.astype(np.float32) - around
    lighter, darker = (float(np.square(side).sum()) for side in (standing.clip(min=0), standing.clip(max=0)))
    return lighter > 3 * darker
