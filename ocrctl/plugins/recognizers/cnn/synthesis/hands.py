"""Sources of glyphs for synthetic fields: a real writer's samples, a font, or the synthetic pen."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ocrctl import InputError, Sample
from ocrctl.toolkit.vision import Ink, Pen
from ocrctl.toolkit.vision._pen import ACCENTS, HEIGHT, SIZE, TOP

Hand = Callable[[str], Ink | None]
"""Gives a character as `Pen.glyph` does."""

SHORT, HANGING = "acemnorsuvwxz", "gpqy"


class Writers:
    """Samples of single characters, by writer."""

    def __init__(self, samples: Sequence[Sample]) -> None:
        self._all: dict[str, list[Sample]] = defaultdict(list)
        own: dict[str, dict[str, list[Sample]]] = defaultdict(lambda: defaultdict(list))
        for sample in samples:
            self._all[sample.label].append(sample)
            own[sample.writer][sample.label].append(sample)
        self._own = list(own.values())

    def __bool__(self) -> bool:
        return bool(self._own)

    def hand(self, rng: np.random.Generator) -> Hand:
        """Return a random writer's hand, which borrows another's glyph for any character that it lacks."""
        own = self._own[rng.integers(len(self._own))]
        edge, softness = rng.uniform(0.25, 0.6), rng.uniform(0.2, 0.7)
        unevenness, small = rng.uniform(0.03, 0.14), rng.uniform(0.6, 0.9)

        def glyph(char: str) -> Ink | None:
            samples = own.get(char) or self._all.get(char)
            if not samples:
                return None
            image = samples[rng.integers(len(samples))].image
            ink = (image.max() - image).astype(np.float32) / max(int(np.ptp(image)), 1)
            left, top, width, height = cv2.boundingRect((ink > 0.3).astype(np.uint8))
            if not height:
                return None
            tall = SIZE * (small if char in SHORT else 1) * np.clip(rng.normal(1, unevenness), 0.7, 1.3)
            scale = min(tall / height, 1.6 * SIZE / width)
            crop = np.pad(ink, 1)[top : top + height + 2, left : left + width + 2]
            crop = cv2.resize(crop, None, fx=scale, fy=scale, interpolation=cv2.INTER_CUBIC)
            crop = np.clip((crop - edge) / softness + 0.5, 0, 1) * (crop > 0.1)
            drop = SIZE * 0.3 * rng.random() if char in HANGING else 0
            return _placed(crop.astype(np.float32), round(TOP + SIZE + drop + scale) - len(crop))

        return glyph


@cache
def font_hand(name: str | None) -> Hand:
    """Return a hand that draws with a font, given by its path or file name. None gives Pillow's default font."""

    def load(size: float) -> ImageFont.FreeTypeFont:
        font = ImageFont.truetype(name, size) if name else ImageFont.load_default(size)
        assert isinstance(font, ImageFont.FreeTypeFont)
        return font

    try:
        _, top, _, bottom = load(100).getbbox("H", anchor="ls")
    except OSError:
        raise InputError(f"cannot open the font {name}") from None
    font = load(100 * SIZE / max(bottom - top, 20))

    @cache
    def drawn(char: str) -> Ink:
        canvas = Image.new("L", (3 * SIZE, HEIGHT))
        ImageDraw.Draw(canvas).text((SIZE // 2, TOP + SIZE), char, 255, font, anchor="ls")
        return _placed(np.asarray(canvas, np.float32) / np.float32(255), 0)

    def glyph(char: str) -> Ink | None:
        is_missing = not drawn(char).any() or np.array_equal(drawn(char), drawn("\uffff"))
        return None if is_missing else drawn(char)

    return glyph


def spell(char: str, hands: Sequence[Hand], pen: Pen) -> Ink | None:
    """Draw a character with the first hand that has it. The pen adds any accent that the hand lacks."""
    base, *accents = list(unicodedata.normalize("NFD", char))
    for hand in hands:
        if (glyph := hand(char)) is not None:
            return glyph
        if accents and ACCENTS.keys() >= set(accents) and (glyph := hand(base)) is not None and glyph.max() > 0.3:
            return pen.accented(glyph, "".join(accents))
    return pen.glyph(char.upper())


def _placed(crop: Ink, top: int) -> Ink:
    """Place a crop at row `top` of a glyph's frame, with no empty column beside it."""
    left, _, width, _ = cv2.boundingRect((crop > 0.2).astype(np.uint8))
    glyph = np.zeros((HEIGHT, max(width, 1)), np.float32)
    top = min(max(top, 0), max(HEIGHT - len(crop), 0))
    glyph[top : top + len(crop)] = crop[:HEIGHT, left : left + max(width, 1)]
    return glyph
