"""`Lattice`: a weighted graph of the strings that a reading may stand for."""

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
    """A weighted acyclic graph of characters. Each path from node 0 to the last node is one hypothesis.

    Costs are negative natural logarithms of probabilities. Make one with `from_text`, `from_slots` or `from_arcs`.
    """

    text: str
    """The characters along the best (cheapest) path."""
    cost: float
    """The cost of that path."""
    nodes: int
    """The number of nodes."""
    arcs: NDArray[Any]
    """A structured array of shape `(arcs,)`, ordered by source, with the fields `source`, `target`, `label` (int32; a
    code point, or -1 for an epsilon arc) and `cost` (float32).
    """
    recognized: bool = False
    """Whether the field's recognizer read it from an image. ocrctl copies this from the reading."""
    doubt: str | None = None
    """The reading's reason for review. ocrctl copies this too."""
    in_context: bool = False
    """Whether each character was scored in the context of its neighbours, as by a CTC network. The probabilities then
    already cover most of the recognizer's errors, and include an implicit language model.
    """
    confidence: float | None = None
    """The lowest of the reading's confidences, if it has any. ocrctl sets this, and applies it to the last
    postprocessor's candidates.
    """
    character_confidences: tuple[float, ...] = ()
    """For a lattice of one path whose reading has confidences: one for each character of `text`. ocrctl sets this, and
    `Field.composer` makes edits cheaper where it is low.
    """

    @classmethod
    def from_text(cls, text: str) -> "Lattice":
        """Return a lattice with one path, of cost 0, that spells `text`."""
        arcs = [(place, place + 1, ord(char), 0.0) for place, char in enumerate(text)]
        return cls(text, 0.0, len(text) + 1, np.array(arcs, ARC))

    @classmethod
    def from_slots(cls, slots: Sequence[Slot]) -> "Lattice":
        """Return the lattice of a confusion network.

        Args:
            slots: For each position, `(text, probability)` pairs. A text may be empty, or several characters.

        Raises:
            InputError: The lattice would have too many nodes.
            ValueError: A position has no alternative with a probability above 0.
        """
        arcs = []
        start = 0
        for slot in slots:
            choices = [(text, -math.log(probability)) for text, probability in slot if probability > 0]
            end = start + 1 + sum(len(text) - 1 for text, _ in choices if text)
            inner = iter(range(start + 1, end))
            for text, cost in choices:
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
        """Return the lattice with these arcs.

        Args:
            arcs: `(source, target, character, cost)` in any order, with `source < target`. The character "" is epsilon.

        Raises:
            InputError: There are too many nodes.
            ValueError: An arc is malformed, or no path leads from node 0 to the last node.
        """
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
