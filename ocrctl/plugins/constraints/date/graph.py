"""Distributions over spellings, and the acceptor that sequences of them compile to."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TypeAlias

from ocrctl import AcceptorBuilder

Distribution: TypeAlias = Mapping[str, float]
Step: TypeAlias = Mapping[Hashable, Distribution]
"""The probability of each spelling, grouped by kind."""
Rows: TypeAlias = frozenset[tuple[Hashable, ...]]


def figures(last: int, unpadded: float) -> dict[int, Distribution]:
    return {n: mix(({f"{n:02}": 1}, 1 - unpadded), ({str(n): 1}, unpadded)) for n in range(1, last + 1)}


def uniform(spellings: Sequence[str]) -> Distribution:
    return mix(*(({spelling: 1}, 1 / len(spellings)) for spelling in spellings))


def mix(*parts: tuple[Distribution, float]) -> Distribution:
    """Return the weighted sum of distributions over spellings."""
    mixed: dict[str, float] = defaultdict(float)
    for chances, share in parts:
        for spelling, chance in chances.items():
            mixed[spelling] += chance * share
    return {spelling: chance for spelling, chance in mixed.items() if chance}


class Graph:
    """Adds layouts to an acceptor so that they share prefixes and suffixes."""

    def __init__(self) -> None:
        self.builder = AcceptorBuilder()
        self.end = self.builder.state()
        self._prefixes: dict[tuple[int, str], int] = {}
        self._endings: dict[tuple[str, Rows], int] = {}

    def add(self, source: int, steps: tuple[Step, ...], rows: Rows, chance: float = 1) -> None:
        for kind, spellings in steps[0].items():
            if rest := frozenset(row[1:] for row in rows if row[0] == kind):
                self.spell(source, self._ending(steps[1:], rest), mix((spellings, chance)))

    def spell(self, source: int, target: int, spellings: Distribution) -> None:
        for spelling, chance in spellings.items():
            state = source
            for char in spelling[:-1]:
                if (state, char) not in self._prefixes:
                    self._prefixes[state, char] = self.builder.state()
                    self.builder.arc(state, self._prefixes[state, char], char)
                state = self._prefixes[state, char]
            self.builder.arc(state, target, spelling[-1:], -math.log(chance))

    def chain(self, state: int, steps: Iterable[Distribution]) -> int:
        """Add independent steps in sequence, and return the state after the last."""
        for spellings in steps:
            self.spell(state, state := self.builder.state(), spellings)
        return state

    def finish(self, state: int, steps: Sequence[Distribution], chance: float = 1) -> None:
        """Add independent steps in sequence, after which the string ends."""
        self.builder.final(self.chain(state, steps), -math.log(chance))

    def _ending(self, steps: tuple[Step, ...], rows: Rows) -> int:
        if not steps:
            return self.end
        key = repr(steps), rows
        if key not in self._endings:
            self._endings[key] = self.builder.state()
            self.add(self._endings[key], steps, rows)
        return self._endings[key]
