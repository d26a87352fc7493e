"""Paths through a word graph: the best one, and samples from the posterior."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ocrctl import kernel
from ocrctl.plugins.recognizers.hmm.bigram import Table, cost_of
from ocrctl.plugins.recognizers.hmm.characters import Numbers
from ocrctl.plugins.recognizers.hmm.search import Graph

Doubles = NDArray[np.float64]


class Links(NamedTuple):
    """The possible predecessors of each arc that leads to the graph's end. One extra arc stands for that end."""

    firsts: Numbers
    """For each arc, the first that ends where it starts. The others follow that one."""
    starts: Numbers
    """For each arc, where its links begin in `costs`."""
    costs: Doubles
    """The bigram cost of each link."""


def links_of(graph: Graph, table: Table) -> Links:
    begins = np.append(graph.starts, graph.ends[-1])
    firsts, lasts = np.searchsorted(graph.ends, begins), np.searchsorted(graph.ends, begins, "right")
    return Links(firsts, *_link_costs(graph.tokens, firsts, lasts, table))


@kernel
def _link_costs(tokens: Numbers, firsts: Numbers, lasts: Numbers, table: Table) -> tuple[Numbers, Doubles]:
    end = len(tokens)
    counts = np.zeros(end + 2, np.int64)
    leads = np.arange(end + 1) == end
    for arc in range(end, 0, -1):
        if leads[arc]:
            leads[firsts[arc] : lasts[arc]] = True
            counts[arc + 1] = lasts[arc] - firsts[arc]
    starts = np.cumsum(counts)
    costs = np.zeros(starts[-1])
    for arc in range(end):
        for link in range(counts[arc + 1]):
            costs[starts[arc] + link] = cost_of(table, tokens[firsts[arc] + link], tokens[arc])
    return starts, costs


def best_path(graph: Graph, links: Links, weight: float, penalty: float) -> list[int]:
    """Return the arcs of the Viterbi path, in order."""
    return sample_paths(graph, links, weight, penalty, 1e-4, 1)[0]


def sample_paths(
    graph: Graph, links: Links, weight: float, penalty: float, temperature: float, count: int
) -> list[list[int]]:
    """Sample paths with probability proportional to exp(−cost / temperature). The same graph gives the same paths."""
    uniforms = np.random.default_rng(0).random((count, int(graph.ends[-1]) + 2))
    rows = _draw(
        np.r_[graph.costs + penalty, 0] / temperature,
        links.costs * (weight / temperature),
        links.firsts,
        links.starts,
        uniforms,
    )
    return [row[row > 0][::-1].tolist() for row in rows]


@kernel
def _draw(arcs: Doubles, links: Doubles, firsts: Numbers, starts: Numbers, uniforms: Doubles) -> Numbers:
    """Run forward filtering, then backward sampling for each row of `uniforms`.

    Return each path's arcs, padded with zeros.
    """
    totals, chances = np.zeros(len(arcs)), np.zeros(len(links))
    for arc in range(1, len(arcs)):
        low, high, least, mass = starts[arc], starts[arc + 1], np.inf, 0.0
        for link in range(low, high):
            chances[link] = totals[firsts[arc] + link - low] + links[link]
            least = min(least, chances[link])
        for link in range(low, high):
            mass += np.exp(least - chances[link])
            chances[link] = mass
        if high > low:
            totals[arc] = least - np.log(mass) + arcs[arc]
    walks = np.zeros(uniforms.shape, np.int64)
    for walk in range(len(uniforms)):
        arc, step = len(arcs) - 1, 0
        while arc:
            link = starts[arc]
            while chances[link] <= uniforms[walk, step] * chances[starts[arc + 1] - 1] and link < starts[arc + 1] - 1:
                link += 1
            arc = firsts[arc] + link - starts[arc]
            walks[walk, step], step = arc, step + 1
    return walks
