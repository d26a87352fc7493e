"""Crop from a page image the lines that a change to its text touches."""

import math
from collections.abc import Sequence

import numpy as np
from rapidfuzz import fuzz, process

from ocrctl.core.contracts.protocols import Image
from ocrctl.core.contracts.records import Corners, FieldResult

MARGIN = 0.08  # of a line's height
SIMILAR = 70  # percent: two readings that are so alike are of the same line


def text_lines(text: str) -> list[str]:
    """The lines that are not blank."""
    return [line for line in text.split("\n") if line.strip()]


def touched_lines(field: FieldResult, change: int) -> slice:
    """Which of the field's `text_lines` a change lies in."""
    start, end, *_ = (field.changes or ())[change]
    first, last = (len(text_lines(field.read[:place])) for place in (start + 1, end))
    return slice(max(first - 1, 0), max(last, 1))


def match_lines(read: Sequence[str], found: Sequence[tuple[str, Corners]]) -> list[Corners | None]:
    """For each line that the results have, the corners of the same line in a new reading of the page, if it has it."""
    texts = [text for text, _ in found]
    if len(read) == len(found) and fuzz.ratio("\n".join(read), "\n".join(texts)) >= SIMILAR:
        return [corners for _, corners in found]
    best = (process.extractOne(line, texts, scorer=fuzz.ratio, score_cutoff=SIMILAR) for line in read)
    return [found[each[2]][1] if each else None for each in best]


def segment_lines(image: Image, count: int) -> list[Corners | None]:
    """The corners of the lines, for a recognizer that gives none. They are trusted only if there are `count`."""
    from ocrctl.toolkit.vision import find_lines, page_ink  # OpenCV is slow to import

    lines = find_lines(ink := page_ink(image))
    return [line.corners(len(image) / len(ink)) for line in lines] if len(lines) == count else [None] * count


def crop_lines(image: Image, lines: Sequence[Corners | None]) -> Image:
    """Deskew some lines and stack them. Return the whole image if the position of any is unknown."""
    crops = [_deskewed(image, corners) for corners in lines if corners]
    if not crops or len(crops) < len(lines):
        return image
    width = max(crop.shape[1] for crop in crops)
    return np.vstack([np.pad(crop, ((0, 0), (0, width - crop.shape[1])), constant_values=255) for crop in crops])


def _deskewed(image: Image, corners: Corners) -> Image:
    from PIL import Image as Pillow

    origin, right, _, below = np.nan_to_num(corners).clip(-max(image.shape), 2 * max(image.shape))
    width, height = (min(max(math.dist(origin, end), 1), math.hypot(*image.shape)) for end in (right, below))
    across, down, margin = (right - origin) / width, (below - origin) / height, MARGIN * height
    matrix = np.column_stack([across, down, origin - margin * (across + down)]).ravel().tolist()
    size = round(width + 2 * margin), round(height + 2 * margin)
    page = Pillow.fromarray(image)
    return np.asarray(page.transform(size, Pillow.Transform.AFFINE, matrix, Pillow.Resampling.BICUBIC, fillcolor=255))
