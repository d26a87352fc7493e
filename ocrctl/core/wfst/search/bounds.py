"""The A* heuristic: a lower bound on the remaining cost from a node of the edit graph and a state of the acceptor.

Both graphs are weight-pushed, so the cheapest completion costs 0 in each alone. The bound is what it must cost to
make the two agree, in three respects:

- **Length.** Each side knows the least cost of writing each number of further characters.
- **Letters.** Every path crosses each *cut* between two neighbouring nodes of the lattice, by one edge, and an edge
  shares its cost among its cuts. If the letter that crosses a cut most cheaply cannot follow the state, the next
  cheapest share must be paid. A letter's *penalty* is the sum of those shares over the cuts ahead.
- **The next letter.** If no letter that is cheap at the node can come next, a dearer edge (a *detour*) must be paid.
"""

import numpy as np

from ocrctl.core.wfst.search.jit import Array, count_bits, inner, kernel
from ocrctl.core.wfst.search.tables import BITS, EPSILON, LENGTHS, STEP, TIERS

PLANES = 4  # bits in a letter's penalty
CHEAP = 2.0
FAR = 4000  # steps: more than any beam

NODE = np.dtype(
    [
        ("penalties", "u4", (PLANES,)),  # plane p has the letters whose absence costs a whole number with bit p set
        ("next", "u4"),  # the letters that an edge writes for less than CHEAP
        ("detour", "f4"),  # the least cost of any other edge
        ("lengths", "i2", (LENGTHS,)),  # in steps
        ("restart", "f4"),  # the least cost of writing a character that takes the acceptor back to its start
        ("place", "u4"),
        ("furthest", "u4"),  # the node of the latest place that an edge leads to
    ]
)
# A summary of the edges of one node and symbol: their least cost, and the least with a detour, which applies if an arc
# leads to none of the letters in `next`.
OFFER = np.dtype([("cost", "f4"), ("next", "u4"), ("detoured", "f4")])


@kernel
def push_edits(heads: Array, edges: Array) -> float:
    """Push the weights toward node 0, so that every node's best completion costs 0. Return the best path's cost."""
    ahead = np.full(len(heads), np.inf)
    ahead[-1] = 0.0
    for node in range(len(heads) - 2, -1, -1):
        for last_pass in (False, True):
            for first in heads[node]:
                index = first
                while index >= 0:
                    edge = edges[index]
                    index = edge["next"]
                    if edge["target"] == node:
                        continue
                    cost = edge["cost"] + ahead[edge["target"]]
                    if last_pass:
                        edge["cost"] = cost - ahead[node] if cost < np.inf else np.inf
                    else:
                        ahead[node] = min(ahead[node], cost)
    return float(ahead[0])


@kernel
def measure_nodes(heads: Array, edges: Array, places: Array, restarts: Array) -> Array:
    """Return the `NODE` records of a pushed edit graph, with `lengths`, `restart` and `place` filled in."""
    count = len(heads)
    nodes = np.empty(count, NODE)
    lengths = np.full((count, LENGTHS), np.inf, np.float32)
    lengths[-1, 0] = 0.0
    least = np.full((count, 2), np.inf, np.float32)  # of an edge from the node at hand: [target, writes a character]
    for node in range(count - 1, -1, -1):
        furthest, restart, nodes[node]["furthest"] = node, np.inf, node
        for symbol in range(heads.shape[1]):
            index = heads[node, symbol]
            while index >= 0:
                edge, writes = edges[index], int(symbol != EPSILON)
                least[edge["target"], writes] = min(least[edge["target"], writes], edge["cost"])
                furthest, index = max(furthest, edge["target"]), edge["next"]
        for symbol in restarts:
            index = heads[node, symbol]
            while index >= 0:
                restart, index = min(restart, edges[index]["cost"]), edges[index]["next"]
        for target in range(furthest, node - 1, -1):  # last of all the node itself, whose loops add characters
            for writes in range(2):
                cost, least[target, writes] = least[target, writes], np.inf
                if cost == np.inf:
                    continue
                if places[target] > places[nodes[node]["furthest"]]:
                    nodes[node]["furthest"] = target
                if target != node:
                    restart = min(restart, cost + nodes[target]["restart"])
                for length in range(LENGTHS):
                    longer = min(length + writes, LENGTHS - 1)
                    lengths[node, longer] = min(lengths[node, longer], cost + lengths[target, length])
        nodes[node]["restart"], nodes[node]["place"] = restart, places[node]
        for length in range(LENGTHS):
            nodes[node]["lengths"][length] = int(min(lengths[node, length] / STEP, FAR))
    return nodes


@kernel
def measure_cuts(heads: Array, edges: Array, nodes: Array) -> None:
    """Fill in the `penalties`, `next` and `detour` of each node."""
    cuts = np.int64(nodes[-1]["place"])
    shares = np.full((cuts, BITS + 1), FAR, np.float32)  # the last column is for writing nothing
    for node in range(len(heads)):
        runner_up, first = np.inf, 0
        for symbol in range(heads.shape[1]):
            index, bit = heads[node, symbol], BITS if symbol == EPSILON else symbol % BITS
            while index >= 0:
                edge = edges[index]
                start, stop, index = nodes[node]["place"], nodes[edge["target"]]["place"], edge["next"]
                for cut in range(start, stop):
                    shares[cut, bit] = min(shares[cut, bit], edge["cost"] / np.float32(stop - start))
                if symbol != EPSILON and edge["cost"] < CHEAP:
                    first |= 1 << bit
                else:
                    runner_up = min(runner_up, edge["cost"])
        nodes[node]["next"], nodes[node]["detour"] = first, runner_up if node < len(heads) - 1 else 0.0
    totals = np.zeros(BITS)
    planes = np.zeros((cuts + 1, PLANES), np.uint32)
    for cut in range(cuts - 1, -1, -1):
        cheapest = 0
        for bit in range(BITS):
            if shares[cut, bit] < shares[cut, cheapest]:
                cheapest = bit
        shares[cut, cheapest] = penalty = FAR
        for share in shares[cut]:
            penalty = min(penalty, share)
        totals[cheapest] += penalty
        whole = int(min(totals[cheapest], (1 << PLANES) - 1))
        for plane in range(PLANES):
            planes[cut, plane] = planes[cut + 1, plane] & ~(1 << cheapest) | (whole >> plane & 1) << cheapest
    for record in nodes:
        for plane in range(PLANES):
            record["penalties"][plane] = planes[record["place"], plane]


@kernel
def measure_offers(heads: Array, edges: Array, nodes: Array) -> Array:
    """Return an `OFFER` for each [node, symbol]."""
    offers = np.empty(heads.shape, OFFER)
    for node in range(len(heads)):
        for symbol in range(heads.shape[1]):
            offer, index = offers[node, symbol], heads[node, symbol]
            offer["cost"], offer["next"], offer["detoured"] = np.inf, 0, np.inf
            while index >= 0:
                edge, index = edges[index], edges[index]["next"]
                offer["cost"] = min(offer["cost"], edge["cost"])
                offer["next"] |= nodes[edge["target"]]["next"]
                offer["detoured"] = min(offer["detoured"], edge["cost"] + nodes[edge["target"]]["detour"])
    return offers


@inner
def _penalty(node: np.void, letters: int) -> int:
    total = 0
    for plane in range(PLANES):
        total += count_bits(node["penalties"][plane] & ~letters) << plane
    return total


@inner
def letter_bound(node: np.void, state: np.void) -> float:
    """Return the bound by letters alone. The cheaper a tier of completions, the fewer letters it has."""
    bound = FAR
    for tier in range(len(TIERS)):
        bound = min(bound, TIERS[tier] + _penalty(node, state["letters"][tier]))
    return float(bound)


@inner
def estimate(node: np.void, state: np.void, room: float) -> float:
    """Return the heuristic, or a part of it that already exceeds `room`.

    The state's tables do not cover a path that takes the acceptor back to its start, so it is bounded separately.
    """
    detour = 0.0 if node["next"] & state["next"] else float(node["detour"])
    if detour > room:
        return detour
    bound = letter_bound(node, state)
    if bound <= room:
        floor, least = int(_penalty(node, state["letters"][len(TIERS) - 1]) / STEP), 2 * FAR
        for length in range(LENGTHS):
            least = min(least, int(state["lengths"][length]) + max(node["lengths"][length], floor))
        bound = max(bound, least * STEP)
    return max(detour, min(bound, float(state["restart"] + node["restart"])))
