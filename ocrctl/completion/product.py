"""Intersect two edit graphs, to get the strings that both the reading and the typed keys may stand for.

A node of the product pairs a node of each graph, and an edge pairs two edges that write the same character. After the
last key the typing accepts anything, so what is left is the reading's own graph.

**The keys outrank the reading.** A person types because the reading is wrong. If a misreading cost more than a typo,
the search would take the very key that corrects it for a typo. So where a key is taken as meant, the misreading's cost
is *softened* to less than that of any typo. Softening keeps the order of those costs, which still aligns the two.
"""

import numpy as np

from ocrctl.core.contracts.lattice import NOTHING
from ocrctl.core.wfst.search.edits import EDGE, Edits
from ocrctl.core.wfst.search.jit import Array, inner, kernel
from ocrctl.core.wfst.search.tables import EPSILON, OTHER

TYPO_COST = 4.0  # an edge of the typing that costs this much is a typo
SOFT, SLOPE = 6.0, 0.3  # a misreading cost of c counts for at most SOFT + SLOPE · c
WORST = 15.0  # the cap on c
MOST_PAIRS, MOST_EDGES = 1 << 22, 1 << 21


def no_reading(alphabet: Array) -> Edits:
    """Return the edit graph of a field with no reading: one node, which writes any character at no cost."""
    edges = np.zeros(len(alphabet), EDGE)
    edges["next"], edges["char"] = -1, alphabet
    heads = np.array([[-1, -1, *range(len(alphabet))]], np.int32)
    return Edits(heads, edges, np.zeros(1, np.int64))


def product(reading: Edits, typing: Edits, width: float, has_other: bool) -> Edits | None:
    """Return the product of two edit graphs, or None if it is empty or too large.

    The reading must be weight-pushed. `has_other` is whether the acceptor has OTHER arcs. A pair of nodes is pruned if
    it is `width` worse than the best pair that has consumed as many keys.
    """
    if len(reading.heads) * len(typing.heads) > MOST_PAIRS:
        return None
    found = Edits(*_product(*reading, *typing, width, has_other))
    return found if len(found.heads) else None


@inner
def _softened(cost: float) -> float:
    return min(cost, SOFT + SLOPE * min(cost, WORST))


@inner
def _join(first: Array, edges: Array, count: int, symbol: int, target: int, char: int, cost: float) -> int:
    """Add an edge to the node whose heads are `first`, and return the new number of edges."""
    edge = edges[count]
    edge["next"], edge["target"], edge["char"], edge["cost"] = first[symbol], target, char, cost
    first[symbol] = count
    return count + 1


@kernel
def _product(
    read_heads: Array,
    read_edges: Array,
    read_places: Array,
    key_heads: Array,
    key_edges: Array,
    key_places: Array,
    width: float,
    has_other: bool,
) -> tuple[Array, Array, Array]:
    """Build the product, a typing node at a time. Until `_renumber`, an edge's target is the number of a pair."""
    size, symbols = read_heads.shape
    last = len(key_heads) - 1
    reached = np.full((last + 1) * size, np.inf, np.float32)  # the least cost of each pair
    numbers = np.full(len(reached), -1, np.int32)
    heads, places = np.empty((4 * size + last, symbols), np.int32), np.empty(4 * size + last, np.int64)
    edges = np.empty(1 << 14, EDGE)
    reached[0], nodes, count = 0.0, 0, 0
    for key in range(last + 1):
        limit = reached[key * size : (key + 1) * size].min() + width if key < last else np.inf
        for node in range(size):
            here = key * size + node
            if reached[here] == np.inf or reached[here] > limit:
                continue
            if nodes == len(heads):
                heads, places = np.concatenate((heads, heads)), np.concatenate((places, places))
            while count + _most_edges(read_heads[node], read_edges, key_heads[key], key_edges) > len(edges):
                edges = np.concatenate((edges, edges))
            if count > MOST_EDGES:
                return heads[:0], edges[:0], places[:0]
            first, start = heads[nodes], count
            first[:] = -1
            numbers[here], places[nodes], nodes = nodes, read_places[node] + key_places[key], nodes + 1
            if key == last:
                count = _copy(first, edges, count, read_heads[node], read_edges, key * size, has_other)
            else:
                sides = read_heads[node], read_edges, key_heads[key], key_edges
                count = _pair(first, edges, count, sides, key, node, size, limit - reached[here], has_other)
            for edge in edges[start:count]:
                reached[edge["target"]] = min(reached[edge["target"]], reached[here] + edge["cost"])
    if numbers[-1] < 0:
        return heads[:0], edges[:0], places[:0]
    _renumber(heads[:nodes], edges, numbers)
    return heads[:nodes], edges[:count], places[:nodes]


@inner
def _longest(first: Array, edges: Array) -> int:
    most = 0
    for index in first:
        length = 0
        while index >= 0:
            length, index = length + 1, edges[index]["next"]
        most = max(most, length)
    return most


@inner
def _most_edges(read: Array, read_edges: Array, keys: Array, key_edges: Array) -> int:
    """Return an upper bound on the number of edges of one pair."""
    return (len(read) + 2) * (_longest(read, read_edges) + 1) * (_longest(keys, key_edges) + 1)


@inner
def _copy(first: Array, edges: Array, count: int, read: Array, read_edges: Array, offset: int, has_other: bool) -> int:
    """Add the edges of a pair after the last key, which are the reading's own. Return the new number of edges."""
    for symbol in range(len(read)):
        index = read[symbol] if has_other or symbol != OTHER else -1
        while index >= 0:
            edge, index = read_edges[index], read_edges[index]["next"]
            count = _join(first, edges, count, symbol, offset + edge["target"], edge["char"], edge["cost"])
    return count


@inner
def _pair(
    first: Array,
    edges: Array,
    count: int,
    sides: tuple[Array, Array, Array, Array],
    key: int,
    node: int,
    size: int,
    room: float,
    has_other: bool,
) -> int:
    """Add the edges of a pair before the last key, pruning by `room`. Return the new number of edges."""
    read, read_edges, keys, key_edges = sides
    index = read[EPSILON]
    while index >= 0:  # the reading moves alone
        seen, index = read_edges[index], read_edges[index]["next"]
        if _softened(seen["cost"]) <= room:
            count = _join(first, edges, count, EPSILON, key * size + seen["target"], NOTHING, _softened(seen["cost"]))
    for symbol in range(len(read)):
        step = keys[symbol] if has_other or symbol != OTHER else -1
        while step >= 0:
            pressed, step = key_edges[step], key_edges[step]["next"]
            offset, char, price = pressed["target"] * size, pressed["char"], pressed["cost"]
            if price > room:
                continue
            if symbol == EPSILON:  # the typing moves alone
                count = _join(first, edges, count, symbol, offset + node, char, price)
                continue
            index = read[symbol]
            while index >= 0:
                seen, index = read_edges[index], read_edges[index]["next"]
                cost = price + (_softened(seen["cost"]) if price < TYPO_COST else seen["cost"])
                if seen["char"] == char and cost <= room:
                    count = _join(first, edges, count, symbol, offset + seen["target"], char, cost)
            if symbol == OTHER:
                # No table prices a character outside the alphabet. It stands before what was read, or in its place.
                index, cost = read[EPSILON], price + (_softened(WORST) if size > 1 else 0.0)
                count = _join(first, edges, count, symbol, offset + node, char, cost)
                while index >= 0:
                    seen, index = read_edges[index], read_edges[index]["next"]
                    count = _join(first, edges, count, symbol, offset + seen["target"], char, cost)
    return count


@inner
def _renumber(heads: Array, edges: Array, numbers: Array) -> None:
    """Turn each target from a pair into its node, and drop the edges to pairs that were left out."""
    for first in heads:
        for symbol in range(len(first)):
            index, first[symbol] = first[symbol], -1
            while index >= 0:
                edge, following = edges[index], edges[index]["next"]
                if numbers[edge["target"]] >= 0:
                    edge["target"], edge["next"], first[symbol] = numbers[edge["target"]], first[symbol], index
                index = following
