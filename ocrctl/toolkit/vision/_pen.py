"""Synthesise hand-printed capitals, digits and punctuation from randomly perturbed pen strokes."""

import unicodedata

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrctl.toolkit.vision._ink import Ink, resized

SIZE = 32  # pixels from the top of a capital to the baseline
TOP = 16  # pixels above a capital, for accents
HEIGHT = 64

# The ways to write each character, the plainest first. A point is two digits: across, and down from 0 at the top of a
# capital to 8 on the baseline. Strokes are parted by commas; `~` makes one a curve.
SHAPES = {
    "A": ["08 30 68, 15 55", "~08 02 20 40 52 58, 05 55", "08 40 58, 05 64"],
    "B": ["00 08, ~00 40 52 33 14, ~14 44 56 48 08", "10 18, ~01 30 51 43 24 55 57 38 07"],
    "C": ["~51 30 11 04 17 38 57", "~40 11 05 18 58"],
    "D": ["00 08, ~00 31 54 47 08", "10 18, ~00 40 63 56 38 08"],
    "E": ["50 00 08 58, 04 44", "~51 30 11 13 34, ~34 15 07 28 57", "00 08, 00 50, 04 44, 08 57"],
    "F": ["50 00 08, 04 44", "10 18, 00 60, 04 44"],
    "G": ["~51 30 11 04 17 38 57 55, 35 65", "~40 11 05 18 47 55 25", "~50 11 04 16 35 54, 34 54 58"],
    "H": ["00 08, 50 58, 04 54"],
    "I": ["00 08", "20 28, 00 40, 08 48"],
    "J": ["~40 45 37 28 06", "10 60, ~40 45 37 28 06"],
    "K": ["00 08, 50 05, 14 58", "00 08, 40 04 58"],
    "L": ["00 08 58", "10 08 47"],
    "M": ["08 00 35 60 68", "08 10 37 60 78", "08 00 32 60 68", "08 00, ~00 21 32 41 60, 60 68"],
    "N": ["08 00 58 50", "08 10 47 60"],
    "O": ["~30 11 04 17 38 57 64 51 30", "~40 11 05 28 56 53 30 21"],
    "P": ["00 08, ~00 40 52 44 05", "10 18, ~01 30 51 43 14"],
    "Q": ["~30 11 04 17 38 57 64 51 30, 35 68", "~30 11 04 17 38 57 64 51 30, 46 59"],
    "R": ["00 08, ~00 40 52 33 04, 14 58", "~08 02 20 41 33 14, 14 58"],
    "S": ["~51 30 01 13 44 56 38 07", "~50 20 12 45 47 08"],
    "T": ["00 60, 30 38"],
    "U": ["~00 05 17 38 57 55 50", "~00 05 18 47 50, 50 58"],
    "V": ["00 38 60", "00 28 60"],
    "W": ["00 28 43 68 80", "~00 06 28 44, ~44 68 86 80"],
    "X": ["00 58, 50 08"],
    "Y": ["00 34 60, 34 38", "00 34, 50 18", "~00 13 34 50, 50 38"],
    "Z": ["00 50 08 58", "00 50 08 58, 14 44"],
    "0": ["~20 01 04 07 28 47 44 41 20", "~30 11 05 18 37 43 30 11"],
    "1": ["10 08", "03 30 38", "02 20 28, 08 48", "06 40 38"],
    "2": ["~02 10 30 42 35 08, 08 58", "~01 20 41 35 18 07 16 38 58"],
    "3": ["~01 20 41 33 14, ~14 34 46 28 07", "00 40 13, ~13 44 46 28 07"],
    "4": ["10 05 55, 41 48", "48 40 05 65", "30 06 56, 44 38", "20 04 44 38"],
    "5": ["50 10 03, ~03 33 55 47 28 07", "~10 13 34 46 28 07, 11 60"],
    "6": ["~40 12 05 18 37 45 24 06", "~30 03 07 28 46 34 16"],
    "7": ["00 50 28", "00 40 28, 14 54", "02 00 50 38", "01 40 38, 05 64"],
    "8": ["~41 20 01 13 35 47 28 07 15 33 41", "~20 01 13 33 41 20, ~24 06 28 46 24"],
    "9": ["~41 20 02 14 33 41, 41 38", "~41 20 02 14 43 41, ~41 45 37 18 07"],
    "-": ["04 44", "05 34"],
    "'": ["10 02", "00 02"],
    ".": ["08 08"],
    ",": ["17 09", "~17 18 09"],
    "/": ["40 09", "50 08"],
    ":": ["03 03, 07 07"],
    "+": ["04 44, 22 26"],
    "(": ["~20 03 06 29"],
    ")": ["~00 23 26 09"],
    "@": ["~53 33 25 36 53 56 66 73 50 21 04 17 48 68"],
    "$": ["~51 31 02 14 44 56 37 06, 30 39", "~51 31 02 14 44 56 37 06, 20 29, 40 39"],
    "€": ["~61 40 21 14 27 48 67, 03 43, 05 45"],
    "£": ["~51 30 22 26 08, 08 58, 04 44"],
}
# Accents, on the same grid but two steps higher than a capital; the cedilla hangs below.
ACCENTS = {
    "\u0301": "22 40",
    "\u0300": "20 42",
    "\u0302": "12 30 52",
    "\u0303": "~02 20 42 60",
    "\u0308": "11 11, 51 51",
    "\u0307": "31 31",
    "\u0327": "~30 31 42 23",
}
CEDILLA = "\u0327"


class Pen:
    """A synthetic writer, with its own letter shapes, letter width, stroke width and tremor.

    Args:
        dice: The random generator from which the writer's style and each glyph's variation are drawn.
        neat: Use the plainest shapes and little variation.
    """

    def __init__(self, dice: np.random.Generator, *, neat: bool = False) -> None:
        self._rng = dice
        self._choice = dict(zip(SHAPES, np.zeros(len(SHAPES)) if neat else dice.random(len(SHAPES)), strict=True))
        self._width = dice.uniform(0.85, 1.05) if neat else dice.uniform(0.65, 1.35)
        self._shake = 0.15 if neat else dice.uniform(0.15, 0.45)
        self._thickness = int(dice.integers(2, 4 if neat else 5))

    def glyph(self, char: str) -> Ink | None:
        """Draw one character: a capital, a digit or a punctuation mark, with any accents.

        Returns:
            float32 ink that is 64 rows high and as wide as the glyph, or None if there is no shape for the character.
        """
        base, *accents = list(unicodedata.normalize("NFD", char))
        if base not in SHAPES or not ACCENTS.keys() >= set(accents):
            return None
        shapes = SHAPES[base]
        return self.accented(self._drawn(shapes[int(self._choice[base] * len(shapes))], TOP), "".join(accents))

    def accented(self, glyph: Ink, accents: str) -> Ink:
        """Return a glyph of 64 rows with the given combining accents drawn on it."""
        for accent in accents:
            rows = np.flatnonzero(glyph.max(axis=1) > 0.3)
            top = rows[-1] if accent == CEDILLA else rows[0] - self._rng.integers(9, 14)
            mark = self._drawn(ACCENTS[accent], max(int(top), 1), self._rng.uniform(0.65, 1.0))
            width = max(glyph.shape[1], mark.shape[1])
            glyph = np.maximum(*(_centred(part, width) for part in (glyph, mark)))
        return glyph

    def _drawn(self, shape: str, top: int, scale: float = 1.0) -> Ink:
        canvas = np.zeros((HEIGHT, 2 * SIZE), np.uint8)
        sway = self._rng.normal(0, self._shake, (10, 10, 2))  # by point of the grid, so that joined strokes stay so
        for stroke in shape.split(", "):
            grid = np.array([divmod(int(point), 10) for point in stroke.lstrip("~").split()])
            points = grid + sway[grid[:, 0], grid[:, 1]] + self._rng.normal(0, self._shake / 3, grid.shape)
            points = _curve(points) if stroke.startswith("~") else points
            pixels = points * (self._width, 1) * (SIZE / 8 * scale) + (8, top)
            is_dot = bool((grid == grid[0]).all())
            path = np.round(pixels * 16).astype(np.int32)
            cv2.polylines(canvas, [path], False, 255, self._thickness - 1 + 2 * is_dot, cv2.LINE_AA, 4)
        left, _, width, _ = cv2.boundingRect(canvas)
        return np.asarray(canvas[:, left : left + max(width, 1)] / 255, np.float32)


def write(text: str, seed: int = 0, height: int = 64) -> NDArray[np.uint8]:
    """Draw text in neat synthetic capitals.

    Args:
        text: Letters, digits, spaces and common punctuation.
        seed: The same seed gives the same image.
        height: The image's height in pixels. A capital is half as high.

    Returns:
        uint8 grey levels of shape (height, width), dark on white.

    Raises:
        ValueError: There is no shape for one of the characters.
    """
    rng = np.random.default_rng(seed)
    pen = Pen(rng, neat=True)
    pieces = [np.zeros((HEIGHT, SIZE // 2), np.float32)]
    for char in unicodedata.normalize("NFC", text.upper()):
        glyph = np.zeros((HEIGHT, SIZE * 2 // 3), np.float32) if char == " " else pen.glyph(char)
        if glyph is None:
            raise ValueError(f"the pen has no shape for {char!r}")
        pieces += [np.roll(glyph, rng.integers(-1, 2), axis=0), np.zeros((HEIGHT, rng.integers(6, 10)), np.float32)]
    line = resized(np.hstack([*pieces, pieces[0]]), height / HEIGHT)
    return np.asarray(255 - 235 * line).astype(np.uint8)


def _centred(glyph: Ink, width: int) -> Ink:
    spare = width - glyph.shape[1]
    return np.pad(glyph, ((0, 0), (spare // 2, spare - spare // 2)))


def _curve(points: NDArray[np.float64]) -> NDArray[np.float64]:
    """Interpolate a smooth curve through the points by four-point subdivision."""
    for _ in range(2):
        padded = np.vstack([2 * points[0] - points[1], points, 2 * points[-1] - points[-2]])
        finer = np.empty((2 * len(points) - 1, 2))
        finer[::2], finer[1::2] = points, (9 * (padded[1:-2] + padded[2:-1]) - padded[:-3] - padded[3:]) / 16
        points = finer
    return points
