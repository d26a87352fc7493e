"""The part of a page's image that a change to its text is about. OpenCV is imported with the first page."""

from functools import lru_cache

import numpy as np

from ocrctl.core.contracts import Image
from ocrctl.core.records import FieldResult


def line_of(image: Image, field: FieldResult, change: int) -> Image:
    """The lines that the change touches, or the whole image unless it splits into just the lines that were read."""
    start, end, *_ = (field.changes or ())[change]
    first, last, count = (_count(field.read[:place]) for place in (start + 1, end, len(field.read)))
    if count < 2 or len(boxes := _boxes(image.tobytes(), image.shape[1])) != count:
        return image
    corners = np.concatenate(boxes[max(first - 1, 0) : max(last, 1)], axis=1)
    (left, top), (right, bottom) = corners.min(axis=1), corners.max(axis=1)
    return image[top : bottom + 1, left : right + 1]


def _count(text: str) -> int:
    return sum(bool(line.strip()) for line in text.split("\n"))


@lru_cache(2)
def _boxes(pixels: bytes, width: int) -> list[np.ndarray]:
    """For each line, the columns and the rows of its corners. A page's lines are reviewed one after another."""
    from ocrctl.vision.page_lines import find_lines, page_ink

    ink = page_ink(np.frombuffer(pixels, np.uint8).reshape(-1, width))
    boxes = []
    for line in find_lines(ink):
        rows, columns = line.ink.shape
        corners = line.to_page @ [[0, columns, 0, columns], [0, 0, rows, rows], [1, 1, 1, 1]]
        boxes.append((corners * width / ink.shape[1]).clip(0).astype(int))
    return boxes
