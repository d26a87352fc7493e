"""Segment transcribed lines into letters by forced alignment, with no model to start from.

The first round uses widths and gaps alone. Each later one also uses the mean shapes that the previous one found.
"""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ocrctl import kernel
from ocrctl.plugins.recognizers.multiscale.grids import Numbers, Spans
from ocrctl.plugins.recognizers.multiscale.lines import ROWS, TALL
from ocrctl.plugins.recognizers.multiscale.model import Glyphs
from ocrctl.toolkit.vision import Ink

Costs: TypeAlias = NDArray[np.float64]

SIDE, ROUNDS = 12, 5
NARROW, SLIM, WIDE = "il.,:;'!|I‘’j", "rtf()[]-1J/", "mwMW@%—…æœÆŒ"
SHAPE = 0.25  # the cost of a unit of squared distance
CUT, INNER_GAP, SPACE, DIRT = 0.4, 0.6, 8.0, 0.4  # for a pixel of ink cut, a column of gap, a wrong space, and ink left


class Transcribed(NamedTuple):
    spans: Spans
    letters: list[str]
    spaced: list[bool]
    """Whether a space comes before each letter."""

    @classmethod
    def of(cls, bands: Sequence[Ink], text: str) -> "Transcribed":
        """Pair lines with their text. An accent that Unicode cannot compose stays with its letter."""
        letters: list[str] = []
        spaced = []
        for word in text.split():
            for place, char in enumerate(char for char in word if unicodedata.category(char) != "Cf"):
                if place and unicodedata.combining(char):
                    letters[-1] += char
                else:
                    letters.append(char)
                    spaced.append(not place)
        return cls(Spans(bands), letters, spaced)

    def glyphs(self, path: Numbers) -> Glyphs:
        steps = np.diff(self.spans.centre[path], prepend=0) * (np.diff(self.spans.line[path], prepend=-1) == 0)
        ink = (255 * self.spans.grids(path, ROWS)).round().clip(0, 255).astype(np.uint8)
        return Glyphs(self.letters, ink, steps.astype(np.float32), np.array(self.spaced))


def align(samples: Sequence[Transcribed], known: Sequence[tuple[str, Ink]] = ()) -> list[Numbers | None]:
    """For each sample the span of each letter, or None if its ink cannot be cut into so many.

    `known` are labelled grids from elsewhere.
    """
    grids = [each.spans.grids(np.arange(len(each.spans)), SIDE) for each in samples]
    found, paths = list(known), []
    for _ in range(ROUNDS):
        shapes: dict[str, list[Ink]] = {}
        for label, grid in found:
            shapes.setdefault(label, []).append(grid)
        means = {label: np.median(own, axis=0) for label, own in shapes.items() if len(own) >= 3}
        paths = [_path(each, _costs(each, own, means)) for each, own in zip(samples, grids, strict=True)]
        found = list(known)
        for each, own, path in zip(samples, grids, paths, strict=True):
            found += [] if path is None else zip(each.letters, own[path], strict=True)
    return paths


def _costs(sample: Transcribed, grids: Ink, means: dict[str, Ink]) -> Costs:
    """Return the cost of each span as each distinct letter, in sorted order."""
    spans, ink = sample.spans, np.square(grids).sum(axis=1)
    empty = np.concatenate([[0], np.cumsum(spans.projection < 0.5)])
    cut = np.minimum(spans.projection[spans.left], spans.projection[spans.left - 1])
    apart = CUT * cut + INNER_GAP * (empty[spans.right] - empty[spans.left])
    inked = np.count_nonzero(spans.projection >= 0.5)
    unit = inked / max(sum(map(_width, sample.letters)), 1)
    columns = []
    for letter in sorted(set(sample.letters)):
        if letter in means:
            columns.append(0.3 * apart + SHAPE * (ink - 2 * grids @ means[letter] + means[letter] @ means[letter]))
        else:
            stray = np.log((spans.right - spans.left + 3) / (unit * _width(letter) + 3))
            columns.append(apart + 6 * stray**2 + (0.15 * SHAPE * ink if means else 0))
    return np.column_stack([*columns, np.where(spans.stop - spans.start == 1, DIRT * ink + 0.5, np.inf)])


def _width(letter: str) -> float:
    """Return a typeface-independent guess at a letter's width, in widths of an n."""
    bare = unicodedata.normalize("NFD", letter)[0]
    if bare in NARROW + SLIM:
        return 0.45 if bare in NARROW else 0.7
    return 1.45 if bare in WIDE else 1.2 if bare.isupper() else 1.0


def _path(sample: Transcribed, costs: Costs) -> Numbers | None:
    """Return the cheapest assignment of a span to each letter, with the remaining ink treated as noise."""
    spans, count = sample.spans, len(sample.letters)
    if not 0 < count < spans.joints:
        return None
    columns, spaced = np.unique(sample.letters, return_inverse=True)[1], np.array(sample.spaced)
    wide = _wide_gaps(spans, int(spaced.sum()))
    path = _cheapest(spans.start, spans.stop, costs, columns, spaced, wide)
    return path if len(path) else None


@kernel
def _cheapest(
    start: Numbers, stop: Numbers, costs: Costs, columns: Numbers, spaced: NDArray[np.bool_], wide: Costs
) -> Numbers:
    """Align by dynamic programming.

    Each letter has a column of costs, and noise has the last. No path gives no spans.
    """
    joints, count = len(wide) + 1, len(columns)
    best = np.full((joints, count + 1), np.inf, np.float32)  # by joint and by the letters so far
    came = np.zeros((joints, count + 1), np.int32)  # the span that led there, or -1 for noise
    best[0, 0] = 0
    for span in range(len(start)):
        here, there = start[span], stop[span]
        for done in range(min(here, count) + 1):
            if best[here, done] + costs[span, -1] < best[there, done]:
                best[there, done], came[there, done] = best[here, done] + costs[span, -1], -1
            if done < count:
                total = best[here, done] + costs[span, columns[done]] + SPACE * abs(spaced[done] - wide[here])
                if total < best[there, done + 1]:
                    best[there, done + 1], came[there, done + 1] = total, span
    path, joint = np.zeros(count if best[-1, -1] < np.inf else 0, np.intp), joints - 1
    left = len(path)
    while left:
        span = came[joint, left]
        joint = joint - 1 if span < 0 else start[span]
        if span >= 0:
            left -= 1
            path[left] = span
    return path


def _wide_gaps(spans: Spans, words: int) -> Costs:
    """Score from 0 to 1 how much the gap before each piece looks like a word space, given the number of words."""
    single = spans.stop - spans.start == 1
    lefts, rights = spans.left[single], spans.right[single]
    gaps = np.concatenate([[ROWS], lefts[1:] - rights[:-1]])
    usual = min(float(np.sort(gaps)[-words:][words // 3]), TALL)
    return np.asarray(np.clip((gaps / max(usual, 1) - 0.4) / 0.5, 0, 1))
