"""Normalise the image of one line for the feature network: contrast, crop, height and width."""

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrctl.toolkit.vision import to_ink
from ocrctl.toolkit.vision._ink import INKED, resized, upright_tones
from ocrctl.toolkit.vision._ppocr import HEIGHT, MAX_WIDTH, STRIDE, Grey

Mask = NDArray[np.uint8]

WORKING_HEIGHT = 128
MARGIN = 0.07  # above and below the writing, as a share of its height
GAP = 0.3  # blank runs wider than this share of the height are shortened
PITCH = 8.5, 13.5  # the least and the most pixels of width for each stroke that a row crosses
TALL_INITIAL = 1.25
STRETCH = 0.72, 1.45


def frame_line(image: Grey) -> Grey:
    """The writing, dark on white, `HEIGHT` high and a multiple of `STRIDE` wide.

    The network's cost grows with the width and it gives one frame for each `STRIDE` pixels, so wide gaps and wide
    letters are narrowed, and cramped writing is stretched.
    """
    if len(image) > WORKING_HEIGHT:
        image = resized(image, max(WORKING_HEIGHT / len(image), min(1.0, 1200 / image.shape[1])))
    image = full_contrast(image)
    mask = _writing_mask(image)
    if not mask.any():
        return np.full((HEIGHT, 2 * STRIDE), 255, np.uint8)
    top, bottom = _rows(mask)
    margin = round(MARGIN * (bottom - top))
    image = np.pad(image, ((margin, margin), (0, 0)), constant_values=255)[top : bottom + 2 * margin]
    mask = mask[top:bottom]
    columns = _columns(mask, len(image))
    natural = len(columns) * HEIGHT / len(image)
    strokes = _crossings(mask)
    width = np.clip(np.clip(natural, PITCH[0] * strokes, PITCH[1] * strokes), *np.multiply(STRETCH, natural))
    size = int(np.clip(round(width / STRIDE), 1, MAX_WIDTH // STRIDE)) * STRIDE, HEIGHT
    method = cv2.INTER_AREA if len(image) > HEIGHT else cv2.INTER_CUBIC
    scaled = cv2.resize(np.ascontiguousarray(image[:, columns]), size, interpolation=method)
    return np.pad(np.asarray(scaled, np.uint8), ((0, 0), (STRIDE // 2, STRIDE // 2)), constant_values=255)


def full_contrast(image: Grey) -> Grey:
    """Dark on light, with the paper white under any lighting and the darkest ink black."""
    image = upright_tones(image)
    small = resized(image, min(1.0, 24 / min(image.shape)))
    closed = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((13, 13), np.uint8), borderType=cv2.BORDER_REPLICATE)
    paper = cv2.resize(cv2.blur(closed, (9, 9)), image.shape[::-1], interpolation=cv2.INTER_LINEAR)
    darkness = 1 - image / np.maximum(paper, 1).astype(np.float32)
    ordered = np.sort(darkness, axis=None)
    ground = max(float(ordered[int(0.4 * len(ordered))]), 0.0)
    marked = ordered[np.searchsorted(ordered, (ground + ordered[-1]) / 2) :]
    ink = max(float(marked[int(0.8 * len(marked))]) if len(marked) else 0.0, ground + 0.12)
    return np.asarray(255 * (1 - np.clip((darkness - ground) / (ink - ground), 0, 1)), np.uint8)


def has_tall_initial(image: Grey) -> bool:
    """Tell whether the first letter stands well above the others, as in Cox, whose letters all look like capitals."""
    boxes = cv2.connectedComponentsWithStats((to_ink(image) > INKED).astype(np.uint8))[2][1:]
    heights = boxes[np.argsort(boxes[:, cv2.CC_STAT_LEFT]), cv2.CC_STAT_HEIGHT]
    letters = heights[heights >= 0.5 * np.quantile(heights, 0.8)] if len(heights) else heights
    return len(letters) > 1 and bool(letters[0] > TALL_INITIAL * np.median(letters[1:]))


def _writing_mask(image: Grey) -> Mask:
    """Where there is ink, less long ruled lines and specks. Faint strokes count if they are on clean paper."""
    darkness = 255 - image
    grain = int(np.partition(darkness, int(0.6 * darkness.size), axis=None)[int(0.6 * darkness.size)])
    mask = (darkness > min(56 + 3 * grain, 128)).astype(np.uint8)
    length = max(2 * len(mask), 48) | 1
    rules = cv2.morphologyEx(mask, cv2.MORPH_OPEN, np.ones((1, length), np.uint8), borderValue=0)
    if rules.any():
        mask = (mask > cv2.dilate(rules, np.ones((3, 5), np.uint8))).astype(np.uint8)
    _, labels, boxes, _ = cv2.connectedComponentsWithStats(mask)
    kept = boxes[:, cv2.CC_STAT_AREA] > max(1, (len(mask) / 32) ** 2)
    kept[0] = False
    return np.asarray(kept[np.asarray(labels, np.intp)], np.uint8)


def _rows(mask: Mask) -> tuple[int, int]:
    """The first row of the writing and the one after its last. Slivers of a neighbouring line are left out."""
    height, profile = len(mask), mask.sum(axis=1)
    edges = np.flatnonzero(np.diff(profile > 0, prepend=False, append=False)).reshape(-1, 2)
    top, bottom = max(edges, key=lambda band: profile[band[0] : band[1]].sum())
    tallest = int((edges[:, 1] - edges[:, 0]).max())
    for start, stop in edges:
        gap = max(start - bottom, top - stop)
        cut_off = (start == 0 or stop == height) and gap > 0.25 * tallest
        if stop - start >= 0.6 * tallest or (gap < 0.5 * tallest and not cut_off):
            top, bottom = min(top, start), max(bottom, stop)
    spare = max(min(height, 12) - (bottom - top), height // 4 - (bottom - top), 0) // 2  # a dash is not blown up
    return max(int(top - spare), 0), min(int(bottom + spare), height)


def _columns(mask: Mask, height: int) -> NDArray[np.intp]:
    """The columns to keep: those from the first ink to the last, with wide gaps shortened but still in order."""
    inked = np.flatnonzero(mask.any(axis=0))
    kept = np.zeros(mask.shape[1], bool)
    kept[max(inked[0] - 2, 0) : inked[-1] + 3] = True
    for place in np.flatnonzero(np.diff(inked) > GAP * height + 2):
        start, stop = inked[place], inked[place + 1]
        half = round(min(GAP * height + 0.3 * (stop - start - GAP * height), 0.8 * height) / 2)
        kept[start + half + 1 : stop - half] = False
    return np.flatnonzero(kept)


def _crossings(mask: Mask) -> float:
    """How many strokes the busiest rows cross: about two for each character."""
    starts = (mask[:, 1:] > mask[:, :-1]).sum(axis=1) + mask[:, 0]
    return float(np.sort(starts)[-max(len(starts) // 6, 1) :].mean()) + 1
