"""Segment a plain page of one column into text lines."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrctl.toolkit.vision._ink import INKED, Ink, ink_against, resized, upright_tones
from ocrctl.toolkit.vision._ridges import Ridge, estimate_slope, estimate_x_height, find_ridges, vertical_edges

PAGE_PIXELS = 2_500_000  # a larger image is shrunk to this many: a sheet of A4 at 160 dpi
FAINT = 0.2  # the least ink that holds a stroke together
RULED = 5.0  # a straight line this many x-heights long is no part of a letter
LOOSE = 8.0  # an image this many x-heights high is more than the crop of a line
SHEET = 200  # pixels: a lower image is a crop
BARE = 0.01  # paper is blank if no greater share of its ink is left without its rules
REACH = 3.2  # how many x-heights a line's strokes may lie above or below its middle


class Line(NamedTuple):
    """A text line that `find_lines` found."""

    ink: Ink
    """The line alone, without strokes of its neighbours."""
    to_page: NDArray[np.float64]
    """The affine matrix, of shape (2, 3), that maps a point (x, y, 1) of `ink` to the page."""

    def within(self, band: "Line") -> "Line":
        """Return this line, which was found in `band.ink`, mapped to the page that `band` is on."""
        return Line(self.ink, band.to_page @ np.vstack([self.to_page, [0, 0, 1]]))

    def corners(self, scale: float = 1.0) -> tuple[tuple[float, float], ...]:
        """Return the four (x, y) corners, clockwise from the top left, on a page `scale` times the size of its ink."""
        rows, columns = self.ink.shape
        points = scale * self.to_page @ [[0, columns, columns, 0], [0, 0, rows, rows], [1, 1, 1, 1]]
        return tuple((x, y) for x, y in points.T.tolist())


def page_ink(image: NDArray[np.uint8], pixels: int = PAGE_PIXELS) -> Ink:
    """Return the ink of a page. It is like `to_ink`, but keeps more pixels and follows shadows more closely.

    Args:
        image: uint8 grey levels of shape (height, width), dark on light or light on dark.
        pixels: A larger image is shrunk to this many. The default is A4 at 160 dpi.
    """
    if image.size > pixels:
        image = resized(image, (pixels / image.size) ** 0.5)
    image = upright_tones(image)
    small = resized(image, min(0.5, 300 / image.size**0.5))
    closed = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((13, 13), np.uint8), borderType=cv2.BORDER_REPLICATE)
    paper = cv2.resize(cv2.blur(closed.astype(np.float32), (3, 3)), image.shape[::-1])
    floor = max(0.25 * float(closed.max()), 1.0)  # what is darker all over, such as the table, is not written on
    return ink_against(np.where(paper < floor, 255, image), np.where(paper < floor, 255, paper))


def split_lines(ink: Ink) -> list[Ink]:
    """Return the ink of each line that `find_lines` finds, from top to bottom."""
    return [line.ink for line in find_lines(ink)]


def find_lines(ink: Ink) -> list[Line]:
    """Segment a page of one column into text lines, by following the ridges of stroke density.

    The page is deskewed by up to 15 degrees and its ruled lines are removed. An image of one line keeps both.

    Args:
        ink: The page, from `page_ink`. `to_ink` would shrink it until it cannot be read.

    Returns:
        The lines from top to bottom, each without strokes of its neighbours. A blank page has none.
    """
    if ink.max() <= INKED:
        return []
    level, to_page = rotated(ink, estimate_slope(vertical_edges(ink)))
    x_height = estimate_x_height(vertical_edges(level))
    # A blank sheet has no letters to measure, so its rules are judged by the sheet's own height.
    bare = remove_rules(level, len(ink) / 12) if len(ink) > SHEET and x_height > len(ink) / 12 else None
    level = remove_rules(level, x_height)
    if ((level if bare is None else bare) > INKED).sum() <= BARE * (ink > INKED).sum():
        return []
    ridges = find_ridges(vertical_edges(level), x_height)
    if not ridges:
        return [Line(ink, np.eye(2, 3))]
    if len(ridges) == 1 and (len(ink) < LOOSE * x_height or level.sum() > 0.7 * ink.sum()):
        return [Line(_without_strays(ink, ridges[0], to_page, x_height), np.eye(2, 3))]
    owners = _owners(level, ridges, x_height)
    heaviest = max(ridges, key=lambda ridge: ridge.mass)
    lines = [
        _cut_out(level, owners == number, to_page, x_height)
        for number, ridge in enumerate(ridges, 1)
        if ridge is heaviest or not _is_cut_off(ridge, to_page, ink.shape, x_height)
    ]
    return [line for line in lines if line] or [Line(ink, np.eye(2, 3))]


def rotated(ink: Ink, degrees: float) -> tuple[Ink, NDArray[np.float64]]:
    """Rotate ink to level a line that falls by `degrees`, cutting nothing off. Also return the inverse matrix."""
    height, width = ink.shape
    if abs(np.radians(degrees)) * max(height, width) < 1.5:
        return ink, np.eye(2, 3)
    matrix = np.asarray(cv2.getRotationMatrix2D((0, 0), degrees, 1), np.float64)
    corners = matrix[:, :2] @ [[0, width, 0, width], [0, 0, height, height]]
    matrix[:, 2] = -corners.min(axis=1)
    size = np.ceil(np.ptp(corners, axis=1)).astype(int).tolist()
    return np.asarray(cv2.warpAffine(ink, matrix, size)), np.asarray(cv2.invertAffineTransform(matrix), np.float64)


def remove_rules(ink: Ink, x_height: float) -> Ink:
    """Remove ruled lines and margin rules, except where a stroke crosses them."""
    return _without_rules(_without_rules(ink, RULED * x_height).T, 2 * RULED * x_height).T


def _without_rules(ink: Ink, length: float) -> Ink:
    if length > ink.shape[1]:
        return ink
    grey = np.ascontiguousarray(ink * 255, np.uint8)
    thickened = cv2.dilate(grey, np.ones((3, 3), np.uint8))
    rules = cv2.morphologyEx(thickened, cv2.MORPH_OPEN, np.ones((1, int(length) | 1), np.uint8), borderValue=(0,))
    marked = rules > FAINT * 128
    if not marked.any():
        return ink
    thickness = marked.sum() / max((marked[1:] > marked[:-1]).sum() + marked[0].sum(), 1)
    crossing = cv2.morphologyEx(grey, cv2.MORPH_OPEN, np.ones((round(thickness) | 1, 1), np.uint8), borderValue=(0,))
    # Ink darker than the rule is the pen's, even where it runs along it.
    kept = np.maximum(crossing, cv2.subtract(cv2.subtract(grey, rules), rules // 2) * np.float32(2))
    return np.asarray(np.where(marked, np.minimum(ink, kept / 255), ink), np.float32)


def label_components(marked: NDArray[np.bool_]) -> tuple[int, NDArray[np.int32]]:
    """Return the number of connected components, counting the background as label 0, and each pixel's label."""
    count, marks = cv2.connectedComponents(marked.astype(np.uint8))
    return count, np.asarray(marks, np.int32)


def _owners(ink: Ink, ridges: list[Ridge], x_height: float) -> NDArray[np.int32]:
    """Assign each pixel to a line, numbered from 1.

    A component is split only if it lies in the x-height band of two.
    """
    marked = ink > FAINT
    count, labels = label_components(marked)
    ys, xs = np.nonzero(marked)
    marks, nearest, distance = labels[ys, xs], np.zeros(len(ys), int), np.full(len(ys), np.inf)
    for number, ridge in enumerate(ridges, 1):
        below = (ys - ridge.at(np.arange(ink.shape[1], dtype=float))[xs]) / x_height
        beyond = np.maximum(np.maximum(ridge.columns[0] - xs, xs - ridge.columns[-1]), 0) / x_height
        here = np.where(below > 0, below, -0.8 * below) + 0.15 * beyond  # accents lie above their line
        nearest[here < distance] = number
        distance = np.minimum(here, distance)
    votes = np.zeros((count, len(ridges) + 1))
    np.add.at(votes, (marks, nearest), np.exp(-4 * np.minimum(distance, 5) ** 2))
    best = np.sort(votes, axis=1)
    shared = (best[:, -2] > 0.15 * best[:, -1]) & (best[:, -2] > 0.5 * x_height)
    closest = np.full(count, np.inf)
    np.minimum.at(closest, marks, distance)
    owners = np.zeros(ink.shape, np.float32)
    chosen = np.where(shared[marks], nearest, votes.argmax(axis=1)[marks])
    owners[ys, xs] = chosen * (closest[marks] < 0.6 * REACH) * (distance < 1.3 * REACH)
    # The faint rim of a stroke goes with it.
    return np.where(marked, owners, cv2.dilate(owners, np.ones((3, 3), np.uint8))).astype(np.int32)


def _without_strays(ink: Ink, ridge: Ridge, to_page: NDArray[np.float64], x_height: float) -> Ink:
    """Remove from a lone line what intrudes from above and below.

    A little such ink is kept, since it may be accents.
    """
    count, marks = label_components(ink > FAINT)
    middles = np.interp(np.arange(ink.shape[1]), *(to_page @ [ridge.columns, ridge.rows, np.ones_like(ridge.rows)]))
    is_stray = np.isin(np.arange(count), marks[[0, -1]])
    is_stray[marks[np.abs(np.arange(len(ink))[:, None] - middles) < 0.8 * x_height]] = is_stray[0] = False
    strays = cv2.dilate(is_stray[marks].astype(np.uint8), np.ones((3, 3), np.uint8)) > 0
    return ink if ink[strays].sum() < 0.06 * ink.sum() else np.where(strays, np.float32(0), ink)


def _is_cut_off(ridge: Ridge, to_page: NDArray[np.float64], shape: tuple[int, ...], x_height: float) -> bool:
    """Return whether a ridge runs along the top or bottom edge, as a cropped neighbouring line does."""
    rows = to_page[1] @ [ridge.columns, ridge.rows, np.ones_like(ridge.rows)]
    return bool(np.average(np.minimum(rows, shape[0] - 1 - rows), weights=ridge.density) < 0.62 * x_height)


def _cut_out(ink: Ink, own: NDArray[np.bool_], to_page: NDArray[np.float64], x_height: float) -> Line | None:
    """Crop a line with a margin and normalise its contrast. Return None if it is only a speck or a dash."""
    left, top, width, height = cv2.boundingRect(own.astype(np.uint8))
    if height < 0.6 * x_height:
        return None
    box = np.s_[top : top + height, left : left + width]
    crop, margin = ink[box] * own[box], round(0.4 * x_height)
    pen = max(float(np.quantile(crop[crop >= min(FAINT, crop.max())], 0.85)), 0.4)
    moved = to_page @ [[1, 0, left - margin], [0, 1, top - margin], [0, 0, 1]]
    return Line(np.pad(np.minimum(crop / pen, 1), margin), moved)
