"""Turn classified spans into a reading's slots. Where segmentations compete, one slot holds what each spells."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple, TypeAlias

import numpy as np

from ocrctl.plugins.recognizers.multiscale.cascade import LETTER, Classified
from ocrctl.plugins.recognizers.multiscale.grids import Spans
from ocrctl.plugins.recognizers.multiscale.model import Spacing

Slot: TypeAlias = list[tuple[str, float]]

SHARPNESS = 14.0  # a class's chance falls as this power of its distance, so that it is flat for an unknown shape
CUT_SHARPNESS = 5.0  # the cost of a usual distance, between competing segmentations
CROWDED = 4.0  # the most that it costs for two letters to be wrongly far apart
ALTERNATIVES, PATHS, FLOOR = 5, 8, 1e-4
STRANGE = 0.3  # a shape is like no letter if the nearest leaves this share of its ink unexplained


class Letter(NamedTuple):
    """A classified span."""

    line: int
    start: int
    stop: int
    centre: float
    number: int
    """The index of its likeliest class, or -1 for noise."""
    cost: float
    alternatives: Slot
    is_strange: bool


class _Path(NamedTuple):
    cost: float
    steps: tuple[tuple[float, Letter], ...]
    """Each letter after the chance of a space before it."""
    last: Letter | None
    """The last that is not noise, which may be from before this path."""


def letters_of(spans: Spans, found: Classified, classes: Sequence[str], priors: Sequence[float]) -> list[Letter]:
    """Turn the spans' distances into alternatives. `priors` are the classes' prior costs."""
    padded = found.distances + np.float32(LETTER * found.usual)
    padded[:, -1] += 0.01 - found.fees
    rows, numbers = np.nonzero(padded <= padded.min(axis=1, keepdims=True) * FLOOR ** (-1 / SHARPNESS))
    costs = SHARPNESS * np.log(padded[rows, numbers], dtype=np.float64) + np.array([*priors, 0])[numbers]
    order, firsts = np.lexsort((costs, rows)), np.flatnonzero(np.diff(rows, prepend=-1))
    numbers, chances = numbers[order], np.exp(costs[order][firsts][rows] - costs[order])
    chances /= np.bincount(rows, chances)[rows]
    names, nearest, which = [*classes, ""], found.distances.min(axis=1), found.which
    pairs = list(zip([names[number] for number in numbers.tolist()], chances.tolist(), strict=True))
    alternatives = [
        pairs[first : min(end, first + ALTERNATIVES)] for first, end in pairwise([*firsts.tolist(), len(pairs)])
    ]
    columns = (
        *(each[which].tolist() for each in (spans.line, spans.start, spans.stop, spans.centre)),
        np.where(numbers[firsts] < len(classes), numbers[firsts], -1).tolist(),
        (CUT_SHARPNESS / found.usual * found.costs).tolist(),
        alternatives,
        ((nearest > STRANGE * found.ink) & (nearest > 3 * found.usual) & (found.ink > 40)).tolist(),
    )
    return list(map(Letter._make, zip(*columns, strict=True)))


class Spelt(NamedTuple):
    """The reading of one line."""

    slots: list[Slot]
    letters: int
    strange: int


def spell(letters: Sequence[Letter], spacing: Spacing) -> dict[int, Spelt]:
    """Return the reading of each line, by its number."""
    lines = {}
    for line, own in groupby(letters, attrgetter("line")):
        slots: list[Slot] = []
        chosen: list[Letter] = []
        last = None
        for stretch in _stretches(list(own)):
            if len(stretch) == 1 and (only := stretch[0]).number >= 0:  # most are, and need no search
                slots += [*_space(_gap(last, only, spacing)[0] if last else 0.0), only.alternatives]
                chosen.append(last := only)
                continue
            paths = _paths(stretch, last, spacing)
            slots += _places(paths)
            chosen += [letter for _, letter in paths[0].steps if letter.number >= 0 or letter.is_strange]
            last = paths[0].last
        if last:
            lines[line] = Spelt(slots, len(chosen), sum(letter.is_strange for letter in chosen))
    return lines


def _stretches(letters: Sequence[Letter]) -> Iterator[list[Letter]]:
    """Split the letters at the joints that every path goes through."""
    stretch: list[Letter] = []
    reach = 0
    for letter in letters:
        if stretch and letter.start >= reach:
            yield stretch
            stretch = []
        stretch.append(letter)
        reach = max(reach, letter.stop)
    yield stretch


def _paths(stretch: Sequence[Letter], last: Letter | None, spacing: Spacing) -> list[_Path]:
    """Return the n-best paths through a stretch, scored by shape and by spacing."""
    arrivals: dict[int, list[_Path]] = defaultdict(list, {stretch[0].start: [_Path(0.0, (), last)]})
    for letter in stretch:
        for path in _best(arrivals[letter.start]):
            space, cost = _gap(path.last, letter, spacing) if path.last and letter.number >= 0 else (0.0, 0.0)
            last = letter if letter.number >= 0 else path.last
            arrivals[letter.stop].append(_Path(path.cost + letter.cost + cost, (*path.steps, (space, letter)), last))
    return _best(arrivals[max(joint for joint, paths in arrivals.items() if paths)])


def _best(paths: list[_Path]) -> list[_Path]:
    if len(paths) < 2:
        return paths
    best = sorted(paths, key=attrgetter("cost"))[:PATHS]
    return [path for path in best if path.cost - best[0].cost < -math.log(FLOOR)]


def _gap(first: Letter, second: Letter, spacing: Spacing) -> tuple[float, float]:
    """Return the probability of a space between two letters, and the cost of their distance."""
    excess = second.centre - first.centre - spacing.after[first.number] - spacing.before[second.number]
    stray = min(abs(excess), max(0.8 * spacing.space - excess, 0)) / spacing.spread
    odds = (excess - 0.55 * spacing.space) / (0.4 * spacing.spread)
    return float(odds > 0) if abs(odds) > 7 else 1 / (1 + math.exp(-odds)), min(stray * stray / 4, CROWDED)


def _places(paths: Sequence[_Path]) -> Iterator[Slot]:
    """Yield slots, splitting the paths where they all meet. A part on which they agree is one letter."""
    if len(paths) == 1:
        for space, letter in paths[0].steps:
            yield from _space(space)
            yield from [letter.alternatives] * (letter.alternatives[0][0] != "" or len(letter.alternatives) > 1)
        return
    meetings = set.intersection(*({letter.stop for _, letter in path.steps} for path in paths))
    for start, stop in pairwise([-1, *sorted(meetings)]):
        parts = [[step for step in path.steps if start < step[1].stop <= stop] for path in paths]
        yield from _space(next((space for space, letter in parts[0] if letter.number >= 0), 0.0))
        totals: dict[str, float] = defaultdict(float)
        for path, part in zip(paths, parts, strict=True):
            for text, chance in _strings(part):
                totals[text] += chance * math.exp(paths[0].cost - path.cost)
        best = heapq.nlargest(2 * ALTERNATIVES, totals.items(), key=lambda alternative: alternative[1])
        whole = sum(totals.values())
        if (slot := [(text, chance / whole) for text, chance in best if chance >= FLOOR * whole])[0][0] or slot[1:]:
            yield slot


def _strings(steps: Sequence[tuple[float, Letter]]) -> Slot:
    """Return the strings that some letters may spell, with the spaces between them."""
    strings = [("", 1.0)]
    for space, letter in steps:
        grown = [
            (text + " " * (space > 0.5 and bool(text and char)) + char, chance * own)
            for text, chance in strings
            for char, own in letter.alternatives
        ]
        strings = sorted(grown, key=lambda alternative: -alternative[1])[:ALTERNATIVES]
    return strings


def _space(chance: float) -> list[Slot]:
    if chance in (0, 1):
        return [[(" ", 1.0)]] * int(chance)
    return [sorted([(" ", chance), ("", 1 - chance)], key=lambda alternative: -alternative[1])]
