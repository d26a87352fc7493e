"""Data augmentation for lines: distort real ones, put them on other paper, and typeset synthetic ones."""

from collections.abc import Sequence
from functools import cache

import cv2
import numpy as np
from wordfreq import top_n_list

from ocrctl.plugins.recognizers.cnn.line_framing import HEIGHT, STRIDE, CentreLine
from ocrctl.plugins.recognizers.cnn.synthesis.hands import Hand
from ocrctl.toolkit.vision import Ink, to_ink
from ocrctl.toolkit.vision._degradation import repenned, scanned
from ocrctl.toolkit.vision._ink import resized

LANGUAGES = ("en", "en", "en", "es", "de", "fr", "it", "pt")  # of the words that are set in fonts
FORMS = ("{},", "{}.", "{}.", "{}?", "{}!", "{};", "{}:", "({})", '"{}"', "{}-", "{}'s", "{} &", "{} =", "[{}]")
NUMBERS = ("#", "##", "###", "####", "#####", "##/##/##", "#.##", "#,###", "## %", "$##", "## €", "£#", "+##", "##:##")


def distorted(course: CentreLine, rng: np.random.Generator) -> Ink:
    """Return the network's input with a random change of width, height and slant, and an elastic distortion."""
    frames = max(round(len(course.columns) / STRIDE * np.exp(rng.normal(0, 0.1))), 2)
    width = frames * STRIDE
    paces = np.exp(_waves((1, width), 50, rng)[0] * 0.15).cumsum()
    places, known = paces * ((len(course.columns) - 1) / paces[-1]), np.arange(len(course.columns))
    course = course._replace(
        columns=np.interp(places, known, course.columns).astype(np.float32),
        middles=np.interp(places, known, course.middles).astype(np.float32),
        spread=course.spread * float(np.exp(rng.normal(0, 0.1))),
        slant=course.slant + rng.normal(0, 0.13),
    )
    shake = rng.uniform(0.04, 0.22)
    across, down = (_waves((HEIGHT, width), rng.integers(10, 20), rng) * shake for _ in range(2))
    down += _waves((1, width), 80, rng) * 0.2 + rng.normal(0, 0.15)
    ink = course.sampled(across, down)
    if rng.random() < 0.1:
        ink = cv2.dilate(ink, np.ones((2, 2), np.uint8)).astype(np.float32)
    return repenned(ink, rng).astype(np.float32)


def add_clutter(ink: Ink, neighbours: Sequence[Ink], rng: np.random.Generator) -> Ink:
    """Simulate a loose, tilted, rescanned crop of a ruled page, with parts of the lines above and below."""
    height, width = ink.shape
    above, below, left, right = (rng.random(4) ** 2 * height * (0.5, 0.5, 1, 1)).astype(int).tolist()
    page = np.pad(ink, ((2 * height, 2 * height), (left, right)))
    for side, other in zip((-1, 1), neighbours, strict=True):
        if rng.random() < 0.6:
            other = resized(other, height / len(other))[:height, : page.shape[1]]
            top = round(height * (2 + side * rng.uniform(0.75, 1.15)))
            place = page[top : top + len(other), : other.shape[1]]
            np.maximum(place, other, out=place)
    if rng.random() < 0.4:
        step, darkness = rng.uniform(0.35, 1.1) * height, rng.uniform(0.15, 0.8)
        rules = np.arange(rng.uniform(0, step), len(page), step).astype(int)
        page[rules] = np.maximum(page[rules], darkness)
        if rng.random() < 0.25:
            walls = slice(0, None, max(int(step), 1))
            page[:, walls] = np.maximum(page[:, walls], darkness / 3)
    rise = rng.normal(0, 0.25) * min(height, 0.1 * width)
    tilt = np.array([[1, 0, 0], [rise / page.shape[1], 1, above - 2 * height - min(rise, 0)]])
    page = cv2.warpAffine(page, tilt, (page.shape[1], height + above + below + int(abs(rise)))).astype(np.float32)
    if rng.random() < 0.25:
        page = resized(page, rng.uniform(0.6, 0.9))
    return to_ink(scanned(page, rng))


def typeset(font: Hand, classes: Sequence[str], rng: np.random.Generator) -> tuple[Ink, str]:
    """Typeset random words, to supply the capitals, digits, signs and foreign spellings that the samples lack."""
    words = _words(str(rng.choice(LANGUAGES)))
    text = " ".join(_token(words, rng) for _ in range(rng.integers(1, 9)))
    text = text.upper() if rng.random() < 0.08 else text
    glyphs = {char: glyph for char in sorted(set(text)) if char in classes and (glyph := font(char)) is not None}
    text = " ".join("".join(char for char in text if char in glyphs or char == " ").split())
    line, end, gap = np.zeros((64, 100 * len(text) + 16), np.float32), 8, rng.uniform(-1.5, 4)
    for char in text:
        if char == " ":
            end += int(rng.integers(14, 30))
            continue
        place = line[:, end : end + glyphs[char].shape[1]]
        np.maximum(place, np.roll(glyphs[char], rng.integers(-1, 2), axis=0), out=place)
        end += max(place.shape[1] + round(gap + rng.normal(0, 1)), 2)
    return resized(line[:, : end + 8], 0.7), text


def _token(words: Sequence[str], rng: np.random.Generator) -> str:
    if rng.random() < 0.12:
        return "".join(str(rng.integers(10)) if char == "#" else char for char in rng.choice(NUMBERS))
    word = words[int(len(words) ** rng.random() ** 0.5) - 1]
    word = word.capitalize() if rng.random() < 0.3 else word
    return str(rng.choice(FORMS)).format(word) if rng.random() < 0.2 else word


@cache
def _words(language: str) -> list[str]:
    return [word for word in top_n_list(language, 20_000) if word.isalpha()]


def _waves(shape: tuple[int, int], length: int | np.integer, rng: np.random.Generator) -> Ink:
    """Return smooth noise with a standard deviation of about 1."""
    knots = rng.standard_normal((shape[0] // length + 1, shape[1] // length + 2), np.float32)
    return np.asarray(cv2.resize(knots, shape[::-1], interpolation=cv2.INTER_CUBIC), np.float32)
