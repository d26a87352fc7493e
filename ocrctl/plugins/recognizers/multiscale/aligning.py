"""Finding the letters of transcribed lines, with no model to start from.

The first round goes by widths and gaps alone. Each later one also goes by the mean shapes that the last one found.
"""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ocrctl.plugins.recognizers.multiscale.grids import Numbers, Spans
from ocrctl.plugins.recognizers.multiscale.lines import ROWS, TALL
from ocrctl.plugins.recognizers.multiscale.model import Glyphs
from ocrctl.vision.ink import Ink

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
        """An accent that Unicode cannot compose stays with its letter."""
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


def _costs(sample: Transcribed, grids: Ink, means: dict[str, Ink]) -> NDArray[np.float64]:
    """Of each span as each of the different letters, in their sorted order."""
    spans, ink = sample.spans, np.square(grids).sum(axis=1)
    empty = np.concatenate([[0], np.cumsum(spans.projection < 0.5)])
    cut = np.minimum(spans.projection[spans.left], spans.projection[spans.left - 1])
    apart = CUT * cut + INNER_GAP * (empty[spans.right] - empty[spans.left])
    inked = np.count_nonzero(spans.projection >= 0.5)
    unit = inked / max(sum(map(_width, sample.letters)), 1)
    columns = []
    for letter in sorted(set(sample.letters)):
        if letter in means:
            columns.append(0.3 * apart + SHAPE * np.square(grids - means[letter]).sum(axis=1))
        else:
            stray = np.log((spans.right - spans.left + 3) / (unit * _width(letter) + 3))
            columns.append(apart + 6 * stray**2 + (0.15 * SHAPE * ink if means else 0))
    return np.column_stack([*columns, np.where(spans.stop - spans.start == 1, DIRT * ink + 0.5, np.inf)])


def _width(letter: str) -> float:
    """A guess, for any typeface, in widths of an n."""
    bare = unicodedata.normalize("NFD", letter)[0]
    if bare in NARROW + SLIM:
        return 0.45 if bare in NARROW else 0.7
    return 1.45 if bare in WIDE else 1.2 if bare.isupper() else 1.0


def _path(sample: Transcribed, costs: NDArray[np.float64]) -> Numbers | None:
    """The cheapest way to give each letter a span, with what is left over as dirt."""
    spans, count = sample.spans, len(sample.letters)
    if not 0 < count < spans.joints:
        return None
    columns, spaced = np.unique(sample.letters, return_inverse=True)[1], np.array(sample.spaced)
    wide = _wide_gaps(spans, int(spaced.sum()))
    best = np.full((spans.joints, count + 1), np.inf, np.float32)  # by joint and by the letters so far
    came = np.zeros(best.shape, np.int32)  # the span that led there, or less than 0 for dirt
    best[0, 0] = 0
    for span, (start, stop) in enumerate(zip(spans.start.tolist(), spans.stop.tolist(), strict=True)):
        as_letter = best[start, :-1] + costs[span, columns] + np.where(spaced, 1 - wide[start], wide[start]) * SPACE
        for total, first, mark in (as_letter, 1, span), (best[start] + costs[span, -1], 0, -1):
            better = total < best[stop, first:]
            best[stop, first:][better], came[stop, first:][better] = total[better], mark
    if best[-1, -1] == np.inf:
        return None
    path, joint = [], spans.joints - 1
    while len(path) < count:
        if (span := int(came[joint, count - len(path)])) < 0:
            joint -= 1
        else:
            path.append(span)
            joint = spans.start[span]
    return np.array(path[::-1])


def _wide_gaps(spans: Spans, words: int) -> NDArray[np.float64]:
    """For each piece, from 0 to 1, how much the gap before it looks like one of those between so many words."""
    single = spans.stop - spans.start == 1
    lefts, rights = spans.left[single], spans.right[single]
    gaps = np.concatenate([[ROWS], lefts[1:] - rights[:-1]])
    usual = min(float(np.sort(gaps)[-words:][words // 3]), TALL)
    return np.asarray(np.clip((gaps / max(usual, 1) - 0.4) / 0.5, 0, 1))
