"""Compose edit graph ∘ acceptor lazily, by an A* search that keeps the part of the product near the best path.

A *cell* is a state of the product: a node of the edit graph with a state of the acceptor. A *link* is an arc of the
product. A *place* is a position in the lattice.
"""

from typing import NamedTuple

import numpy as np

from ocrctl.core.contracts.lattice import NOTHING
from ocrctl.core.wfst.search.bounds import estimate, letter_bound
from ocrctl.core.wfst.search.heap import ENTRY, drop_first, push
from ocrctl.core.wfst.search.jit import Array, count_bits, inner, kernel, prefetch
from ocrctl.core.wfst.search.tables import EPSILON

END, START = 0, 1  # the first two cells
STOP = -2  # the character on a link to END
BUCKETS = 1 << 15

CELL = np.dtype(
    [
        ("node", "u4"),
        ("state", "u4"),
        ("chain", "i4"),  # the next cell in its hash bucket
        ("link", "i4"),  # the first of its links
        ("cost", "f8"),  # of the cheapest path to here
        ("bound", "f4"),  # the heuristic: a lower bound on the cost from here to the end
        ("sibling", "i4"),  # the previous cell expanded at the same node; UNEXPANDED until this one is expanded
    ]
)
UNEXPANDED = -2
LINK = np.dtype([("next", "i4"), ("target", "u4"), ("char", "i4"), ("cost", "f4")])
PLACE = np.dtype([("least", "f8"), ("expanded", "i8")])
COUNTERS = np.dtype(
    [
        ("cells", "i8"),
        ("links", "i8"),
        ("queued", "i8"),
        ("visits", "i8"),
        ("limit", "f8"),
        ("beam", "f8"),
        ("full", "?"),
    ],
    align=True,
)


class Space(NamedTuple):
    """The preallocated memory of one search. Its size bounds the work that any field can cause."""

    cells: Array
    links: Array
    heap: Array
    buckets: Array

    @classmethod
    def of(cls, cells: int) -> "Space":
        buckets = np.full(BUCKETS, -1, np.int32)
        return cls(np.empty(cells, CELL), np.empty(4 * cells, LINK), np.empty(2 * cells, ENTRY), buckets)


class Graph(NamedTuple):
    """The two sides of the composition, and the state of the beams."""

    states: Array
    arcs: Array
    heads: Array
    edges: Array
    offers: Array
    nodes: Array
    places: Array  # [place, in_ngram]
    widths: Array
    taken: Array  # for each symbol, the last visit to a state that had an arc for it, and so does not back off


@inner
def _bucket(node: int, state: int) -> int:
    return (state + node * 2731) & (BUCKETS - 1)  # siblings of a trie land side by side


@inner
def _link(space: Space, counters: np.void, source: int, target: int, char: int, cost: float) -> None:
    link, cell = space.links[counters["links"]], space.cells[source]
    link["next"], link["target"], link["char"], link["cost"] = cell["link"], target, char, cost
    cell["link"] = counters["links"]
    counters["links"] += 1


@inner
def _reach(space: Space, counters: np.void, node: int, state: int, cost: float, bound: float) -> int:
    """Return the cell of a node and a state. Create it if it is new, and queue it if this path is its cheapest yet."""
    bucket = _bucket(node, state)
    index = np.int64(space.buckets[bucket])
    while index >= 0 and (space.cells[index]["state"] != state or space.cells[index]["node"] != node):
        index = space.cells[index]["chain"]
    if index < 0:
        index = counters["cells"]
        counters["cells"] += 1
        cell = space.cells[index]
        cell["node"], cell["state"], cell["chain"], cell["link"] = node, state, space.buckets[bucket], -1
        cell["cost"], cell["bound"], cell["sibling"] = np.inf, bound, UNEXPANDED
        space.buckets[bucket] = index
    cell = space.cells[index]
    if cost < cell["cost"] - 1e-6:
        cell["cost"] = cost
        counters["queued"] = push(space.heap, counters["queued"], cost + cell["bound"], int(index))
    return int(index)


@inner
def _ceiling(counters: np.void, local: float) -> float:
    """Return the most that a path may cost, given the limit for all paths and the `local` one for its place.

    A path close to both limits is an unlikely alternative with an unlikely prefix, and such paths are the most
    numerous. Pruning them by half a beam cannot lose the best path, which lies a whole beam under the first limit.
    """
    return float(min(counters["limit"], local, (counters["limit"] + local - counters["beam"]) / 2))


@inner
def _follow(
    space: Space,
    counters: np.void,
    graph: Graph,
    source: int,
    node: int,
    state: int,
    char: int,
    step_cost: float,
) -> None:
    """Link a cell to that of `node` and `state`, unless the beams rule it out."""
    states, nodes, places, widths = graph.states, graph.nodes, graph.places, graph.widths
    cost = space.cells[source]["cost"] + step_cost
    in_ngram = states[state]["in_ngram"]
    place = places[nodes[node]["place"], in_ngram]
    room = _ceiling(counters, place["least"] + widths[in_ngram]) - cost
    if room < 0:
        return
    bound = estimate(nodes[node], states[state], room)
    if bound > room:
        return
    if (
        counters["cells"] == len(space.cells)
        or counters["links"] + 1 >= len(space.links)
        or counters["queued"] == len(space.heap)
    ):
        counters["full"] = True
        return
    place["least"] = min(place["least"], cost + bound)
    prefetch(graph.arcs[states[state]["first"]])
    _link(space, counters, source, _reach(space, counters, node, state, cost, bound), char, step_cost)


@inner
def _filter_arcs(arcs: Array, start: int, stop: int, offers: Array, states: Array, room: float, spare: float) -> int:
    """Return a bit mask over up to 63 arcs: those that with their edge fit in `room`, and whose edge fits in `spare`.

    Most arcs fail. This loop has no branch to mispredict, and prefetches the targets of the arcs that pass.
    """
    fitting = 0
    for number in range(start, stop):
        arc = arcs[np.uint32(number)]
        offer = offers[arc["symbol"]]
        least = offer["cost"] if offer["next"] & arc["next"] else offer["detoured"]
        fits = (arc["cost"] + least <= room) & (offer["cost"] <= spare) | (arc["symbol"] == EPSILON)
        prefetch(states[np.uint32(arc["target"] * fits)])
        fitting |= int(fits) << number - start
    return fitting


@inner
def _expand(space: Space, counters: np.void, graph: Graph, index: int) -> None:
    """Follow each pair of an edge and an arc that agree on a symbol, and each epsilon move of either side."""
    cell, states, heads, edges, taken = space.cells[index], graph.states, graph.heads, graph.edges, graph.taken
    node, state, room = cell["node"], cell["state"], counters["limit"] - cell["cost"]
    cell["link"] = -1  # the bound is not consistent, so a cell may be expanded twice
    # Removing a character before an epsilon or after it is one alignment, and must be counted once.
    step = -1 if states[state]["epsilon_only"] else heads[node, EPSILON]
    while step >= 0:
        edge, step = edges[step], edges[step]["next"]
        if edge["cost"] <= room:
            _follow(space, counters, graph, index, edge["target"], state, NOTHING, edge["cost"])

    # A lower bound on the cost beyond the first edge, which prunes most arcs before their targets are loaded.
    here, in_ngram = graph.nodes[node], states[state]["in_ngram"]
    furthest = graph.nodes[here["furthest"]]
    floor = min(letter_bound(furthest, states[state]), states[state]["restart"])
    least = max(graph.places[furthest["place"], in_ngram]["least"], graph.places[here["place"], in_ngram]["least"])
    room = _ceiling(counters, least + graph.widths[in_ngram]) - cell["cost"]
    first_visit, extra = counters["visits"], 0.0
    while True:  # over the state and its back-offs
        visit, first, last = counters["visits"], states[state]["first"], states[state + 1]["first"]
        counters["visits"] += 1
        for start in range(first, last, 63):
            fitting = _filter_arcs(
                graph.arcs, start, min(start + 63, last), graph.offers[node], states, room - extra, room - floor
            )
            while fitting:
                arc = graph.arcs[start + count_bits((fitting & -fitting) - 1)]
                fitting &= fitting - 1
                symbol, step_cost = arc["symbol"], extra + arc["cost"]
                if symbol == EPSILON and visit == first_visit:
                    _follow(space, counters, graph, index, node, arc["target"], NOTHING, step_cost)
                step = -1 if symbol == EPSILON or first_visit <= taken[symbol] < visit else heads[node, symbol]
                while step >= 0:
                    edge, step = edges[step], edges[step]["next"]
                    if max(step_cost, floor) + edge["cost"] <= room:
                        cost = step_cost + edge["cost"]
                        _follow(space, counters, graph, index, edge["target"], arc["target"], edge["char"], cost)
        extra += states[state]["backoff_cost"]
        if states[state]["backoff"] < 0 or extra > room:
            return
        for number in range(first, last):
            taken[graph.arcs[number]["symbol"]] = visit
        state = np.uint32(states[state]["backoff"])


@inner
def _run(space: Space, counters: np.void, graph: Graph, latest: Array, most: int) -> float:
    best = np.inf
    _reach(space, counters, 0, 0, 0.0, 0.0)
    while counters["queued"] and space.heap[0]["key"] <= counters["limit"] and not counters["full"]:
        key, index = space.heap[0]["key"], space.heap[0]["item"]
        counters["queued"] = drop_first(space.heap, counters["queued"])
        cell = space.cells[index]
        node, state = cell["node"], graph.states[cell["state"]]
        if key > cell["cost"] + cell["bound"]:  # it was queued again, more cheaply
            continue
        if cell["sibling"] == UNEXPANDED:
            place = graph.places[graph.nodes[node]["place"], state["in_ngram"]]
            if place["expanded"] >= most or key > place["least"] + graph.widths[state["in_ngram"]]:
                continue
            place["expanded"] += 1
            cell["sibling"], latest[node] = latest[node], index
        _expand(space, counters, graph, index)
        if node == len(latest) - 1 and cell["cost"] + state["final"] <= counters["limit"]:
            _link(space, counters, index, END, STOP, state["final"])
            best = min(best, cell["cost"] + state["final"])
            counters["limit"] = min(counters["limit"], best + counters["beam"])
    for index in range(START, counters["cells"]):
        space.buckets[_bucket(space.cells[index]["node"], space.cells[index]["state"])] = -1
    return best


@kernel
def explore(space: Space, graph: Graph, limit: float, beam: float, most: int) -> tuple[float, Array, int, bool]:
    """Make the cells and links of every path that costs at most `limit`, and at most `beam` more than the best.

    At each place it expands only the `most` best cells, and only those within a width of the best. N-gram states
    (`widths[1]`) are pruned separately from the others (`widths[0]`). Returns the best cost, the last cell expanded
    at each node, the number of cells, and whether the space ran out.
    """
    records = np.zeros(1, COUNTERS)
    records[0]["cells"], records[0]["limit"], records[0]["beam"] = START, limit, beam
    graph.places["expanded"][:] = 0
    graph.taken[:] = -1
    latest = np.full(len(graph.nodes), -1, np.int32)
    best = _run(space, records[0], graph, latest, most)
    return best, latest, records[0]["cells"], records[0]["full"]
