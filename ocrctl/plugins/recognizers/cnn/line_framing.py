"""Normalise a line for the network: straighten it, deslant it, and give its letters one height and one width."""

from typing import NamedTuple

import cv2
import numpy as np

from ocrctl import InputError
from ocrctl.toolkit.vision import Ink
from ocrctl.toolkit.vision._ink import INKED, resized

HEIGHT, MIDDLE = 48, 26  # rows of the input, and the one that runs through the middle of the small letters
STRIDE = 6  # columns of the input to a frame of the output
SPREAD = 6.2  # rows for one standard deviation of the strokes about that middle
PITCH = 10.8  # columns from one downstroke to the next
STEEPEST = 0.15  # the slope of a line, as rows a column
SIZE = 7.0  # the spread, in pixels, at which a line is measured. A much larger or smaller one is resized.
LONGEST = 9000  # columns of the input: some 600 letters

_FROM_MIDDLE = np.arange(HEIGHT, dtype=np.float32)[:, None] - MIDDLE
ROWS = _FROM_MIDDLE / SPREAD * (1 + 0.3 * (_FROM_MIDDLE / 24) ** 2)
"""How many spreads each row lies below the middle. Ascenders and descenders are squeezed: they hold less detail."""


class CentreLine(NamedTuple):
    """The centre line, slant and scale of a text line in its image."""

    ink: Ink
    columns: Ink
    """For each column of the network's input, its x position in the ink."""
    middles: Ink
    """For each column of the network's input, the y position of the middle of the x-height band."""
    spread: float
    slant: float
    share: float
    """How much of the image's writing belongs to this line."""

    def sampled(self, across: Ink | float = 0.0, down: Ink | float = 0.0) -> Ink:
        """Resample the network's input. `across` and `down` displace each pixel's source, in units of the spread."""
        rows = ROWS + down
        xs = self.columns + self.spread * (self.slant * rows + across)
        ys = self.middles + self.spread * rows
        return np.asarray(cv2.remap(self.ink, xs.astype(np.float32), ys.astype(np.float32), cv2.INTER_LINEAR))


def trace_line(ink: Ink) -> CentreLine:
    """Trace the image's strongest text line."""
    sides = _sides(ink)
    middles, spread = _straight(sides)
    if not 0.5 < spread / SIZE < 1.35:
        _refuse_if_long(ink.shape[1] * SIZE / spread / 3)  # gaps may yet be closed, but OpenCV has a limit
        ink = resized(ink, SIZE / spread)
        sides = _sides(ink)
        middles, spread = _straight(sides)
    middles, spread = _bent(sides, middles, spread)
    band = _band(ink, middles, 2.5 * spread)
    share = float(_band(sides, middles, 4.5 * spread).sum() / (sides.sum() + 1e-6))
    columns = _columns(band, spread)
    _refuse_if_long(len(columns))
    along = np.interp(columns, np.arange(len(middles)), middles).astype(np.float32)
    return CentreLine(ink, columns, along, spread, _slant(band), share)


def _refuse_if_long(columns: float) -> None:
    if columns > LONGEST:
        raise InputError("a line is too long to read; cut it into pieces of a few hundred letters")


def _sides(ink: Ink) -> Ink:
    """Return the vertical edges of strokes. Ruled lines have none, and noise has only faint ones."""
    return np.asarray(np.maximum(np.abs(cv2.Sobel(ink, -1, 1, 0, scale=0.25)) - 0.15, 0), np.float32)


def _straight(sides: Ink) -> tuple[Ink, float]:
    """Return the straight line of greatest stroke density, as a row for each column, and the spread about it."""
    height, width = sides.shape
    count = min(width, 16)
    strips = cv2.resize(sides, (count, height), interpolation=cv2.INTER_AREA)
    strips = np.pad(cv2.GaussianBlur(strips, (1, 0), 0, sigmaY=1.5), ((height, height), (0, 0)))
    places = (np.arange(count) + 0.5) / count - 0.5
    rises = np.linspace(-1, 1, 41) * min(STEEPEST * width, height)
    rows = np.arange(height, 2 * height)[:, None] + np.rint(rises[:, None, None] * places).astype(int)
    profiles = strips[rows, np.arange(count)].sum(axis=2)
    best = int(((profiles**2).sum(axis=1) * (1 - 2 * (rises / width) ** 2)).argmax())
    rows, profile = np.arange(height), profiles[best] + 1e-9
    # The edges of a crop hold parts of its neighbours, so the middle is favoured.
    middle = float((np.convolve(profile, np.ones(5))[2:-2] * (1.3 - np.abs(2 * rows / height - 1))).argmax())
    low = np.flatnonzero(profile < 0.35 * profile[int(middle)])
    spread = max((low[low > middle].min(initial=height) - low[low < middle].max(initial=-1)) / 3, 1.5)
    for _ in range(4):
        weights = profile * np.exp(-(((rows - middle) / (2.6 * spread)) ** 4))
        middle = float(np.average(rows, weights=weights))
        spread = max(1.05 * float(np.average((rows - middle) ** 2, weights=weights)) ** 0.5, 1.5)
    return (middle + rises[best] * (np.arange(width) / width - 0.5)).astype(np.float32), spread


def _bent(sides: Ink, middles: Ink, spread: float) -> tuple[Ink, float]:
    """Refine a straight centre line into a curve that follows the words, and return it with the new spread."""
    band = _band(sides, middles, 4 * spread)
    rows = np.arange(len(band), dtype=np.float32) - len(band) // 2
    window = np.exp(-((rows / (2.6 * spread)) ** 4))
    mass, moment, square = np.stack([window, window * rows, window * rows**2]) @ band
    shift = _smooth(moment, 24 * spread) / (_smooth(mass, 24 * spread) + 0.1 * mass.mean() + 1e-6)
    variance = (square - 2 * shift * moment + shift**2 * mass).sum() / (mass.sum() + 1e-6)
    return middles + shift, max(1.05 * float(abs(variance)) ** 0.5, 0.7 * spread)


def _smooth(values: Ink, reach: float) -> Ink:
    size = int(reach) | 1, 1
    return np.asarray(cv2.blur(cv2.blur(values[None], size), size)[0], np.float32)


def _band(image: Ink, middles: Ink, reach: float) -> Ink:
    """Return the rows within `reach` of a centre line, straightened."""
    ys = middles + np.arange(-int(reach), int(reach) + 1, dtype=np.float32)[:, None]
    xs = np.tile(np.arange(len(middles), dtype=np.float32), (len(ys), 1))
    return np.asarray(cv2.remap(image, xs, ys, cv2.INTER_LINEAR), np.float32)


def _slant(band: Ink) -> float:
    """Return the shear, in columns per row, along which the ink changes least."""
    smooth = cv2.GaussianBlur(band, (5, 5), 1)
    across, down = cv2.Sobel(smooth, -1, 1, 0), cv2.Sobel(smooth, -1, 0, 1)
    return float(np.clip(-1.3 * (across * down).sum() / ((across * across).sum() + 1e-6), -1.2, 1.2))


def _columns(band: Ink, spread: float) -> Ink:
    """Return sampling positions along the line that even out cramped and wide writing, and shorten long gaps."""
    unruled = band - cv2.blur(cv2.erode(band, np.ones((1, int(12 * spread) | 1), np.uint8)), (3, 1))
    inked = unruled.max(axis=0) > INKED
    marks = np.flatnonzero(inked) if inked.any() else np.arange(len(inked))
    near = cv2.dilate(inked[None].astype(np.uint8), np.ones((1, int(4 * spread) | 1), np.uint8))[0]
    lengths = np.cumsum(np.where(near, 1, 0.1)[marks[0] : marks[-1] + 1])
    body = band[len(band) // 2 - int(spread) : len(band) // 2 + int(spread) + 1] > INKED * 0.7
    strokes = (body[:, 1:] > body[:, :-1]).sum() / len(body)
    # A few strokes say little about the hand, so they are mixed with the width that goes with their height.
    usual = SPREAD / spread
    scale = (PITCH * strokes + 12 * spread * usual) / (lengths[-1] + 12 * spread)
    scale = float(np.clip(scale**0.75 * usual**0.25, usual / 2, 2.5 * usual))
    margin = 1.5 * STRIDE / scale
    frames = round((lengths[-1] + 2 * margin) * scale / STRIDE)
    wanted = np.linspace(-margin, lengths[-1] + margin, STRIDE * frames)
    places = np.arange(marks[0], marks[-1] + 1)
    columns = np.interp(
        wanted, np.r_[-margin, lengths, wanted[-1]], np.r_[marks[0] - margin, places, marks[-1] + margin]
    )
    return np.asarray(columns, np.float32)
