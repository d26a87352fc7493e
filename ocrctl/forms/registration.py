"""Register a scan to a blank page.

Keypoint matching and RANSAC give a coarse homography at any rotation and scale. Patches of the blank are then located
by normalised cross-correlation. They refine the homography, and fit a thin-plate spline to the remaining warp of the
paper.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, cast

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import RBFInterpolator

from ocrctl.core.contracts.protocols import Image
from ocrctl.forms.ink import Ink, Points, blurred, ink_of, scaled, scaling, transform_points

Detector = Literal["quick", "thorough"]
Homography = NDArray[np.float64]

KEYPOINTS = 2500
SEARCHED = 1_100_000  # pixels of a page in which keypoints are sought
LEAST_MATCHES, LEAST_ANCHORS = 12, 8
ANCHORS = 260
PATCH, REACH = 18, 12  # half the side of an anchor's patch, and how far off it is sought, both at half scale
MIN_CORRELATION = 0.65  # the correlation at which a patch counts as found
STRAY, DRIFT = (
    2.5,
    0.02,
)  # an anchor may disagree with its neighbours by so many pixels, and this share of their distance
SMOOTHING = 30_000.0  # of the spline
MOST_STEPS = 5
GRID = 32  # pixels between the points at which the spline is worked out


class Keypoints(NamedTuple):
    points: Points
    descriptors: NDArray[Any] | None


def keypoints(image: Image, detector: Detector) -> Keypoints:
    """Detect ORB keypoints, or SIFT keypoints, which take five times as long but tolerate more blur and perspective."""
    scale = min(math.sqrt(SEARCHED / image.size), 1.5)
    ink = ink_of(scaled(image, scale), 2)
    if detector == "quick":
        finder = cv2.ORB.create(KEYPOINTS, nlevels=6, edgeThreshold=19)
        found, descriptors = finder.detectAndCompute(ink, None)
    else:
        found, descriptors = cv2.SIFT.create(KEYPOINTS).detectAndCompute(ink, None)
    return Keypoints((np.array([each.pt for each in found]).reshape(-1, 2) + 0.5) / scale - 0.5, descriptors)


def coarse_homography(blank: Keypoints, scan: Keypoints, tolerance: float) -> tuple[Homography, int] | None:
    """Estimate the homography from the blank to the scan by RANSAC. Return it with its number of inliers."""
    if blank.descriptors is None or scan.descriptors is None or len(scan.points) < LEAST_MATCHES:
        return None
    matcher = cv2.BFMatcher(cv2.NORM_HAMMING if blank.descriptors.dtype == np.uint8 else cv2.NORM_L2)
    neighbours = matcher.knnMatch(blank.descriptors, scan.descriptors, k=2)
    pairs = {best.trainIdx: best.queryIdx for best, second in neighbours if best.distance < 0.85 * second.distance}
    if len(pairs) < LEAST_MATCHES:
        return None
    ours, theirs = blank.points[list(pairs.values())], scan.points[list(pairs)]
    homography, agree = cv2.findHomography(ours, theirs, cv2.USAC_DEFAULT, tolerance, maxIters=5000, confidence=0.999)
    if homography is None or agree.sum() < LEAST_MATCHES:
        return None
    return np.asarray(homography, np.float64), int(agree.sum())


@dataclass(frozen=True)
class Alignment:
    """Where each point of the blank lies on the scan."""

    homography: Homography
    displacement: Callable[[Points], Points]
    """The thin-plate spline: the displacement of points of the blank, applied before the homography."""

    def __call__(self, points: Points) -> Points:
        return transform_points(points + self.displacement(points), self.homography)

    def straighten(self, image: Image, shape: tuple[int, ...], shrink: int = 1) -> Image:
        """Warp the scan into the blank's coordinates, downscaled by `shrink`."""
        scale = 0.5 ** max(round(math.log2(shrink * _magnification(self.homography, shape)) - 0.2), 0)
        rows, columns = (side // GRID + 3 for side in shape)  # a point to spare all round, for the interpolation
        nodes = (np.dstack(np.meshgrid(np.arange(columns), np.arange(rows))).reshape(-1, 2) - 0.5) * GRID - 0.5
        sources = transform_points(self(nodes), scaling(scale)).reshape(rows, columns, 2).astype(np.float32)
        step, (height, width) = GRID // shrink, (-(-side // shrink) for side in shape)
        dense = cv2.resize(sources, None, fx=step, fy=step)[step : step + height, step : step + width]
        paper = (float(np.median(image[::16, ::16])),)
        return cast(Image, cv2.remap(scaled(image, scale), dense, None, cv2.INTER_LINEAR, borderValue=paper))


class Anchors:
    """Small patches of a blank page, spread over it, each with a corner in it."""

    def __init__(self, ink: Ink) -> None:
        self._shape = ink.shape
        self._ink = np.pad(blurred(scaled(ink, 0.5), 0.8), PATCH)
        corners = cv2.goodFeaturesToTrack(self._ink, 4 * ANCHORS, 0.02, 1.5 * PATCH, blockSize=7)
        places = np.zeros((0, 2), int) if corners is None else corners[:, 0].astype(int) - PATCH
        places = places[((places >= 0) & (places < np.array(self._ink.shape[::-1]) - 2 * PATCH)).all(axis=1)]
        self._places = places[:: len(places) // ANCHORS + 1]

    def __len__(self) -> int:
        return len(self._places)

    def refine(self, image: Image, homography: Homography) -> Alignment | None:
        """Refine a coarse homography by patch matching. Return None if too few patches match."""
        alignment = Alignment(homography, np.zeros_like)
        for step in range(MOST_STEPS):
            if not _is_plausible(alignment.homography, self._shape):
                return None
            points, shifts = self._match_patches(alignment.straighten(image, self._shape, 2))
            if len(points) < max(LEAST_ANCHORS, len(self) / 4):
                return None
            if not step:
                if (nudge := cv2.findHomography(points, points + shifts, cv2.RANSAC, 3 * STRAY)[0]) is None:
                    return None
                alignment = Alignment(homography @ nudge, np.zeros_like)
                continue
            try:
                displacement = RBFInterpolator(
                    points, shifts + alignment.displacement(points + shifts), smoothing=SMOOTHING
                )
            except (np.linalg.LinAlgError, ValueError):  # they are all in one line
                return None
            alignment = Alignment(alignment.homography, displacement)
            if np.abs(shifts).max() < 2 * STRAY:
                break
        return alignment

    def _match_patches(self, warped: Image) -> tuple[Points, Points]:
        """Match the anchors on a half-scale warped scan. Return the inliers and their offsets, at full scale."""
        ink = np.pad(blurred(ink_of(warped, 2), 0.7), PATCH + REACH)
        found, side = [], 2 * PATCH + 1
        for x, y in self._places.tolist():
            window = ink[y : y + side + 2 * REACH, x : x + side + 2 * REACH]
            scores = cv2.matchTemplate(window, self._ink[y : y + side, x : x + side], cv2.TM_CCOEFF_NORMED)
            _, best, _, (across, down) = cv2.minMaxLoc(scores)
            if best > MIN_CORRELATION and 0 < across < 2 * REACH and 0 < down < 2 * REACH:
                found.append((x, y, _peak(scores[down], across) - REACH, _peak(scores[:, across], down) - REACH))
        points, shifts = np.hsplit(2 * np.array(found, np.float64).reshape(-1, 4), 2)
        if len(points) < LEAST_ANCHORS:
            return points, shifts
        distances = np.linalg.norm(points[:, None] - points, axis=2)
        nearest = distances.argsort(axis=1, kind="stable")[:, :7]
        misses = np.linalg.norm(shifts - np.median(shifts[nearest], axis=1), axis=1)
        agrees = misses < STRAY + 3 * np.median(misses) + DRIFT * np.take_along_axis(distances, nearest, 1).mean(axis=1)
        return points[agrees] + 0.5, shifts[agrees]


def _peak(scores: NDArray[Any], place: int) -> float:
    """Locate a peak to subpixel precision by parabolic interpolation."""
    before, best, after = scores[place - 1 : place + 2].tolist()
    return float(place + (after - before) / (2 * max(2 * best - before - after, 1e-6)))


def _outline(homography: Homography, shape: tuple[int, ...]) -> NDArray[np.float32]:
    height, width = shape
    return transform_points(np.array([(0, 0), (width, 0), (width, height), (0, height)], float), homography).astype(
        np.float32
    )


def _magnification(homography: Homography, shape: tuple[int, ...]) -> float:
    """Return the scan's linear scale relative to the blank."""
    return math.sqrt(cv2.contourArea(_outline(homography, shape)) / math.prod(shape))


def _is_plausible(homography: Homography, shape: tuple[int, ...]) -> bool:
    """Return whether the homography maps the page to a convex, unmirrored shape of reasonable scale."""
    outline = _outline(homography, shape)
    is_seen = np.isfinite(outline).all() and cv2.isContourConvex(outline) and cv2.contourArea(outline, True) > 0
    return bool(is_seen) and 0.15 < _magnification(homography, shape) < 16
