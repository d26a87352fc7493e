"""Over-segment a line into a graph of candidate glyphs, whose path probabilities sum to 1.

A path's weight is a product. Each glyph contributes the probability that it is whole and a prior on its width. Each
joint (a boundary between neighbouring parts) contributes the probability that a glyph does or does not end there.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ocrctl import GlyphClassifier
from ocrctl.toolkit.vision._components import Box, Component, box_of, split
from ocrctl.toolkit.vision._ruling import Cell
from ocrctl.toolkit.vision._spans import Glyph, Spacing, read_glyphs, spacing_of, width_prior
from ocrctl.toolkit.vision._writing import SMALL, FieldLine

# In letter heights.
SINGLE, DOUBLE = (
    0.55,
    1.0,
)  # a component is never cut if it is narrower than the first, and always if wider than the second
WIDEST = 2.2  # of a glyph that is put together from several parts

SURE = 0.97  # between those widths, a component is cut unless it is this surely a whole glyph
CUT = 0.5  # the odds that a letter ends at a thin place of a stroke
LONE = 0.02  # multiplies the odds of a second glyph, in what looks like a box for one
LEAST_WHOLE = 0.002
UNLIKELY = 1e-3  # a glyph whose joints alone are less likely than this is not classified
MOST_PARTS = 1500


class Span(NamedTuple):
    """An arc of the graph: a candidate glyph between two joints."""

    start: int
    stop: int
    glyph: Glyph
    chance: float
    """The probability of this arc, given that a path has reached its start."""


class SegmentationGraph(NamedTuple):
    spans: list[Span]
    """Ordered by their start."""
    spaces: list[float]
    """The chance of a space at each joint, from the start of the line to its end."""

    def best(self) -> list[Span]:
        """Return the most probable segmentation (Viterbi)."""
        paths: dict[int, tuple[float, list[Span]]] = {0: (0.0, [])}
        for span in self.spans:
            score = paths[span.start][0] + math.log(span.chance)
            if span.stop not in paths or score > paths[span.stop][0]:
                paths[span.stop] = score, [*paths[span.start][1], span]
        return paths[len(self.spaces) - 1][1]


def oversegment(line: FieldLine, classifier: GlyphClassifier) -> SegmentationGraph:
    """Split the components that may be several letters, and classify each run of neighbouring parts as a glyph."""
    spacing = spacing_of([each.box for each in line.components if each.box.height >= SMALL * line.height], line)
    parts, odds, spaces = _parts(line, classifier, spacing)
    groups, priors = {}, []
    for start in range(len(parts)):
        prior = 1.0
        for stop in range(start + 1, len(parts) + 1):
            box = box_of(parts[start:stop])
            if stop > start + 1 and (box.width > WIDEST * line.height or prior < UNLIKELY):
                break
            groups[start, stop] = parts[start:stop]
            priors.append(prior * min(odds[stop], 1) * width_prior(box, line))
            prior *= min(1 / odds[stop], 1)
    glyphs = read_glyphs(list(groups.values()), line, classifier)
    spans = [
        Span(*ends, glyph, prior * max(glyph.whole, LEAST_WHOLE))
        for ends, glyph, prior in zip(groups, glyphs, priors, strict=True)
    ]
    return SegmentationGraph(_normalised(spans, len(parts)), spaces)


def segment_by_cells(line: FieldLine, cells: Sequence[Cell], classifier: GlyphClassifier) -> SegmentationGraph:
    """Read one glyph from each inked cell of a comb, and one space from each run of empty cells between them."""
    walls = np.array([(before[1] + after[0]) / 2 for before, after in pairwise(cells)])
    size = cells[0][1] - cells[0][0]
    held: dict[int, list[Component]] = defaultdict(list)
    for component in line.components:
        if not cells[0][0] <= component.box.x <= cells[-1][1]:
            continue
        # A letter may stray over a wall. Only what reaches well into two cells is two letters.
        crossed = walls[(walls > component.box.left + 0.4 * size) & (walls < component.box.right - 0.4 * size)]
        sides = np.searchsorted(crossed, component.columns)
        for part in filter(None, (component.part(sides == side) for side in range(len(crossed) + 1))):
            held[int(np.searchsorted(walls, part.box.x))].append(part)
    places = sorted(held)
    glyphs = read_glyphs([_without_specks(held[place], line) for place in places], line, classifier)
    filled = [
        (place, glyph) for place, glyph in zip(places, glyphs, strict=True) if glyph.alternatives.get("", 0) < 0.5
    ]
    spaces = [float(after > before + 1) for (before, _), (after, _) in pairwise(filled)]
    spans = [Span(start, start + 1, glyph, 1.0) for start, (_, glyph) in enumerate(filled)]
    return SegmentationGraph(spans, [0.0, *spaces, 0.0] if spans else [0.0])


def _without_specks(components: list[Component], line: FieldLine) -> list[Component]:
    large = [each for each in components if max(each.box.width, each.box.height) > 0.25 * line.height]
    return (
        [each for each in components if each in large or box_of(large).overlap(each.box) >= 0] if large else components
    )


def _parts(
    line: FieldLine, classifier: GlyphClassifier, spacing: Spacing
) -> tuple[list[Component], list[float], list[float]]:
    """Return the parts in order and, for each joint and both ends, the odds of a boundary and the chance of a space."""
    wholes = [glyph.whole for glyph in read_glyphs([[each] for each in line.components], line, classifier)]
    cut: list[tuple[Component, float]] = []
    for component, whole in zip(line.components, wholes, strict=True):
        width = component.box.width / line.height
        doubtful = whole < 0.5 if line.lone else width > DOUBLE or (width > SINGLE and whole < SURE)
        tall = component.box.height >= SMALL * line.height
        cut += (
            split(component, line.height, line.pen)
            if doubtful and tall and len(cut) < MOST_PARTS
            else [(component, 0.0)]
        )
    cut.sort(key=lambda each: each[0].box.x)
    parts = [part for part, _ in cut]
    odds, spaces = [1.0], [0.0]
    for place, (_, through) in enumerate(cut[1:], 1):
        before = max((each.box for each in parts[max(place - 4, 0) : place]), key=lambda box: box.right)
        after = min((each.box for each in parts[place : place + 4]), key=lambda box: box.left)
        joint = CUT * math.exp(-max(through / line.pen - 1, 0) / 2) if through else _gap_odds(before, after, spacing)
        odds.append(joint * (LONE if line.lone else 1))
        spaces.append(0.0 if through else spacing.space(before, after))
    return parts, [*odds, 1.0], [*spaces, 0.0]


def _gap_odds(before: Box, after: Box, spacing: Spacing) -> float:
    """Return the odds that two components that do not touch belong to different glyphs."""
    gap = (after.left - before.right) / spacing.height
    if gap < 0:
        covered = min(before.overlap(after) / min(before.width, after.width), 1)
        return math.exp(0.5 - 3 * spacing.usual - 5 * covered)
    return math.exp(min(0.5 - 3 * spacing.usual + 6 * gap / max(spacing.usual, 0.3), 30))


def _normalised(spans: list[Span], last: int) -> list[Span]:
    """Push the weights (a backward pass), so that the arcs that leave each joint have probabilities summing to 1."""
    ahead = np.full(last + 1, -np.inf)  # the logarithm of the weight of all the ways from a joint to the end
    ahead[last] = 0.0
    for span in reversed(spans):
        ahead[span.start] = np.logaddexp(ahead[span.start], math.log(span.chance) + ahead[span.stop])
    return [span._replace(chance=span.chance * math.exp(ahead[span.stop] - ahead[span.start])) for span in spans]
