"""Laying a scan over a blank page.

Matched keypoints give a rough homography, at any turn and scale. Patches of the blank are then sought near where it
puts them. They give an exact homography, and a thin-plate spline for what is left: the bend of the paper.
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
from ocrctl.forms.ink import Ink, Points, blurred, carried, ink_of, scaled, scaling

Detector = Literal["quick", "thorough"]
Homography = NDArray[np.float64]

KEYPOINTS = 2500
SEARCHED = 1_100_000  # pixels of a page in which keypoints are sought
LEAST_MATCHES, LEAST_ANCHORS = 12, 8
ANCHORS = 260
PATCH, REACH = 18, 12  # half the side of an anchor's patch, and how far off it is sought, both at half scale
ALIKE = 0.65  # the correlation at which a patch counts as found
STRAY, DRIFT = (
    2.5,
    0.02,
)  # an anchor may disagree with its neighbours by so many pixels, and this share of their distance
STIFFNESS = 30_000.0  # of the spline
MOST_STEPS = 5
GRID = 32  # pixels between the points at which the spline is worked out


class Keypoints(NamedTuple):
    points: Points
    descriptors: NDArray[Any] | None


def keypoints(image: Image, detector: Detector) -> Keypoints:
    """ORB's, or SIFT's, which take five times as long and stand more blur and slant."""
    scale = min(math.sqrt(SEARCHED / image.size), 1.5)
    ink = ink_of(scaled(image, scale), 2)
    if detector == "quick":
        finder = cv2.ORB.create(KEYPOINTS, nlevels=6, edgeThreshold=19)
        found, descriptors = finder.detectAndCompute(ink, None)
    else:
        found, descriptors = cv2.SIFT.create(KEYPOINTS).detectAndCompute(ink, None)
    return Keypoints((np.array([each.pt for each in found]).reshape(-1, 2) + 0.5) / scale - 0.5, descriptors)


def rough_fit(blank: Keypoints, scan: Keypoints, tolerance: float) -> tuple[Homography, int] | None:
    """From the blank to the scan, with the number of matches that agree with it."""
    if blank.descriptors is None or scan.descriptors is None or len(scan.points) < LEAST_MATCHES:
        return None
    matcher = cv2.BFMatcher(cv2.NORM_HAMMING if blank.descriptors.dtype == np.uint8 else cv2.NORM_L2)
    rivals = matcher.knnMatch(blank.descriptors, scan.descriptors, k=2)
    pairs = {best.trainIdx: best.queryIdx for best, second in rivals if best.distance < 0.85 * second.distance}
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
    bend: Callable[[Points], Points]
    """Gives the shifts of some points of the blank, which come before the homography."""

    def __call__(self, points: Points) -> Points:
        return carried(points + self.bend(points), self.homography)

    def straighten(self, image: Image, shape: tuple[int, ...], shrink: int = 1) -> Image:
        """The scan as if it had been printed on the blank, and so many times smaller."""
        scale = 0.5 ** max(round(math.log2(shrink * _magnification(self.homography, shape)) - 0.2), 0)
        rows, columns = (side // GRID + 3 for side in shape)  # a point to spare all round, for the interpolation
        nodes = (np.dstack(np.meshgrid(np.arange(columns), np.arange(rows))).reshape(-1, 2) - 0.5) * GRID - 0.5
        sources = carried(self(nodes), scaling(scale)).reshape(rows, columns, 2).astype(np.float32)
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
        """None if the print is not where the rough fit puts it."""
        alignment = Alignment(homography, np.zeros_like)
        for step in range(MOST_STEPS):
            if not _is_plausible(alignment.homography, self._shape):
                return None
            points, shifts = self._sought(alignment.straighten(image, self._shape, 2))
            if len(points) < max(LEAST_ANCHORS, len(self) / 4):
                return None
            if not step:
                if (nudge := cv2.findHomography(points, points + shifts, cv2.RANSAC, 3 * STRAY)[0]) is None:
                    return None
                alignment = Alignment(homography @ nudge, np.zeros_like)
                continue
            try:
                bend = RBFInterpolator(points, shifts + alignment.bend(points + shifts), smoothing=STIFFNESS)
            except (np.linalg.LinAlgError, ValueError):  # they are all in one line
                return None
            alignment = Alignment(alignment.homography, bend)
            if np.abs(shifts).max() < 2 * STRAY:
                break
        return alignment

    def _sought(self, laid: Image) -> tuple[Points, Points]:
        """The anchors that were found on a scan straightened at half scale, and how far off each was, at full scale."""
        ink = np.pad(blurred(ink_of(laid, 2), 0.7), PATCH + REACH)
        found, side = [], 2 * PATCH + 1
        for x, y in self._places.tolist():
            window = ink[y : y + side + 2 * REACH, x : x + side + 2 * REACH]
            scores = cv2.matchTemplate(window, self._ink[y : y + side, x : x + side], cv2.TM_CCOEFF_NORMED)
            _, best, _, (across, down) = cv2.minMaxLoc(scores)
            if best > ALIKE and 0 < across < 2 * REACH and 0 < down < 2 * REACH:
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
    """The top of the parabola through a score and its neighbours."""
    before, best, after = scores[place - 1 : place + 2].tolist()
    return float(place + (after - before) / (2 * max(2 * best - before - after, 1e-6)))


def _outline(homography: Homography, shape: tuple[int, ...]) -> NDArray[np.float32]:
    height, width = shape
    return carried(np.array([(0, 0), (width, 0), (width, height), (0, height)], float), homography).astype(np.float32)


def _magnification(homography: Homography, shape: tuple[int, ...]) -> float:
    """The scan's pixels along one of the blank's."""
    return math.sqrt(cv2.contourArea(_outline(homography, shape)) / math.prod(shape))


def _is_plausible(homography: Homography, shape: tuple[int, ...]) -> bool:
    """Whether a camera could have seen the page so: from the front, and neither tiny nor vast."""
    outline = _outline(homography, shape)
    is_seen = np.isfinite(outline).all() and cv2.isContourConvex(outline) and cv2.contourArea(outline, True) > 0
    return bool(is_seen) and 0.15 < _magnification(homography, shape) < 16
