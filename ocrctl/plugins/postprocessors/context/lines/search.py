"""Find a lattice's n-best texts under a language model: a beam search forward, then an A* search backward."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count, groupby
from operator import itemgetter

from ocrctl import Lattice
from ocrctl.plugins.postprocessors.context.lines.language import LineLanguage, State

WIDTH = 24  # the most states kept at a node
PATHS = 40  # the size of the n-best list


@dataclass(slots=True, eq=False)
class _Cell:
    """All the paths that reach one node in one state. Weights are logarithms, since a line may be long."""

    best: float = -math.inf
    total: float = -math.inf
    ways: list[tuple["_Cell", str, float]] = field(default_factory=list)

    def reach(self, source: "_Cell", char: str, weight: float) -> None:
        self.ways.append((source, char, weight))
        self.best = max(self.best, source.best + weight)

    def close(self) -> None:
        if self.ways:
            ratios = (math.exp(source.total + weight - self.best) for source, _, weight in self.ways)
            self.total = self.best + math.log(sum(ratios))


def best_texts(
    lattice: Lattice, language: LineLanguage, starts: Mapping[State, float], beam: float
) -> dict[str, float]:
    """Return the n-best texts, each with its posterior among the paths that stay within `beam` of the best."""
    cells: dict[int, dict[State, _Cell]] = defaultdict(lambda: defaultdict(_Cell))
    cells[0].update({state: _Cell(weight, weight) for state, weight in starts.items()})
    for source, own in groupby(_pushed(lattice), itemgetter(0)):
        kept = _kept(cells.pop(source, {}), beam)
        for _, target, char, cost in own if kept else ():
            least, reached = kept[0][1].best - beam + cost, cells[target]
            for state, cell in kept:
                if cell.best < least:
                    break
                after, weight = language.step(state, char) if char else (state, 0.0)
                reached[after].reach(cell, char, weight - cost)
    end = _Cell()
    for state, cell in _kept(cells[lattice.nodes - 1], beam):
        end.reach(cell, "", language.end(state))
    end.close()
    texts: dict[str, float] = defaultdict(float)
    for text, weight in _paths(end):
        texts[" ".join(text.split())] += math.exp(weight - end.total)
    return texts


def _pushed(lattice: Lattice) -> list[tuple[int, int, str, float]]:
    """Return the arcs that lead to the end, weight-pushed so that some arc of each node costs 0."""
    arcs, rest = lattice.arcs.tolist(), {lattice.nodes - 1: 0.0}
    for source, target, _, cost in reversed(arcs):
        if target in rest:
            rest[source] = min(rest.get(source, math.inf), cost + rest[target])
    return [
        (source, target, chr(label) if label >= 0 else "", cost + rest[target] - rest[source])
        for source, target, label, cost in arcs
        if target in rest
    ]


def _kept(cells: dict[State, _Cell], beam: float) -> list[tuple[State, _Cell]]:
    """Prune a node's cells by the beam and by `WIDTH`, and return the rest, the best first."""
    ranked = sorted(cells.items(), key=lambda item: -item[1].best)[:WIDTH]
    kept = [(state, cell) for state, cell in ranked if cell.best >= ranked[0][1].best - beam]
    for _, cell in kept:
        cell.close()
    return kept


def _paths(end: _Cell) -> Iterator[tuple[str, float]]:
    """Yield the best paths in order. Each is traced back to the start, and the branches that it passes are queued."""
    order = count()
    waiting = [(-end.best, next(order), end, "", 0.0)]
    for _ in range(PATHS):
        if not waiting:
            return
        _, _, cell, text, weight = heapq.heappop(waiting)
        while cell.ways:
            *turns, (cell, char, own) = sorted(cell.ways, key=lambda way: way[0].best + way[2])
            for source, other, its in turns:
                heapq.heappush(waiting, (-source.best - its - weight, next(order), source, other + text, weight + its))
            text, weight = char + text, weight + own
        yield text, weight + cell.best
