"""Build a confusion network from a CTC network's frame posteriors.

Frames depend on each other only through a character that spans both. So the matrix is split wherever that is unlikely,
and a prefix beam search sums the alignments inside each segment.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from operator import itemgetter
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ocrctl import HypothesisBuilder, Lattice, PluginOptions, Reading

SPAN = 0.003  # cut where the chance that a character goes on across the cut is under this
LONGEST = 500  # frames in a piece; where a network was in doubt for longer, its strings would take minutes

Key = TypeVar("Key")
Choices = list[tuple[str, float]]


class Options(PluginOptions):
    keep: int = Field(16, ge=1, le=256)
    """The most alternative strings to keep for one segment of frames."""
    floor: float = Field(0.0001, gt=0, lt=1)
    """Leave out a character or string that is less likely than this, as a share of the best."""


def build(options: Options) -> HypothesisBuilder:
    def lattice(reading: Reading) -> Lattice | None:
        if reading.ctc is None:
            return None
        inked = np.array([bool(char) for char in reading.classes], float)
        cuts = np.flatnonzero(np.einsum("fc,fc,c->f", reading.ctc[:-1], reading.ctc[1:], inked) < SPAN) + 1
        frames = _choices(reading.ctc, reading.classes, options)
        slots = [
            _strings(frames[start : min(start + LONGEST, end)], options)
            for first, end in pairwise([0, *cuts.tolist(), len(frames)])
            for start in range(first, end, LONGEST)
        ]
        return replace(Lattice.from_slots([slot for slot in slots if len(slot) > 1 or slot[0][0]]), in_context=True)

    return lattice


def _choices(frames: NDArray[np.float64], classes: Sequence[str], options: Options) -> list[Choices]:
    """Return each frame's likely characters, the likeliest first."""
    rows, columns = np.nonzero(frames >= options.floor * frames.max(axis=1, keepdims=True))
    chances = frames[rows, columns]
    order = np.lexsort((-columns, -chances, rows))
    listed = list(zip(map(classes.__getitem__, columns[order].tolist()), chances[order].tolist(), strict=True))
    edges = np.searchsorted(rows, np.arange(len(frames) + 1)).tolist()
    return [listed[start : min(start + options.keep, end)] for start, end in pairwise(edges)]


def _strings(frames: Sequence[Choices], options: Options) -> Choices:
    """Return the n-best strings of some frames with their probabilities, by prefix beam search."""
    if len(frames) == 1 and len(dict(frames[0])) == len(frames[0]):
        return frames[0]
    beam = [(("", ""), 1.0)]  # by the string so far and the class of the last frame
    for choices in frames:
        grown: dict[tuple[str, str], float] = defaultdict(float)
        for (string, last), chance in beam:
            for char, probability in choices:
                grown[string if char == last else string + char, char] += chance * probability
        least = options.floor * (most := max(grown.values()))
        beam = _likeliest([item for item in grown.items() if item[1] >= least], 4 * options.keep)
        if most <= 1e-100:  # a very long piece would underflow
            beam = [(key, chance * 1e50) for key, chance in beam]
    totals: dict[str, float] = defaultdict(float)
    for (string, _), chance in beam:
        totals[string] += chance
    return _likeliest(totals.items(), options.keep)


def _likeliest(items: Iterable[tuple[Key, float]], count: int) -> list[tuple[Key, float]]:
    return sorted(items, key=itemgetter(1), reverse=True)[:count]
