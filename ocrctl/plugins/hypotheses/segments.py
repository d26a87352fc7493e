"""Build a lattice of every likely segmentation of a field, or of a comb's cells, so that the constraint chooses.

Every field loads this module, so what needs OpenCV is imported only once a reading has ink.
"""

import math
from collections import defaultdict
from typing import TYPE_CHECKING

from pydantic import Field

from ocrctl import HypothesisBuilder, Lattice, PluginOptions, Reading

if TYPE_CHECKING:
    from ocrctl.toolkit.vision._segmentation_graph import SegmentationGraph, Span


class Options(PluginOptions):
    cells: int | None = Field(None, ge=1, le=200)
    """The field is a comb of this many equal cells, one character each.

    A comb with visible lines is found without it.
    """
    keep: int = Field(10, ge=1, le=100)
    """The most alternatives to keep for one glyph."""
    floor: float = Field(0.0001, gt=0, lt=1)
    """Drop a segmentation or an alternative that is less likely than this, unless it is the best."""


def build(options: Options) -> HypothesisBuilder:
    def lattice(reading: Reading) -> Lattice | None:
        if reading.ink is None or reading.classifier is None:
            return None
        from ocrctl.toolkit.vision._glyph_reading import segmenter_for

        segmenter = segmenter_for(reading.ink, reading.classifier)
        cuts = segmenter.comb(options.cells) if options.cells else segmenter.cuts
        return _lattice(cuts, options) if cuts.spans else None

    return lattice


def _lattice(cuts: "SegmentationGraph", options: Options) -> Lattice:
    """Build the lattice: a node for each joint, one after a possible space, and more for multi-character classes."""
    from ocrctl.toolkit.vision._spans import likeliest

    leaving: dict[int, list[Span]] = defaultdict(list)
    for span in _likely(cuts, options.floor):
        leaving[span.start].append(span)
    arcs: list[tuple[tuple[int, int], tuple[int, int], str, float]] = []
    for joint, spans in leaving.items():
        start = (joint, 0)
        if (space := cuts.spaces[joint]) >= options.floor:
            start = (joint, 1)
            arcs += [((joint, 0), start, char, chance) for char, chance in ((" ", space), ("", 1 - space)) if chance]
        total = sum(span.chance for span in spans)
        for span in spans:
            for text, chance in likeliest(span.glyph.alternatives, options.keep, options.floor):
                source, chance = start, chance * span.chance / total
                for char in text[:-1]:
                    arcs.append((source, inner := (joint, len(arcs) + 2), char, chance))
                    source, chance = inner, 1.0
                arcs.append((source, (span.stop, 0), text[-1:], chance))
    numbers = {node: number for number, node in enumerate(sorted({node for arc in arcs for node in arc[:2]}))}
    return Lattice.from_arcs((numbers[a], numbers[b], char, -math.log(chance)) for a, b, char, chance in arcs)


def _likely(cuts: "SegmentationGraph", floor: float) -> "list[Span]":
    """Keep the spans on some path at least `floor` times as likely as the best. This pruning leaves no dead ends."""
    joints = len(cuts.spaces)
    behind, ahead = [0.0] + [math.inf] * (joints - 1), [math.inf] * (joints - 1) + [0.0]
    costs = [(span, -math.log(span.chance)) for span in cuts.spans]
    for span, cost in costs:
        behind[span.stop] = min(behind[span.stop], behind[span.start] + cost)
    for span, cost in reversed(costs):
        ahead[span.start] = min(ahead[span.start], ahead[span.stop] + cost)
    limit = ahead[0] - math.log(floor) + 1e-9
    return [span for span, cost in costs if behind[span.start] + cost + ahead[span.stop] <= limit]
