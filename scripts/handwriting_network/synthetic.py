"""Synthetic fields, and the captions, boxes and combs that forms print round any writing."""

from collections.abc import Sequence
from functools import cache
from random import Random

import cv2
import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont
from values import Values

from ocrctl import Sample
from ocrctl.plugins.recognizers.auto.framing import full_contrast
from ocrctl.plugins.recognizers.cnn.synthesis.hands import Writers, font_hand, spell
from ocrctl.toolkit.vision import Ink, Pen
from ocrctl.toolkit.vision._degradation import repenned, scanned, warped
from ocrctl.toolkit.vision._ink import resized
from ocrctl.toolkit.vision._pen import HEIGHT, SIZE, TOP

JOINED_FONTS = ["DancingScript-Regular.otf", "Ecolier-court.ttf", "Kristi.ttf", "KaushanScript-Regular.otf"]
HAND_FONTS = ["Breip.ttf", "dkg.ttf", "dkgIt.ttf", "Rufscript010.ttf", "Delphine.ttf", "SteveHand.ttf"]
HAND_FONTS += ["KleeOne-Regular.ttf", "ComicNeue-Italic.otf", "YuseiMagic-Regular.ttf"]
PRINT_FONTS = [f"Liberation{f}-{w}.ttf" for f in ("Sans", "Serif", "Mono") for w in ("Regular", "Bold", "Italic")]
PRINT_FONTS += ["DejaVuSans.ttf", "DejaVuSerif.ttf", "DejaVuSansMono.ttf", "LiberationMono-Regular.ttf"]
# The head is not trained on these.
UNSEEN_FONTS = [f"Nimbus{name}.otf" for name in ("MonoPS-Regular", "MonoPS-Bold", "Roman-Regular", "Sans-Regular")]
UNSEEN_FONTS += ["NimbusRoman-Bold.otf", "NimbusSansNarrow-Bold.otf", "C059-Roman.otf", "URWBookman-Light.otf"]
CAPTIONS = ["Name", "Surname", "First name", "Date", "Amount", "Total", "Phone", "City", "ZIP", "No.", "Nombre"]
CAPTIONS += ["Apellidos", "Fecha", "Importe", "Nom", "Prénom", "Ville", "Vorname", "Datum", "Ort", "Address", "Tel."]


class Composer:
    """Makes labelled fields from fonts, a simulated pen, NIST's glyphs and real numbers."""

    def __init__(self, values: Values, glyphs: Sequence[Sample], numbers: Sequence[Sample]) -> None:
        self._values, self._writers, self._numbers = values, Writers(glyphs), numbers

    def __call__(self, rng: Generator) -> Sample:
        choose, values = Random(int(rng.integers(1 << 62))), self._values
        kinds = [values.name, values.phrase, values.date, values.amount, values.number, values.code]
        text = choose.choices(kinds, (36, 13, 11, 20, 13, 7))[0](choose)
        has_words, roll = any(char.islower() for char in text), rng.random()
        if roll < 0.012:
            return Sample(scanned(on_form(np.zeros((40, int(rng.integers(60, 200))), np.float32), rng, 1), rng), "")
        if roll < 0.15:
            ink = typeset(text, choose.choice(PRINT_FONTS)) if text.strip() else np.zeros((8, 8), np.float32)
            small = resized(on_form(ink, rng, 0.5, captions=False), rng.uniform(0.3, 0.8))
            return Sample(scanned(np.minimum(small * np.float32(rng.uniform(1, 1.8)), 1), rng), text)
        if roll < (0.55 if has_words else 0.22) and _has_all(
            font := choose.choice(JOINED_FONTS * 2 + HAND_FONTS), text
        ):
            ink = typeset(text, font)
        elif roll > 0.8 and text[0].isdigit() and not has_words:
            ink, text = self._pasted(choose, rng)
        else:
            ink = self._lettered(text, rng, choose)
        if text[-1].isdigit() and rng.random() < 0.12:
            ink = _with_filler(ink, rng)
        ink = repenned(warped(np.pad(ink, 4), rng, 1.0, SIZE, rng.uniform(0.6, 1.3)), rng)
        return Sample(degraded(on_form(trimmed(ink), rng, 0.35), rng), text)

    def _lettered(self, text: str, rng: Generator, choose: Random) -> Ink:
        """Glyph by glyph: touching, apart, or in the cells of a comb."""
        pen, font = Pen(rng), font_hand(choose.choice(HAND_FONTS))
        roll, fallback = rng.random(), font_hand("DejaVuSans-ExtraLight.ttf")
        hands = [self._writers.hand(rng)] if roll < 0.68 else [pen.glyph] if roll < 0.85 else []
        dots, thin = rng.random() < 0.3, roll < 0.4  # NIST's glyphs were enlarged, so their strokes are thick
        glyphs = []
        for char in text:
            glyph = None if char == " " else spell(char, [*hands, font, fallback], pen)
            if glyph is not None and thin and char.isascii() and char.isalnum():
                glyph = cv2.erode(glyph, np.ones((2, 2), np.uint8))
            if glyph is not None and char == "I" and dots:
                glyph = glyph.copy()
                cv2.circle(glyph, (glyph.shape[1] // 2, max(TOP - int(rng.integers(5, 10)), 2)), 2, 1.0, -1)
            glyphs.append(np.zeros((HEIGHT, int(SIZE * rng.uniform(0.4, 0.8))), np.float32) if glyph is None else glyph)
        if rng.random() < 0.12 and len(text) < 12:
            return _in_comb(glyphs, rng)
        gap = rng.uniform(-1, 7)
        page, left = np.zeros((HEIGHT + 8, sum(each.shape[1] + 16 for each in glyphs) + 8), np.float32), 4
        for glyph in glyphs:
            top = int(np.clip(rng.normal(4, 1.2), 0, 8))
            area = page[top : top + HEIGHT, left : left + glyph.shape[1]]
            np.maximum(area, glyph, out=area)
            left += max(glyph.shape[1] + int(np.clip(rng.normal(gap, 1.5), -4, 12)), 3)
        return page[:, : left + 8]

    def _pasted(self, choose: Random, rng: Generator) -> tuple[Ink, str]:
        """Real numbers side by side, with a separator from the pen."""
        pen, separator = Pen(rng), choose.choice(["", "", "", "/", "/", "-", ".", ","])
        parts, labels = [], []
        for sample in choose.choices(self._numbers, k=choose.choice([2, 2, 3])):
            ink = trimmed(to_plain_ink(sample.image))
            ink = resized(ink, SIZE * rng.uniform(1, 1.25) / len(ink))
            parts += [np.pad(ink, ((TOP - 4, HEIGHT), (1, 1)))[:HEIGHT]]
            parts += [
                np.pad(mark, ((0, 0), (1, 1))) if separator and (mark := pen.glyph(separator)) is not None else None
            ]
            labels.append(sample.label)
        return np.hstack([part for part in parts[:-1] if part is not None]), separator.join(labels)


def typed(values: Values, rng: Generator) -> Sample:
    """A typed answer as a photocopier or a fax leaves it: bilevel with ragged edges, and then shrunk."""
    choose = Random(int(rng.integers(1 << 62)))
    text = choose.choice([values.name, values.name, values.date, values.amount, values.number])(choose)
    ink = resized(on_form(typeset(text, choose.choice(UNSEEN_FONTS)), rng, 0.6, captions=False), rng.uniform(0.5, 0.8))
    ragged = cv2.GaussianBlur(ink + rng.normal(0, 0.2, ink.shape), (0, 0), rng.uniform(0.6, 1.1))
    bilevel = (ragged > rng.uniform(0.3, 0.55) * np.quantile(ragged, 0.98)).astype(np.float32)
    return Sample((255 - 255 * resized(bilevel, rng.uniform(0.4, 0.6)).clip(0, 1)).astype(np.uint8), text)


def augmented(sample: Sample, rng: Generator, strength: float) -> Sample:
    """A real field in another slant and pen, perhaps on another form, and scanned again. It has no writer."""
    ink = to_plain_ink(sample.image)
    ink = np.pad(resized(ink, 56 / len(ink)) if len(ink) < 56 else ink, 3)
    level = min(1.0, 8 * len(ink) / ink.shape[1])  # a long line that is turned would shrink
    ink = repenned(warped(ink, rng, 1.0, 26, strength * (0.5 + 0.5 * level)), rng)
    if rng.random() < 0.08:
        ink = cv2.dilate(ink, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (3, 3)))
    return Sample(degraded(on_form(trimmed(ink), rng, 0.25 * level), rng), sample.label)


def degraded(ink: Ink, rng: Generator) -> np.ndarray:
    """Scanned: perhaps blurred, at a low resolution, or in an ink that comes out pale, as red and pencil do."""
    roll = rng.random()
    if roll < 0.15:
        ink = cv2.GaussianBlur(ink, (0, 0), rng.uniform(0.5, 1.0))
    elif roll < 0.35:
        ink = resized(ink, rng.uniform(0.6, 0.85))
    image = scanned(ink, rng)
    return (255 - (255 - image) * rng.uniform(0.25, 0.6)).astype(np.uint8) if rng.random() < 0.12 else image


def on_form(ink: Ink, rng: Generator, chance: float, captions: bool = True) -> Ink:
    """With a margin and, by that chance, a rule, box edges, a caption or a sliver of the next line."""
    height = len(ink)
    if rng.random() >= chance:
        return np.pad(ink, 4)
    if captions and rng.random() < 0.25:
        word = str(rng.choice(CAPTIONS))
        caption = typeset((word.upper() if rng.random() < 0.4 else word) + ":", str(rng.choice(PRINT_FONTS)))
        caption = resized(caption, min(rng.uniform(0.3, 0.55) * height / SIZE, height / len(caption)))[:height]
        above = int((height - len(caption)) * rng.uniform(0.3, 1))
        ink = np.hstack([np.pad(caption, ((above, height - len(caption) - above), (0, int(rng.integers(6, 30))))), ink])
    top, bottom, left, right = rng.integers(3, max(height // 3, 5), 4).tolist()
    page = np.pad(ink, ((top, bottom), (left, right + int(rng.integers(0, 40)))))
    rows, columns = page.shape
    marks, thickness = np.zeros_like(page), int(rng.integers(1, 4))
    if rng.random() < 0.65:
        row = int(rng.integers(top + 0.75 * height, rows))
        cv2.line(marks, (0, row), (columns, row + int(rng.integers(-2, 3))), 1.0, thickness)
        if rng.random() < 0.25:
            marks[:, np.arange(columns) % 8 > rng.integers(1, 5)] = 0
    if rng.random() < 0.3:
        marks[(row := int(rng.integers(top))) : row + thickness] = 1
    for column in (int(rng.integers(left)), columns - 1 - int(rng.integers(right))):
        if rng.random() < 0.3:
            marks[:, column : column + thickness] = 1
    if rng.random() < 0.2:
        other = typeset(" ".join(rng.choice(CAPTIONS, 4)), str(rng.choice(PRINT_FONTS + HAND_FONTS)))[:, :columns]
        depth = min(top, bottom, 9, len(other))
        if rng.random() < 0.5:
            marks[:depth, : other.shape[1]] = other[-depth:]
        else:
            marks[-depth:, : other.shape[1]] = other[:depth]
    return np.maximum(page, marks * np.float32(rng.uniform(0.4, 1)))


def typeset(text: str, font: str) -> Ink:
    face = _font(font)
    left, top, right, bottom = face.getbbox(text)
    canvas = Image.new("L", (int(right - left) + 4, int(bottom - top) + 4))
    ImageDraw.Draw(canvas).text((2 - left, 2 - top), text, 255, face)
    return np.asarray(canvas, np.float32) / np.float32(255)


def to_plain_ink(image: np.ndarray) -> Ink:
    return 1 - full_contrast(image).astype(np.float32) / np.float32(255)


def trimmed(ink: Ink) -> Ink:
    left, top, width, height = cv2.boundingRect((ink > 0.25).astype(np.uint8))
    return ink[top : top + height, left : left + width] if min(width, height) > 3 else ink


@cache
def _font(name: str) -> ImageFont.FreeTypeFont:
    _, top, _, bottom = ImageFont.truetype(name, 100).getbbox("H")
    return ImageFont.truetype(name, 110 * SIZE / (bottom - top))


def _has_all(font: str, text: str) -> bool:
    return all(font_hand(font)(char) is not None for char in text.replace(" ", ""))


def _in_comb(glyphs: list[Ink], rng: Generator) -> Ink:
    pitch = max(each.shape[1] for each in glyphs) + int(rng.integers(3, 12))
    cells = []
    for glyph in glyphs:
        left = int((pitch - glyph.shape[1]) * rng.uniform(0.25, 0.75))
        cells.append(np.pad(glyph, ((0, 0), (left, pitch - glyph.shape[1] - left))))
    page = np.pad(np.hstack(cells), ((0, 0), (0, pitch * int(rng.integers(0, 3)) + 2)))
    comb, foot, width = np.zeros_like(page), min(TOP + SIZE + 6, HEIGHT - 2), int(rng.integers(1, 3))
    head = max(TOP - 7, 0) if rng.random() < 0.6 else foot - 10
    comb[head:foot, np.arange(page.shape[1]) % pitch < width] = comb[foot : foot + width] = 1
    comb[head : head + width] = np.maximum(comb[head : head + width], head < TOP)
    return np.maximum(page, comb * np.float32(rng.uniform(0.35, 1)))


def _with_filler(ink: Ink, rng: Generator) -> Ink:
    """With the long stroke that people draw after an amount, which is no part of it."""
    ink, length = trimmed(ink), int(rng.integers(SIZE, 2 * SIZE))
    tail = np.zeros((len(ink), length + 6), np.float32)
    row = int(len(ink) * rng.uniform(0.4, 0.9))
    cv2.line(tail, (5, row), (length, row - int(rng.integers(-2, 8))), 1.0, int(rng.integers(2, 4)))
    return np.hstack([ink, tail])
