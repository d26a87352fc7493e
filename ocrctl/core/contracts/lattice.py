"""The weighted lattice of everything that a recognizer may have meant."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ocrctl.core.base import limits
from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.reading import Slot

ARC = np.dtype([("source", "i4"), ("target", "i4"), ("label", "i4"), ("cost", "f4")])
NOTHING = -1  # the label of an arc that reads no character


@dataclass(frozen=True, slots=True, eq=False)
class Lattice:
    """An acyclic graph from node 0 to its last node. Make one with `from_text`, `from_slots` or `from_arcs`."""

    text: str
    """The characters along the cheapest path."""
    cost: float
    """The cost of that path: minus the logarithm of its probability."""
    nodes: int
    arcs: NDArray[Any]
    """Records of `source`, `target`, `label` (a code point, or -1 for none) and `cost`, ordered by source."""
    recognized: bool = False
    """As in its reading. The host sets this, and `doubt`."""
    doubt: str | None = None
    in_context: bool = False
    """Whether each character was judged beside its neighbours, as a CTC network judges them. Its probabilities then
    hold most of the recognizer's slips already, and some knowledge of spelling."""

    @classmethod
    def from_text(cls, text: str) -> "Lattice":
        """A single, certain path."""
        arcs = [(place, place + 1, ord(char), 0.0) for place, char in enumerate(text)]
        return cls(text, 0.0, len(text) + 1, np.array(arcs, ARC))

    @classmethod
    def from_slots(cls, slots: Sequence[Slot]) -> "Lattice":
        """Independent places, each with rival strings and their probabilities."""
        arcs = []
        start = 0
        for slot in slots:
            rivals = [(text, -math.log(probability)) for text, probability in slot if probability > 0]
            end = start + 1 + sum(len(text) - 1 for text, _ in rivals if text)
            inner = iter(range(start + 1, end))
            for text, cost in rivals:
                source = start
                for char in text[:-1]:
                    target = next(inner)
                    arcs.append((source, target, char, cost))
                    source, cost = target, 0.0
                arcs.append((source, end, text[-1:], cost))
            start = end
        return cls.from_arcs(arcs)

    @classmethod
    def from_arcs(cls, arcs: Iterable[tuple[int, int, str, float]]) -> "Lattice":
        """Any graph of `(source, target, character or "", cost)` whose arcs lead from lower to higher nodes."""
        ordered = sorted(arcs, key=lambda arc: arc[0])
        last = max((arc[1] for arc in ordered), default=0)
        if last >= limits.LATTICE_NODES:
            raise InputError(f"the lattice has {last + 1:,} nodes; the limit is {limits.LATTICE_NODES:,}")
        best = {0: (0.0, "")}
        for source, target, char, cost in ordered:
            if not 0 <= source < target or len(char) > 1 or not math.isfinite(cost):
                raise ValueError("a lattice arc needs source < target, at most one character, and a finite cost")
            if source in best and (target not in best or best[source][0] + cost < best[target][0]):
                best[target] = (best[source][0] + cost, best[source][1] + char)
        if last not in best:
            raise ValueError("no path leads from the lattice's first node to its last")
        rows = [(source, target, ord(char) if char else NOTHING, cost) for source, target, char, cost in ordered]
        return cls(best[last][1], best[last][0], last + 1, np.array(rows, ARC))
