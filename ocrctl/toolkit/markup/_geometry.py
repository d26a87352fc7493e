"""Estimate the bounding boxes of words and glyphs after an edit."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

from ocrctl.toolkit.markup._alignment import aligned_runs
from ocrctl.toolkit.markup._scores import number
from ocrctl.toolkit.markup._tree import Node

_FARTHEST = 1e12
_UPRIGHT = 2.5  # how many times its width the height of a word that runs downwards is
_LIGATURE = 4  # the most characters of one glyph


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def of_corners(cls, written: Iterable[object]) -> "Box | None":
        """From left, top, right and bottom, if they are four numbers."""
        values = [number(each) for each in written]
        known = [value for value in values if value is not None and abs(value) < _FARTHEST]
        return cls(*known) if len(known) == len(values) == 4 else None

    @classmethod
    def of_size(cls, written: Iterable[object]) -> "Box | None":
        """From left, top, width and height."""
        box = cls.of_corners(written)
        return cls(box.left, box.top, box.left + box.right, box.top + box.bottom) if box else None

    def corners(self) -> list[str]:
        return [_numeral(value) for value in self]

    def size(self) -> list[str]:
        return [_numeral(value) for value in (self.left, self.top, self.right - self.left, self.bottom - self.top)]


@dataclass(frozen=True)
class Shape:
    """A word or a glyph as the file has it."""

    text: str
    box: Box | None
    node: Node | None = None
    glyphs: Sequence["Shape"] = ()


class PlacedGlyph(NamedTuple):
    text: str
    box: Box | None
    old: Shape | None
    """The glyph whose place it takes, if any."""
    rank: int = -1
    """The index of `old` among the glyphs of all the old words."""

    @property
    def is_new(self) -> bool:
        return not self.old or self.old.text != self.text


class PlacedWord(NamedTuple):
    text: str
    box: Box | None
    glyphs: Sequence[PlacedGlyph]


def union(boxes: Iterable[Box | None]) -> Box | None:
    known = [box for box in boxes if box]
    if not known:
        return None
    lefts, tops, rights, bottoms = zip(*known, strict=True)
    return Box(min(lefts), min(tops), max(rights), max(bottoms))


class _Direction(NamedTuple):
    """The way a text is written."""

    downwards: bool
    leftwards: bool

    @classmethod
    def of(cls, text: str, box: Box | None) -> "_Direction":
        downwards = box is not None and len(text) > 2 and box.bottom - box.top > _UPRIGHT * (box.right - box.left)
        return cls(downwards, not downwards and any(unicodedata.bidirectional(each) in ("R", "AL") for each in text))

    def divide(self, box: Box | None, texts: Sequence[str]) -> list[Box | None]:
        """Split a box along the writing direction, in proportion to the texts' lengths."""
        ends = [0, *accumulate(map(len, texts))]
        if not box or not ends[-1]:
            return [box] * len(texts)
        start, end = (box.top, box.bottom) if self.downwards else (box.left, box.right)
        if self.leftwards:
            start, end = end, start
        digits = 0 if start == round(start) and end == round(end) else 3
        spans = map(sorted, pairwise(round(start + (end - start) * done / ends[-1], digits) for done in ends))
        if self.downwards:
            return [box._replace(top=low, bottom=high) for low, high in spans]
        return [box._replace(left=low, right=high) for low, high in spans]


def characters(text: str) -> list[str]:
    """Each letter with its combining marks."""
    starts = [place for place, each in enumerate(text) if not place or not unicodedata.combining(each)]
    return [text[start:end] for start, end in pairwise([*starts, len(text)])]


def place(old: Sequence[Shape], texts: Sequence[str]) -> list[PlacedWord]:
    """Assign boxes to new words by aligning them with the old. Unknown glyph boxes are assumed to be evenly spaced."""
    whole = union(word.box for word in old)
    direction = _Direction.of("".join(word.text for word in old), whole)
    glyphs = [glyph for word in old for glyph in word.glyphs or _even_glyphs(word, direction)]
    ligatures = {glyph.text for glyph in glyphs if len(glyph.text) > 1}
    spellings = [_split_glyphs(text, ligatures) for text in texts]
    placed = iter(_place_glyphs(glyphs, [each for spelling in spellings for each in spelling], direction))
    words = [list(islice(placed, len(spelling))) for spelling in spellings]
    boxes = [union(glyph.box for glyph in word) for word in words]
    if len(texts) == 1 or not all(boxes) or not all(any(glyph.old for glyph in word) for word in words):
        boxes = direction.divide(whole, texts)
    return [PlacedWord(*each) for each in zip(texts, boxes, words, strict=True)]


def _even_glyphs(word: Shape, direction: _Direction) -> list[Shape]:
    texts = characters(word.text)
    return [Shape(text, box) for text, box in zip(texts, direction.divide(word.box, texts), strict=True)]


def _split_glyphs(text: str, ligatures: set[str]) -> list[str]:
    """Split a text into glyphs, keeping known ligatures whole."""
    letters, glyphs, done = characters(text), [], 0
    while done < len(letters):
        size = next((n for n in range(_LIGATURE, 1, -1) if "".join(letters[done : done + n]) in ligatures), 1)
        glyphs.append("".join(letters[done : done + size]))
        done += size
    return glyphs


def _place_glyphs(old: Sequence[Shape], new: Sequence[str], direction: _Direction) -> list[PlacedGlyph]:
    placed: list[PlacedGlyph] = []
    for _, before, after in aligned_runs([glyph.text for glyph in old], new):
        texts = new[after.start : after.stop]
        boxes = [old[k].box for k in before]
        if not before:  # added glyphs lie over the near half of a neighbour
            neighbour = old[max(before.start - 1, 0)].box if old else None
            halves = direction.divide(neighbour, [*texts, *texts])
            boxes = halves[len(texts) :] if before.start else halves[: len(texts)]
        elif len(before) != len(after):
            boxes = direction.divide(union(boxes), texts)
        for k, (text, box) in enumerate(zip(texts, boxes, strict=True), before.start):
            placed.append(PlacedGlyph(text, box, old[k], k) if k in before else PlacedGlyph(text, box, None))
    return placed


def _numeral(value: float) -> str:
    return f"{value:.4f}".rstrip("0").rstrip(".")
