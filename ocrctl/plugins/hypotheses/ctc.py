"""The frames of a CTC network, as a short row of places with rival strings.

Frames depend on each other only through a character that spans both. So the matrix is cut wherever no character is
likely to, and a prefix beam search sums the alignments inside each piece.
"""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ocrctl import HypothesisBuilder, Lattice, PluginOptions, Reading

SPAN = 0.003  # cut where the chance that a character goes on across the cut is under this
LONGEST = 500  # frames in a piece


class Options(PluginOptions):
    keep: int = Field(16, ge=1, le=256)
    """The most rival strings for one piece."""
    floor: float = Field(0.0001, gt=0, lt=1)
    """Leave out a character or string that is less likely than this, as a share of the best."""


def build(options: Options) -> HypothesisBuilder:
    def lattice(reading: Reading) -> Lattice | None:
        if reading.ctc is None:
            return None
        inked = np.array([bool(char) for char in reading.classes], float)
        cuts = np.flatnonzero(np.einsum("fc,fc,c->f", reading.ctc[:-1], reading.ctc[1:], inked) < SPAN) + 1
        cuts = np.union1d(cuts, _forced(cuts, len(reading.ctc)))
        slots = [_strings(piece, reading.classes, options) for piece in np.split(reading.ctc, cuts)]
        return replace(Lattice.from_slots([slot for slot in slots if len(slot) > 1 or slot[0][0]]), in_context=True)

    return lattice


def _forced(cuts: NDArray[np.intp], frames: int) -> NDArray[np.intp]:
    """More cuts, where a network was in doubt for so long that the strings of one piece would take minutes."""
    edges = [0, *cuts.tolist(), frames]
    return np.array([at for start, end in pairwise(edges) for at in range(start + LONGEST, end, LONGEST)], np.intp)


def _strings(frames: NDArray[np.float64], classes: Sequence[str], options: Options) -> list[tuple[str, float]]:
    """The likeliest strings of some frames, with their probabilities."""
    beam = {("", ""): 1.0}  # by the string so far and the class of the last frame
    for frame in frames:
        likely = np.flatnonzero(frame >= options.floor * frame.max())
        choices = heapq.nlargest(options.keep, zip(frame[likely].tolist(), likely.tolist(), strict=True))
        grown: dict[tuple[str, str], float] = defaultdict(float)
        for (string, last), chance in beam.items():
            for probability, column in choices:
                char = classes[column]
                grown[string if char == last else string + char, char] += chance * probability
        kept = heapq.nlargest(4 * options.keep, grown.items(), key=lambda item: item[1])
        scale = 1.0 if kept[0][1] > 1e-100 else 1e50  # a very long piece would underflow
        beam = {key: chance * scale for key, chance in kept if chance >= options.floor * kept[0][1]}
    totals: dict[str, float] = defaultdict(float)
    for (string, _), chance in beam.items():
        totals[string] += chance
    return heapq.nlargest(options.keep, totals.items(), key=lambda item: item[1])
