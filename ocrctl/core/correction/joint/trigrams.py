"""How much some text looks like the values of a column: a character trigram, small enough to keep as a full table."""

import math
from collections import Counter
from collections.abc import Collection, Iterable

import numpy as np

from ocrctl.core.base.cache import Arrays
from ocrctl.core.wfst.search.jit import Array

CLASSES = 48  # the edge of a string, the rare characters together, and each of the commonest
EDGE, RARE = 0, 1
STRANGERS = 30  # characters that the column lacks, which share the chance of a rare one
CAUTION = 4  # how many sightings each distinct successor of a history lends to the shorter history


class Trigrams:
    def __init__(self, arrays: Arrays) -> None:
        self._classes = _classes(map(chr, arrays["common"].tolist()))
        self._costs = arrays["costs"].data

    def chance(self, text: str) -> float:
        place, cost = 0, 0.0
        for char in text:
            place = place % CLASSES**2 * CLASSES + self._classes.get(char, RARE)
            cost += self._costs[place]
        return math.exp(-cost - self._costs[place % CLASSES**2 * CLASSES + EDGE])

    @staticmethod
    def compile(strings: Collection[str]) -> dict[str, Array]:
        """With Witten-Bell interpolation."""
        seen = Counter("".join(strings))
        common = [char for char, _ in seen.most_common(CLASSES - 2)]
        classes = _classes(common)
        stream = [each for text in strings for each in (EDGE, EDGE, *(classes.get(char, RARE) for char in text))]
        events = np.array([*stream, EDGE])
        counts = np.zeros((CLASSES,) * 3)
        np.add.at(counts, (events[:-2], events[1:-1], events[2:]), 1)
        counts[:, EDGE, EDGE] = 0  # the padding between two strings
        chances = np.full(CLASSES, 1 / CLASSES)
        for own in (counts.sum((0, 1)), counts.sum(0), counts):
            lent = CAUTION * np.maximum((own > 0).sum(-1, keepdims=True), 1)
            chances = (own + lent * chances) / (own.sum(-1, keepdims=True) + lent)
        chances[..., RARE] /= len(seen) - len(common) + STRANGERS
        return {"common": np.array(list(map(ord, common))), "costs": -np.log(chances, dtype=np.float32).ravel()}


def _classes(common: Iterable[str]) -> dict[str, int]:
    return {char: place for place, char in enumerate(common, RARE + 1)}
