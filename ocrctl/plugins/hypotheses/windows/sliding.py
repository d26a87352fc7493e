"""Slide windows along a line, drop those that show a transition between letters, and read each run as a letter."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean, pstdev
from typing import NamedTuple

import numpy as np

from ocrctl import GlyphClassifier
from ocrctl.toolkit.vision._components import Box, Component, joined
from ocrctl.toolkit.vision._ruling import FAINT
from ocrctl.toolkit.vision._spans import Glyph, logistic, read_glyphs, spacing_of, width_prior
from ocrctl.toolkit.vision._writing import FieldLine

CENTRE = 0.2  # of a window's width, on each side of its middle
GAP = 0.08  # in letter heights, and at least 2 pixels: blank columns that part two strokes
SURE = 0.8  # where a window that cuts no stroke is this surely a whole glyph, those that cut it are not read
CUT = 0.6  # the weight of a window's vote falls to this for each stroke that its edges cut
REJECTED = 0.1  # and to this if the classifier rejects what it shows
MOST_STEPS = 150  # through the ink of one field; in a longer one, the steps grow
NEW = 0.5  # a run is a letter of its own if this share of it is in no likelier letter

Slot = dict[str, float]


class Window(NamedTuple):
    left: int
    right: int
    """`left` and `right` bound the ink in the window."""
    cut: float
    """How many strokes its edges cut."""


class Vote(NamedTuple):
    window: Window
    glyph: Glyph
    weight: float

    @property
    def winner(self) -> str:
        return max(self.glyph.alternatives, key=self.glyph.alternatives.__getitem__)


def slide(line: FieldLine, classifier: GlyphClassifier, widths: Sequence[float], step: float) -> list[Slot]:
    """Return a slot for each letter and each gap. `widths` and `step` are in letter heights."""
    ink = joined(line.components)
    windows = _windows(ink, line, widths, step)
    clean = _votes([each for each in windows if not each.cut], ink, line, classifier)
    settled = [each.window for each in clean if each.weight >= SURE]
    rest = [each for each in windows if each.cut and not any(_shared(each, other) > 0 for other in settled)]
    votes = clean + _votes(rest, ink, line, classifier)
    votes.sort(key=lambda vote: vote.window.left + vote.window.right)
    return list(_collapsed(_runs(votes), line))


def is_transition(inked: Sequence[bool], gap: int) -> bool:
    """Whether a window, given as which of its columns have ink, has an empty centre or two separate strokes."""
    columns = [place for place, dark in enumerate(inked) if dark]
    if not any(abs(place + 0.5 - len(inked) / 2) <= max(CENTRE * len(inked), 0.5) for place in columns):
        return True
    return bool((np.diff(columns) > gap).any())


def _windows(ink: Component, line: FieldLine, widths: Sequence[float], step: float) -> list[Window]:
    """Return the windows that show no transition. Windows that hold the same ink count once."""
    sizes = [max(round(width * line.height), 2) for width in widths]
    margin, gap = max(sizes) + 1, max(round(GAP * line.height), 2)
    profile = np.bincount(ink.columns + margin, ink.ink * (ink.ink > FAINT), ink.box.right + 2 * margin)
    inked, depth = (profile > 0).tolist(), (profile / line.pen).tolist()
    stride = max(round(step * line.height), sum(inked) // MOST_STEPS, 1)
    found = set()
    for size in sizes:
        for start in range(ink.box.left + margin - size + 1, ink.box.right + margin):
            stop = start + size
            cut = min(depth[start - 1 : start + 1]) + min(depth[stop - 1 : stop + 1])
            if (cut and start % stride) or is_transition(seen := inked[start:stop], gap):
                continue
            found.add(Window(start + seen.index(True) - margin, stop - seen[::-1].index(True) - margin, cut))
    return sorted(found)


def _votes(windows: list[Window], ink: Component, line: FieldLine, classifier: GlyphClassifier) -> list[Vote]:
    parts = [ink.part((ink.columns >= each.left) & (ink.columns < each.right)) or ink for each in windows]
    # A window that cuts no stroke shows whole components, which the recognizer has read already.
    groups = [
        [part] if window.cut else [each for each in line.components if each.box.overlap(part.box) > 0]
        for window, part in zip(windows, parts, strict=True)
    ]
    votes = [
        Vote(
            window,
            glyph,
            glyph.whole * width_prior(glyph.box, line) * CUT**window.cut * (REJECTED if glyph.rejected else 1),
        )
        for window, glyph in zip(windows, read_glyphs(groups, line, classifier), strict=True)
    ]
    return [vote for vote in votes if not vote.window.cut or vote.winner.isalnum()]


def _shared(one: Window, other: Window) -> int:
    return min(one.right, other.right) - max(one.left, other.left)


def _runs(votes: list[Vote]) -> list[list[Vote]]:
    """Group overlapping windows that vote for the same letter, dropping any far weaker than one that it overlaps."""
    runs: list[list[Vote]] = []
    latest: dict[str, list[Vote]] = {}
    for vote in votes:
        alternatives = (each.weight for each in votes if _shared(each.window, vote.window) > 0.5 * vote.glyph.box.width)
        if vote.weight < 0.1 * max(alternatives):
            continue
        run = latest.get(vote.winner)
        if run is None or _shared(run[-1].window, vote.window) <= 0:
            run = latest[vote.winner] = []
            runs.append(run)
        run.append(vote)
    return runs


def _collapsed(runs: list[list[Vote]], line: FieldLine) -> Iterator[Slot]:
    """Yield each run as one letter, or two if it is unusually long. A run under a likelier one adds alternatives."""
    letters: list[
        tuple[Box, list[Vote], list[Vote]]
    ] = []  # the ink it stands for, its run, and its alternatives' votes
    for run in sorted(runs, key=lambda run: -max(each.weight * each.glyph.box.width**0.5 for each in run)):
        box = _extent(run)
        covered = [max(box.overlap(other), 0) for other, _, _ in letters]
        if sum(covered) <= (1 - NEW) * box.width:
            letters.append((box, run, []))
        else:
            letters[covered.index(max(covered))][2].extend(run)
    letters.sort(key=lambda letter: letter[0].x)
    lengths = [box.width for box, _, _ in letters] or [0]
    long = min(fmean(lengths) + pstdev(lengths), 1.3 * line.height)
    spacing = spacing_of([box for box, _, _ in letters], line)
    for place, (box, run, others) in enumerate(letters):
        if place:
            space = spacing.space(letters[place - 1][0], box)
            yield {" ": space, "": 1 - space}
        best = max(run, key=lambda vote: vote.weight)
        double = logistic((box.width / best.glyph.box.width - 1.65) / 0.12) * (1 if box.width >= long else 0.3)
        nothing = 0.6 * math.exp(-best.weight / 0.05) * logistic((0.6 - box.width / line.height) / 0.1)
        slot = {"": nothing}
        for char, share in _tally(run + others).items():
            for text, chance in ((char, 1 - double), (char * 2, double)):
                slot[text] = slot.get(text, 0.0) + (1 - nothing) * share * chance
        yield slot


def _extent(run: list[Vote]) -> Box:
    """Return the bounding box of the run's stronger windows."""
    strongest = max(each.weight for each in run)
    boxes = [each.glyph.box for each in run if each.weight >= 0.4 * strongest]
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return Box(min(lefts), min(tops), max(rights), max(bottoms))


def _tally(votes: list[Vote]) -> dict[str, float]:
    """Return each character's share of the votes. A wider window sees more of the letter, so it weighs more."""
    weights = [(each.weight * each.glyph.box.width) ** 2 + 1e-12 for each in votes]
    total = sum(weights)
    shares: dict[str, float] = {}
    for vote, weight in zip(votes, weights, strict=True):
        for char, chance in vote.glyph.alternatives.items():
            shares[char] = shares.get(char, 0.0) + chance * weight / total
    return shares
