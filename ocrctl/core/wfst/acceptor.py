"""A weighted acceptor in flat arrays, ready for the search."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ocrctl.core.base.cache import Arrays
from ocrctl.core.wfst.search.tables import EPSILON


@dataclass(frozen=True, eq=False)
class Acceptor:
    """A weighted finite-state acceptor. Make one with `AcceptorBuilder`, or from the `arrays` of another.

    A cost is a negative natural log probability.
    """

    arrays: Arrays
    """The arrays to store with `cached`. Their layout is not public, and changes between releases."""

    @cached_property
    def alphabet(self) -> str:
        """The characters that label its arcs, in order of code point."""
        return "".join(map(chr, self.arrays["alphabet"]))

    def cost(self, string: str) -> float:
        """Return the cost of the cheapest path that accepts `string`, or infinity if there is none."""
        symbols = [self.alphabet.find(char) + 2 for char in string]  # one that is not found becomes OTHER
        queue = [(float(self.arrays["initial"][0]), 0, 0)]
        seen = set()
        best = math.inf
        while queue and queue[0][0] < best:
            cost, place, state = heapq.heappop(queue)
            if (place, state) in seen:
                continue
            seen.add((place, state))
            if place == len(symbols):
                best = min(best, cost + float(self.arrays["states"]["final"][state]))
            for symbol, target, price in arcs_of(self, state):
                if symbol == EPSILON or symbols[place : place + 1] == [symbol]:
                    heapq.heappush(queue, (cost + price, place + (symbol != EPSILON), target))
        return best


def arcs_of(acceptor: Acceptor, state: int) -> Iterator[tuple[int, int, float]]:
    """Yield the `(symbol, target, cost)` of each arc that leaves a state, those reached by backing off included."""
    states, arcs = acceptor.arrays["states"], acceptor.arrays["arcs"]
    taken: set[int] = set()
    extra = 0.0
    while state >= 0:
        own = [arc[:3] for arc in arcs[states["first"][state] : states["first"][state + 1]].tolist()]
        yield from ((symbol, target, cost + extra) for symbol, target, cost in own if symbol not in taken)
        taken.update([EPSILON], (symbol for symbol, _, _ in own))
        extra += float(states["backoff_cost"][state])
        state = int(states["backoff"][state])


def with_entry_costs(acceptor: Acceptor, plain: float, ngram: float) -> Acceptor:
    """Return a copy in which each arc from the start costs more: by `ngram` if it enters an n-gram, else by `plain`.

    The search's bounds are not recomputed, so a search is exact only if neither is negative.
    """
    states, arcs = acceptor.arrays["states"], acceptor.arrays["arcs"].copy()
    first = arcs[: states["first"][1]]
    first["cost"] += np.where(states["in_ngram"][first["target"]], ngram, plain)
    return Acceptor({**acceptor.arrays, "arcs": arcs})
