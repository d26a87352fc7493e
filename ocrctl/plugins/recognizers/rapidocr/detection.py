"""Find the lines of print on a page with RapidOCR's detection model, and put them in reading order.

The model is a DBNet (Liao et al., 2020): it marks the shrunken core of each line, which is then grown back.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrctl import Corners
from ocrctl.toolkit.vision._network import open_session
from ocrctl.toolkit.vision._ppocr import DETECTION, Grey, bundled

SIDES = 320, 1600  # the least and the most pixels that the model sees along the longer side
CORE, SURE, GROWTH = 0.3, 0.5, 1.6
GUTTER = 0.6  # the least gap between columns, in line heights
PROSE = 8  # a column's lines are at least so many times as wide as high; narrower ones are a table's cells


class TextBox(NamedTuple):
    """A stretch of one line: its upright image, its corners on the page, and its bounds once the page is level."""

    image: Grey
    corners: Corners
    left: float
    top: float
    right: float
    bottom: float


def find_rows(page: Grey) -> list[tuple[list[Grey], Corners]]:
    """Return the lines in reading order, each as the images of its stretches, from the left, and its corners."""
    corners = list(_detect(page))
    if not corners:
        return []
    along = np.sum([each[1] - each[0] for each in corners], axis=0)
    along /= np.linalg.norm(along)
    levelling = np.array([[along[0], -along[1]], [along[1], along[0]]])
    boxes = [
        TextBox(_cut(page, each), tuple(map(tuple, each.tolist())), *level.min(axis=0), *level.max(axis=0))
        for each, level in zip(corners, corners @ levelling, strict=True)
    ]
    return [
        ([box.image for box in row], (row[0].corners[0], *row[-1].corners[1:3], row[0].corners[3]))
        for row in reading_order(boxes)
    ]


def reading_order(boxes: Sequence[TextBox]) -> list[list[TextBox]]:
    """Rows of boxes, by recursive XY cut: at a gutter between columns of prose, or else at the widest gap across."""
    height = float(np.median([box.bottom - box.top for box in boxes]))
    for edge, _ in _gaps([(box.left, box.right) for box in boxes], GUTTER * height):
        sides = [box for box in boxes if box.right <= edge], [box for box in boxes if box.right > edge]
        if all(len(side) > 2 and np.median([box.right - box.left for box in side]) > PROSE * height for side in sides):
            return [row for side in sides for row in reading_order(side)]
    rows = _rows(boxes)
    if len(rows) < 4 or all(len(row) == 1 for row in rows):
        return rows
    gaps = [min(box.top for box in rows[at]) - max(box.bottom for box in rows[at - 1]) for at in range(1, len(rows))]
    at = int(np.argmax(gaps)) + 1
    if gaps[at - 1] < np.median(gaps) + 0.2 * height:  # no gap stands out: part a heading or a footer from the columns
        at = 1 if len(rows[0]) == 1 else len(rows) - 1 if len(rows[-1]) == 1 else 0
    parts = [[box for row in part for box in row] for part in (rows[:at], rows[at:])]
    return [row for part in parts for row in reading_order(part)] if at else rows


def _gaps(spans: list[tuple[float, float]], least: float) -> Iterator[tuple[float, float]]:
    reach = min(spans)[1]
    for start, stop in sorted(spans):
        if start - reach > least:
            yield reach, start
        reach = max(reach, stop)


def _rows(boxes: Sequence[TextBox]) -> list[list[TextBox]]:
    rows: list[list[TextBox]] = []
    for box in sorted(boxes, key=lambda each: each.top + each.bottom):
        first = rows[-1][0] if rows else None
        shared = min(first.bottom, box.bottom) - max(first.top, box.top) if first else 0
        if first and shared > 0.55 * min(first.bottom - first.top, box.bottom - box.top):
            rows[-1].append(box)
        else:
            rows.append([box])
    return [sorted(row, key=lambda each: each.left) for row in rows]


def _detect(page: Grey) -> Iterator[NDArray[np.float32]]:
    """Each line's corners on the page, clockwise from the top left."""
    scale = np.clip(max(page.shape), *SIDES) / max(page.shape)
    size = [max(round(side * scale / 32), 1) * 32 for side in page.shape[::-1]]
    seen = cv2.resize(page, size, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_LINEAR)
    session = _session()
    pixels = np.repeat((seen.astype(np.float32) / 127.5 - 1)[None, None], 3, axis=1)
    chances = session.run(None, {session.get_inputs()[0].name: pixels})[0][0, 0]
    cores = cv2.dilate((chances > CORE).astype(np.uint8), np.ones((2, 2), np.uint8))
    for outline in cv2.findContours(cores, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        centre, (width, height), angle = cv2.minAreaRect(outline)
        left, top, columns, rows = cv2.boundingRect(outline)
        area = np.s_[top : top + rows, left : left + columns]
        if min(width, height) < 3 or chances[area][cores[area] > 0].mean() < SURE:
            continue
        margin = GROWTH * width * height / (width + height)
        corners = cv2.boxPoints((centre, (width + margin, height + margin), angle)) * np.divide(page.shape[::-1], size)
        runs = np.roll(corners, -1, axis=0) - corners
        yield np.roll(corners, -int((runs[:, 0] / np.linalg.norm(runs, axis=1)).argmax()), axis=0).astype(np.float32)


def _cut(page: Grey, corners: NDArray[np.float32]) -> Grey:
    width, height = (max(round(float(np.linalg.norm(corners[end] - corners[0]))), 2) for end in (1, 3))
    matrix = cv2.getAffineTransform(corners[[0, 1, 3]], np.array([[0, 0], [width, 0], [0, height]], np.float32))
    cut = cv2.warpAffine(page, matrix, (width, height), flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
    return np.asarray(cut, np.uint8)


@cache
def _session() -> Any:
    return open_session(bundled(DETECTION).read_bytes(), arena=False)
