"""Classify a group of components as one glyph, using size and position for what the classifier cannot tell."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise, permutations
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ocrctl import GlyphClassifier, GlyphScores
from ocrctl.toolkit.vision._components import Box, Component, box_of, crop, joined, lean
from ocrctl.toolkit.vision._ink import Ink
from ocrctl.toolkit.vision._writing import SMALL, FieldLine

MARKS = "-'.,"
LOOK_ALIKES = ("O0", "I1", "S5", "Z2", "B8", "G6")
LOOK_ALIKE = 0.02  # a look-alike gets at least this share of a character's probability, however sure the classifier is
BARE = 0.5  # how much a letter without its accent counts, against the two together
WIDE, WIDER = 0.9, 0.3  # in letter heights: the widest usual glyph, and the scale on which wider ones grow rare
FAINTEST = 1e-5  # of an alternative that is kept


class Glyph(NamedTuple):
    """The reading of a group of components as one glyph. `whole` is the probability that it is exactly one."""

    alternatives: dict[str, float]
    """The probability of each character, summing to 1. The empty string stands for a speck."""
    whole: float
    rejected: bool
    box: Box


class CachingClassifier:
    """Wraps a classifier so that each crop is scored only once. It lives as long as one field's reading."""

    def __init__(self, classifier: GlyphClassifier) -> None:
        self._classifier = classifier
        self._known: dict[tuple[int, bytes], tuple[NDArray[np.float32], float, bool]] = {}

    @property
    def classes(self) -> Sequence[str]:
        return self._classifier.classes

    def __call__(self, crops: Sequence[Ink], /) -> GlyphScores:
        keys = [(len(each), each.tobytes()) for each in crops]
        if new := {key: each for key, each in zip(keys, crops, strict=True) if key not in self._known}:
            self._known.update(zip(new, zip(*self._classifier(list(new.values())), strict=True), strict=True))
        rows = [self._known[key] for key in keys]
        probabilities = np.array([row[0] for row in rows], np.float32).reshape(len(rows), len(self.classes))
        whole, rejected = np.array([row[1] for row in rows], np.float32), np.array([row[2] for row in rows], bool)
        return GlyphScores(probabilities, whole, rejected)


def read_glyphs(groups: Sequence[Sequence[Component]], line: FieldLine, classifier: GlyphClassifier) -> list[Glyph]:
    """Classify each group with its accents, and also without them, in case the classifier knows no accents."""
    boxes = list(map(box_of, groups))
    crops: list[Ink] = []
    places = []
    for group, box in zip(groups, boxes, strict=True):
        start = len(crops)
        if box.height >= 0.6 * SMALL * line.height or line.lone:
            accents = [each for each in line.accents if line.lone or _is_over(each.box, box, line)]
            crops += [crop([*group, *accents]), crop(group)] if accents else [crop(group)]
        places.append(slice(start, len(crops)))
    probabilities, whole, rejected = classifier(crops)
    classes = list(classifier.classes)
    accented = np.array([not each.isascii() for each in classes])
    glyphs = []
    for group, box, own in zip(groups, boxes, places, strict=True):
        letter = (
            0.0 if own.start == own.stop else 1.0 if line.lone else logistic((box.height / line.height - 0.45) / 0.04)
        )
        marks, plausible = _mark(box, line) if letter < 0.999 else ({}, 0.0)
        alternatives = {char: (1 - letter) * plausible * chance for char, chance in marks.items()}
        if letter:
            row, sure = _blend(probabilities[own], whole[own], accented)
            shapes = {classes[each]: float(row[each]) for each in np.flatnonzero(row > FAINTEST).tolist()}
            for char, chance in _by_size(shapes, joined(group), line).items():
                alternatives[char] = alternatives.get(char, 0.0) + letter * max(sure, 1e-4) * chance
        total = sum(alternatives.values())
        refused = letter > 0.5 and bool(rejected[own].all())
        glyphs.append(Glyph({char: chance / total for char, chance in alternatives.items()}, total, refused, box))
    return glyphs


def likeliest(alternatives: Mapping[str, float], keep: int, floor: float) -> list[tuple[str, float]]:
    """Return up to `keep` alternatives, the best and those that reach `floor`, normalised to sum to 1."""
    best, *rest = sorted(alternatives.items(), key=lambda alternative: -alternative[1])[:keep]
    kept = [best, *(alternative for alternative in rest if alternative[1] >= floor)]
    total = sum(chance for _, chance in kept)
    return [(text, chance / total) for text, chance in kept]


def logistic(value: float) -> float:
    return 1 / (1 + math.exp(min(-value, 50)))


def width_prior(box: Box, line: FieldLine) -> float:
    """Return a prior on a glyph's width: 1 unless it is wide for the line. A lone glyph has no reference, so gets 1."""
    if line.lone:
        return 1.0
    return math.exp(-(min(max(box.width / line.height - WIDE, 0) / WIDER, 4) ** 2))


def spacing_of(boxes: Sequence[Box], line: FieldLine) -> "Spacing":
    """Estimate the writer's letter spacing from the boxes of the glyphs or of their components."""
    gaps = [-a.overlap(b) / line.height for a, b in pairwise(boxes) if a.overlap(b) < 0]
    return Spacing(min(median([*gaps, 0.2]), 1.0), line.height)


class Spacing(NamedTuple):
    usual: float
    """The gap between letters, in letter heights."""
    height: float

    def space(self, before: Box, after: Box) -> float:
        """Return the probability of a space between two glyphs. In wide writing, narrow letters get more room."""
        room = sum(min(max(0.6 - each.width / self.height, 0) / 2, 0.4 * self.usual) for each in (before, after))
        gap = (after.left - before.right) / self.height - room
        return logistic((gap - 1.7 * self.usual - 0.1) / (0.02 + 0.15 * self.usual))


def _is_over(accent: Box, letter: Box, line: FieldLine) -> bool:
    reach = max(0.5 * line.height - letter.width, 0) / 2
    return letter.left - reach <= accent.x <= letter.right + reach


def _blend(
    rows: NDArray[np.float32], whole: NDArray[np.float32], accented: NDArray[np.bool_]
) -> tuple[NDArray[np.float32], float]:
    """Combine the scores of a letter with its accent and, if given, without. Only the first can tell Ñ from N."""
    if len(rows) == 1:
        return rows[0], float(whole[0])
    weights = np.maximum(whole, 1e-4) * [1, BARE * (1 - rows[0, accented].sum())]
    return weights @ rows / weights.sum(), float(whole.max())


def _by_size(shapes: dict[str, float], component: Component, line: FieldLine) -> dict[str, float]:
    """Adjust the probabilities of a full-height glyph: penalise small marks, add look-alikes, and allow for a slash."""
    if not line.lone:
        shapes = {char: chance * (1e-3 if char in MARKS else 1) for char, chance in shapes.items()}
    for one, other in (pair for twins in LOOK_ALIKES for pair in permutations(twins, 2)):
        if shapes.get(one, 0.0) > 0.05:
            shapes[other] = max(shapes.get(other, 0.0), LOOK_ALIKE * shapes[one])
    slant, stray = lean(component)
    straight = stray < 0.45 * line.pen + 0.03 * line.height
    if straight and "L" in shapes:  # with case merged, a bare stroke is a small L too, but fields hold capitals
        shapes["I"] = shapes.get("I", 0.0) + 0.8 * shapes["L"]
        shapes["L"] *= 0.2
    if straight and not line.lone and slant > 0.1:
        odds = (slant - max(line.slant, 0) - 0.36) / 0.06 + (component.box.height / line.height - 1.05) / 0.08
        slash = min(max(logistic(odds), LOOK_ALIKE), 0.9)
        shapes = {char: chance * (1 - slash) for char, chance in shapes.items()}
        shapes["/"] = shapes.get("/", 0.0) + slash
    total = sum(shapes.values())
    return {char: chance / total for char, chance in shapes.items()}


def _mark(box: Box, line: FieldLine) -> tuple[dict[str, float], float]:
    """Classify a small component as punctuation or a speck, and return the probability that it stands alone."""
    level = line.level(box.y, box.x)
    high, low = logistic((0.25 - level) / 0.05), logistic((level - 0.75) / 0.05)
    flat = logistic((box.width / box.height - 1.5) / 0.2) * logistic((box.width / line.height - 0.18) / 0.03)
    long = logistic((box.height / box.width - 1.25) / 0.15) * logistic((box.height / line.height - 0.2) / 0.03)
    tail = max(long, logistic((line.level(box.bottom, box.x) - 1.17) / 0.04) * logistic(box.height / line.pen - 2.2))
    size = max(box.width, box.height)
    dot = logistic((0.33 - size / line.height) / 0.04)
    solid = logistic((size / line.pen - 0.9) / 0.15)
    weights = {
        "-": flat * (1 - 0.95 * high - 0.8 * low),
        "'": high * (long + 0.05 * dot) * (1 - flat),
        ".": low * (1 - flat) * (1 - 0.9 * tail) * dot * solid,
        ",": low * (1 - flat) * (tail + 0.05 * dot) * solid,
        "": 0.01 + dot * (1 - flat) * (1 - long) * (1 - 0.93 * low * solid),
    }
    total = sum(weights.values())
    return {char: weight / total for char, weight in weights.items() if weight > FAINTEST}, min(total, 1.0) / 2
