"""Data augmentation for glyphs: other pens and slants, accents, and missegmented crops as negative examples."""

from collections.abc import Callable
from typing import Any

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ocrctl.toolkit.vision._glyphs import trimmed
from ocrctl.toolkit.vision._ink import Ink, resized

SIZE = 32  # a glyph is enlarged to about this many pixels before its strokes are changed

ACCENTS = (  # the points of each stroke, in a box of side 1, from the top left
    [[(0.3, 1), (0.8, 0)]],
    [[(0.2, 0), (0.7, 1)]],
    [[(0.1, 1), (0.5, 0), (0.9, 1)]],
    [[(0, 0.9), (0.15, 0.35), (0.3, 0.25), (0.7, 0.75), (0.85, 0.65), (1, 0.1)]],
    [[(0, 0.6), (1, 0.5)]],
    [[(0.15, 0.5), (0.2, 0.7)], [(0.8, 0.5), (0.85, 0.7)]],
    [[(0.5, 0), (0.45, 0.35), (0.7, 0.6), (0.6, 0.9), (0.3, 1)]],  # the last one hangs below
)


def restyled(crop: Ink, rng: Generator) -> Ink:
    """Return the glyph with a random slant, rotation and width, and often a thinner or thicker stroke."""
    slant, tilt, stretch = rng.normal(0, (0.16, 0.06, 0.13))
    turn = np.array([[np.exp(stretch), slant - tilt], [tilt, 1]]) * SIZE / max(crop.shape)
    extent = np.abs(turn) @ crop.shape[::-1] + 6
    shift = (extent - 1) / 2 - turn @ (np.array(crop.shape[::-1]) - 1) / 2
    size = round(extent[0]), round(extent[1])
    if max(crop.shape) > 1.5 * SIZE:  # sampling alone would miss fine strokes
        return restyled(resized(crop, SIZE / max(crop.shape)), rng)
    ink: NDArray[Any] = cv2.warpAffine(crop, np.column_stack([turn, shift]), size)
    ink /= max(float(ink.max()), 1e-6)
    pen = rng.random()
    if pen < 0.45:  # keep the ridge of each stroke, however faint the stroke
        ink = cv2.GaussianBlur(ink, (5, 5), 1.0)
        ridge = ink / np.maximum(cv2.dilate(ink, np.ones((3, 3), np.uint8)), 0.3)
        ink = np.clip((ridge - rng.uniform(0.62, 0.8)) / 0.2, 0, 1) * np.minimum(2.5 * ink, 1)
    elif pen < 0.62:
        ink = np.clip((ink - rng.uniform(0.1, 0.4)) * 3, 0, 1)
    elif pen < 0.66:
        ink = cv2.dilate(ink, np.ones((2, 2), np.uint8))
    return trimmed(ink.astype(np.float32))


def rescanned(crop: Ink, rng: Generator) -> Ink:
    """Return the crop, downsampled half of the time."""
    if rng.random() < 0.5:
        return crop
    small = resized(crop, rng.uniform(12, 24) / SIZE)
    return np.asarray(np.minimum(small / max(float(small.max()), 1e-6) * rng.uniform(1, 1.4), 1), np.float32)


def accented(glyph: Ink, accent: int, rng: Generator) -> Ink:
    """Add one of the `ACCENTS` to a glyph from `restyled`."""
    height, width = glyph.shape
    box = np.array([max(width, 14) * rng.uniform(0.5, 1), SIZE * rng.uniform(0.12, 0.3)])
    ink = np.pad(glyph, SIZE // 2 + 4)
    top = height - 1 if accent == len(ACCENTS) - 1 else -box[1] - rng.uniform(2, 8)
    corner = SIZE // 2 + 4 + np.array([(width - box[0]) / 2 + rng.normal(0, 2.5), top])
    strokes = [corner + box * rng.normal(stroke, 0.07) for stroke in ACCENTS[accent]]
    return trimmed(np.maximum(ink, _drawn(ink.shape, strokes, rng)))


def dotted(glyph: Ink, rng: Generator) -> Ink:
    """Add a dot or a small ring above a glyph from `restyled`, as many people do to a capital I."""
    ink = np.pad(glyph, 16)
    centre = np.array([16 + glyph[:4].sum(axis=0).argmax() + rng.normal(0, 2), rng.uniform(5, 11)])
    angles = np.linspace(0, 2 * np.pi, 8)
    ring = centre + rng.uniform(0.3, 3) * np.column_stack([np.cos(angles), np.sin(angles)])
    return trimmed(np.maximum(ink, _drawn(ink.shape, [ring], rng)))


def crowded(glyph: Ink, neighbour: Ink, rng: Generator) -> Ink:
    """Simulate a slightly wrong cut: add a sliver of the neighbour, or remove one. The glyph still counts as whole."""
    sliver = int(rng.integers(1, 4))
    match rng.integers(3):
        case 0:
            return _joined(glyph, neighbour[:, :sliver], rng)
        case 1:
            return _joined(neighbour[:, -sliver:], glyph, rng)
    return glyph if glyph.shape[1] < 18 else glyph[:, sliver:] if rng.random() < 0.5 else glyph[:, :-sliver]


def miscut(glyph: Callable[[], Ink], rng: Generator) -> Ink:
    """Return a negative example: a scribble, specks, part of a glyph, or several. `glyph` returns a random one."""
    kind = rng.random()
    if kind < 0.1:
        return scribble(rng)
    if kind < 0.13:
        return _specks(rng)
    first = glyph()
    if kind < 0.4 and first.shape[1] > 0.6 * first.shape[0]:  # a piece of a narrow glyph looks like all of it
        return _piece(first, rng.random() < 0.5, rng)
    second = glyph()
    if kind < 0.65:
        pair = _joined(first, second, rng)
        return _joined(pair, glyph(), rng) if rng.random() < 0.15 else pair
    cut = rng.integers(3)  # a window over the end of the first, the start of the second, or both
    return _joined(
        first if cut == 0 else _piece(first, False, rng), second if cut == 1 else _piece(second, True, rng), rng
    )


def scribble(rng: Generator) -> Ink:
    """Draw a random tangle, zigzag or run of loops."""
    turns = int(rng.integers(8, 24))
    box = np.array([SIZE * rng.uniform(0.7, 2.5), SIZE])
    points = rng.random((turns, 2))
    if rng.random() < 0.4:
        points = rng.normal(np.column_stack([np.linspace(0.1, 0.9, turns), np.arange(turns) % 2 * 0.8 + 0.1]), 0.07)
    if rng.random() < 0.6:
        points = np.asarray(cv2.resize(points, (2, 6 * turns), interpolation=cv2.INTER_CUBIC))
    return trimmed(_drawn((SIZE + 8, round(box[0]) + 8), [4 + box * points], rng))


def _specks(rng: Generator) -> Ink:
    side = int(rng.integers(4, SIZE))
    strokes = [rng.normal(rng.uniform(0, side, 2), 0.8, (2, 2)) for _ in range(rng.integers(1, 6))]
    return trimmed(_drawn((side, side), strokes, rng))


def _piece(glyph: Ink, left: bool, rng: Generator) -> Ink:
    width = max(round(glyph.shape[1] * rng.uniform(0.3, 0.65)), 1)
    return glyph[:, :width] if left else glyph[:, -width:]


def _joined(first: Ink, second: Ink, rng: Generator) -> Ink:
    """Side by side: overlapping, touching or a little apart."""
    start = max(first.shape[1] + int(rng.integers(-3, 10)), 0)
    height = max(len(first), len(second)) + 5
    ink = np.zeros((height, max(first.shape[1], start + second.shape[1])), np.float32)
    for part, left in ((first, 0), (second, start)):
        bottom = height - int(rng.integers(6))
        place = ink[bottom - len(part) : bottom, left : left + part.shape[1]]
        np.maximum(place, part, out=place)
    return ink


def _drawn(shape: tuple[int, ...], strokes: list[NDArray[Any]], rng: Generator) -> Ink:
    page = np.zeros(shape, np.uint8)
    points = [np.round(16 * stroke).astype(np.int32) for stroke in strokes]
    cv2.polylines(page, points, False, (255,), int(rng.choice((1, 2, 2, 3))), cv2.LINE_AA, shift=4)
    return np.divide(page, 255, dtype=np.float32)
