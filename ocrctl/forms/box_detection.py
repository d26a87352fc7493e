"""Detect the writable boxes on a blank form, and their captions. Sizes are in pixels at about 200 dpi."""

from collections.abc import Iterator, Sequence

import cv2
import numpy as np

from ocrctl.core.contracts.protocols import Image
from ocrctl.forms.cropping import Box
from ocrctl.forms.ink import Ink, component_stats, dilate, find_lines, square

PALE, TINT = 40, 10  # the least ink of a line, and the least step in grey at the edge of a tint
TICKS = range(16, 57)  # the sides of a tick box
LOWEST, NARROWEST, USUAL = 28, 60, 70  # the least room for writing, and the height given to writing on a line
LINE, WALL = 101, 6  # the shortest line to write on, and the thickest
NEAR = 70  # how far off a caption may be above its box, and a third of how far beside it


def find_boxes(image: Image, ink: Ink) -> list[Box]:
    """Detect outlined boxes, tinted boxes, combs, tick boxes and write-on lines."""
    tints = cv2.morphologyEx(image, cv2.MORPH_CLOSE, square(15))
    marks = ((ink > PALE) | (cv2.morphologyEx(tints, cv2.MORPH_GRADIENT, square(3)) > TINT)).astype(np.uint8)
    holes = list(_holes(marks))
    cells = [hole for hole in holes if not any(other != hole and _holds(hole, other) for other in holes)]
    rooms = [(cell, room) for cell in cells if (room := _writable_area(marks, cell))]
    boxes = [_detect_comb_teeth(marks, box) for box in _group_combs([room for cell, room in rooms if room == cell])]
    boxes += [room for cell, room in rooms if room != cell]
    return [box for box in boxes if box.is_tick or box.comb or _width(box) >= NARROWEST] + list(_lines(marks, holes))


def in_reading_order(boxes: Sequence[Box]) -> list[Box]:
    rows: list[list[Box]] = []
    for box in sorted(boxes, key=lambda box: box.top):
        if not rows or box.top >= (rows[-1][0].top + rows[-1][0].bottom) / 2:
            rows.append([])
        rows[-1].append(box)
    return [box for row in rows for box in sorted(row, key=lambda box: box.left)]


def find_captions(ink: Ink, boxes: Sequence[Box]) -> list[Box | None]:
    """For each box, the nearest phrase above it or before it; after it, for a tick box."""
    marks = (ink > 2 * PALE).astype(np.uint8)
    marks &= ~dilate(np.maximum(*find_lines(marks, 45)), 5)
    for box in boxes:
        marks[max(box.top - 4, 0) : box.bottom + WALL, max(box.left - WALL, 0) : box.right + WALL] = 0
    joined = cv2.morphologyEx(marks, cv2.MORPH_CLOSE, np.ones((3, 23), np.uint8))
    phrases = [
        Box(x, y, x + width, y + height) for x, y, width, height, _ in component_stats(joined) if 10 < height < 60
    ]

    def distance(box: Box, phrase: Box) -> float:
        if box.top < (phrase.top + phrase.bottom) / 2 < box.bottom + WALL:
            if phrase.left > box.left:
                return (phrase.left - box.right) / 4 if box.is_tick else NEAR
            return (box.left - phrase.right) / 3
        is_above = phrase.top < box.top and phrase.left < box.right and box.left < phrase.right
        return box.top - phrase.bottom + abs(phrase.left - box.left) / 10 + 20 * box.is_tick if is_above else NEAR

    nearest = [min(((distance(box, each), each) for each in phrases), default=(NEAR, None)) for box in boxes]
    return [phrase if far < NEAR else None for far, phrase in nearest]


def _holes(marks: Ink) -> Iterator[Box]:
    """Yield the interiors of closed rectangular contours."""
    outlines, family = cv2.findContours(dilate(marks, 3), cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    for outline, (*_, parent) in zip(outlines, family[0] if outlines else (), strict=True):
        left, top, width, height = cv2.boundingRect(outline)
        is_large = parent >= 0 and min(width, height) >= TICKS[0]
        if is_large and cv2.contourArea(cv2.convexHull(outline)) > 0.93 * np.prod(cv2.minAreaRect(outline)[1]):
            yield Box(left, top, left + width, top + height)


def _writable_area(marks: Ink, cell: Box) -> Box | None:
    """Return a cell's writable area: all of it if it is empty, or else the space below or after its caption."""
    inside = marks[cell.top + 2 : cell.bottom - 2, cell.left + 2 : cell.right - 2]
    printed = [
        each for each in component_stats(inside) if each[4] > 8 and each[1] + each[3] < len(inside)
    ]  # not a comb's teeth
    if not printed:
        return cell
    below = cell._replace(top=cell.top + max(top + height for _, top, _, height, _ in printed) + WALL)
    after = cell._replace(left=cell.left + max(left + width for left, _, width, _, _ in printed) + 2 * WALL)
    room = below if _height(below) >= 1.5 * LOWEST else max(below, after, key=_area)
    return (
        room if _height(room) >= LOWEST and _width(room) >= 2 * NARROWEST and _area(room) > 0.4 * _area(cell) else None
    )


def _group_combs(cells: Sequence[Box]) -> Iterator[Box]:
    """Merge each row of narrow cells into a comb, and mark isolated small squares as tick boxes."""
    rows: list[list[Box]] = []
    for cell in sorted(cells, key=lambda cell: cell.left):
        if row := next((row for row in rows if _follows(row[-1], cell)), None):
            row.append(cell)
        else:
            rows.append([cell])
    for first, *rest in rows:
        if rest:
            yield first._replace(right=rest[-1].right, comb=len(rest) + 1)
        else:
            yield first._replace(is_tick=_width(first) in TICKS and 0.7 < _width(first) / _height(first) < 1.4)


def _follows(last: Box, cell: Box) -> bool:
    is_alike = max(abs(cell.top - last.top), abs(cell.bottom - last.bottom), abs(_width(cell) - _width(last))) <= WALL
    return is_alike and _width(cell) < 1.4 * _height(cell) and cell.left - last.right < _width(cell) / 2


def _detect_comb_teeth(marks: Ink, box: Box) -> Box:
    """Mark a box as a comb if evenly spaced short strokes line its bottom edge."""
    foot = marks[max(box.bottom - 7, 0) : box.bottom - 2, box.left + 2 * WALL : box.right - 2 * WALL]
    if box.comb or box.is_tick or not foot.size:
        return box
    teeth = np.flatnonzero(np.diff(foot.all(axis=0).astype(int)) > 0) + 2 * WALL
    pitches = np.diff([0, *teeth, _width(box)])
    is_even = len(teeth) > 1 and np.ptp(pitches) < pitches.mean() / 4 and pitches.mean() < 100
    return box._replace(comb=len(pitches)) if is_even else box


def _lines(marks: Ink, holes: Sequence[Box]) -> Iterator[Box]:
    """Yield the space above each solid or dotted line that is neither a box's border nor a page-wide rule."""
    horizontal = find_lines(
        cv2.morphologyEx(marks, cv2.MORPH_CLOSE, np.ones((1, 11), np.uint8)).astype(np.uint8), LINE
    )[0]
    for left, top, width, height, area in component_stats(horizontal):
        is_wall = any(
            min(abs(top + height - hole.top), abs(top - hole.bottom)) < WALL
            and left < hole.right
            and hole.left < left + width
            for hole in holes
        )
        under = marks[top + height + 2 : top + height + 5, left : left + width]
        if is_wall or area > WALL * width or width > 0.85 * marks.shape[1] or under.sum() > 0.05 * under.size:
            continue
        box = _detect_comb_teeth(marks, Box(left, max(top - USUAL, 0), left + width, top))
        above = marks[box.top : max(top - (LOWEST if box.comb else 3), 0), left + WALL : left + width - WALL]
        inked = np.flatnonzero(above.any(axis=1))
        box = box._replace(top=box.top + int(inked[-1]) + WALL) if len(inked) else box
        if _height(box) >= LOWEST:
            yield box


def _holds(outer: Box, inner: Box) -> bool:
    return (
        outer.left <= inner.left < inner.right <= outer.right and outer.top <= inner.top < inner.bottom <= outer.bottom
    )


def _width(box: Box) -> int:
    return box.right - box.left


def _height(box: Box) -> int:
    return box.bottom - box.top


def _area(box: Box) -> int:
    return _width(box) * _height(box)
