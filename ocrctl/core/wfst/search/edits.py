"""The edit graph, lattice ∘ error model: a small graph of everything that may have been written.

Its edges are listed by (node, symbol), so that the search can match each arc of the acceptor with one look-up. A rule
that writes several characters adds nodes of its own, numbered straight after its source, so no edge leads backwards.
"""

from typing import NamedTuple

import numpy as np

from ocrctl.core.base.limits import RULE_LENGTH
from ocrctl.core.contracts.lattice import NOTHING, Lattice
from ocrctl.core.wfst.search.channel import DROPPED, Channel
from ocrctl.core.wfst.search.jit import Array, inner, kernel
from ocrctl.core.wfst.search.tables import EPSILON, OTHER

EDGE = np.dtype([("next", "i4"), ("target", "u4"), ("char", "i4"), ("cost", "f4")])


class Edits(NamedTuple):
    """An edit graph, from node 0 to its last."""

    heads: Array  # the first edge of each [node, symbol], or -1
    edges: Array
    places: Array  # for each node, how far it has read


def edits_of(lattice: Lattice, channel: Channel, hypothesis_weight: float, error_weight: float) -> Edits:
    """Compose a lattice with an error model, first tabulating any characters that the channel has not met."""
    weights = float(hypothesis_weight), float(error_weight)
    while True:
        edits = Edits(*_if_tabulated(lattice.arcs, lattice.nodes, *channel.tables, channel.codes, *weights))
        if len(edits.heads):
            return edits
        channel.tabulate(lattice.arcs["label"].tolist())


@kernel
def match_rules(arcs: Array, nodes: int, row_of: Array, rows: Array, rules: Array) -> list[tuple[int, int, int, float]]:
    """Return each (source, target, rule, cost) such that a path of the lattice, at that cost, is the rule's input."""
    first = np.zeros(nodes + 1, np.int64)
    for arc in arcs:
        first[arc["source"] + 1] += 1
    for node in range(nodes):
        first[node + 1] += first[node]
    matches = [(0, 0, 0, 0.0)][:0]  # empty, and of a type that numba can tell; `+ 0` widens a number to it
    reach = np.full((nodes, RULE_LENGTH + 1), np.inf)  # [node, characters of the rule matched so far]
    for arc in arcs:
        if arc["label"] == NOTHING:
            continue
        row = rows[row_of[arc["label"]]]
        for number in range(row["first_rule"], row["last_rule"]):
            rule = rules[number]
            node = furthest = arc["target"] + 0
            reach[node, 1] = arc["cost"]
            while node <= furthest:
                for done in range(1, rule["reads"] + 1):
                    cost, reach[node, done] = reach[node, done], np.inf
                    if cost == np.inf:
                        continue
                    if done == rule["reads"]:
                        matches.append((arc["source"] + 0, node, number + 0, cost))
                        continue
                    for index in range(first[node], first[node + 1]):
                        step = arcs[index]
                        if step["label"] == NOTHING or step["label"] == rule["read"][done]:
                            after = done + (step["label"] != NOTHING)
                            reach[step["target"], after] = min(reach[step["target"], after], cost + step["cost"])
                            furthest = max(furthest, step["target"])
                node += 1
    return matches


@inner
def _add(heads: Array, edges: Array, count: int, source: int, symbol: int, target: int, char: int, cost: float) -> int:
    """Add an edge, or lower the cost of an identical one. Return the new number of edges."""
    if not cost < np.inf:
        return count
    existing = heads[source, symbol]
    while existing >= 0:
        edge = edges[existing]
        if edge["target"] == target and edge["char"] == char:
            edge["cost"] = min(edge["cost"], cost)
            return count
        existing = edge["next"]
    edge = edges[count]
    edge["next"], edge["target"], edge["char"], edge["cost"] = heads[source, symbol], target, char, cost
    heads[source, symbol] = count
    return count + 1


@kernel
def compose_edits(
    arcs: Array,
    nodes: int,
    tables: tuple[Array, Array, Array, Array],
    alphabet: Array,
    hypothesis_weight: float,
    error_weight: float,
) -> tuple[Array, Array, Array]:
    """Return the first edge of each [node, symbol], the edges, and each node's position in the lattice."""
    row_of, costs, rows, rules = tables
    symbols = costs.shape[1]
    matches = match_rules(arcs, nodes, row_of, rows, rules)
    number = np.zeros(nodes + 1, np.int64)  # of each lattice node in the new graph
    for source, _, rule, _ in matches:
        number[source + 1] += max(rules[rule]["writes"] - 1, 0)
    for node in range(nodes):
        number[node + 1] += number[node] + 1
    heads = np.full((number[nodes], symbols), -1, np.int32)
    edges = np.empty((len(arcs) + nodes) * symbols + len(matches) + number[nodes], EDGE)
    places = np.empty(number[nodes], np.int64)
    count = 0

    for node in range(nodes):
        here = number[node]
        places[here] = node
        for symbol in range(2, symbols):
            cost = error_weight * costs[DROPPED, symbol]
            count = _add(heads, edges, count, here, symbol, here, alphabet[symbol - 2], cost)
    for arc in arcs:
        here, there, seen = number[arc["source"]], number[arc["target"]], hypothesis_weight * arc["cost"]
        if arc["label"] == NOTHING:
            count = _add(heads, edges, count, here, EPSILON, there, NOTHING, seen)
            continue
        row = row_of[arc["label"]]
        for symbol in range(symbols):
            char = NOTHING if symbol == EPSILON else rows[row]["copy"] if symbol == OTHER else alphabet[symbol - 2]
            count = _add(heads, edges, count, here, symbol, there, char, seen + error_weight * costs[row, symbol])

    latest = number.copy()
    for source, target, rule, seen in matches:
        here, cost = number[source], hypothesis_weight * seen + error_weight * rules[rule]["cost"]
        writes = rules[rule]["writes"]
        if not writes:
            count = _add(heads, edges, count, here, EPSILON, number[target], NOTHING, cost)
        for place in range(writes):
            there = number[target]
            if place < writes - 1:
                there = latest[source] = latest[source] + 1
                places[there] = target
            symbol = rules[rule]["written"][place]
            count = _add(heads, edges, count, here, symbol, there, alphabet[symbol - 2], cost)
            here, cost = there, 0.0
    return heads, edges, places


@kernel
def _if_tabulated(
    arcs: Array,
    nodes: int,
    row_of: Array,
    costs: Array,
    rows: Array,
    rules: Array,
    alphabet: Array,
    hypothesis_weight: float,
    error_weight: float,
) -> tuple[Array, Array, Array]:
    """Return `compose_edits`, or a graph with no nodes if the tables lack a character of the lattice."""
    for arc in arcs:
        if arc["label"] >= len(row_of) or (arc["label"] != NOTHING and not row_of[arc["label"]]):
            return np.empty((0, 0), np.int32), np.empty(0, EDGE), np.empty(0, np.int64)
    return compose_edits(arcs, nodes, (row_of, costs, rows, rules), alphabet, hypothesis_weight, error_weight)
