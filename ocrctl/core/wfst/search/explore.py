"""Edit graph ∘ acceptor, composed lazily: an A* search that keeps the part of the product lying near the best path.

A *cell* pairs a node of the edit graph with a state of the acceptor, and a *link* leads from one cell to another.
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
        ("twin", "i4"),  # the next cell in its hash bucket
        ("link", "i4"),  # the first of its links
        ("cost", "f8"),  # of the cheapest way here
        ("bound", "f4"),  # on the way from here to the end
        ("sibling", "i4"),  # the cell of the same node that was expanded before it; FRESH until it is expanded itself
    ]
)
FRESH = -2
LINK = np.dtype([("next", "i4"), ("target", "u4"), ("char", "i4"), ("cost", "f4")])
PLACE = np.dtype([("least", "f8"), ("expanded", "i8")])
TALLY = np.dtype(
    [
        ("cells", "i8"),
        ("links", "i8"),
        ("queued", "i8"),
        ("looks", "i8"),
        ("limit", "f8"),
        ("beam", "f8"),
        ("full", "?"),
    ],
    align=True,
)


class Space(NamedTuple):
    """The memory of one search. Its size bounds the work that any field can cause."""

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
    places: Array  # [place, smooth]
    widths: Array
    taken: Array  # for each symbol, the last look at a state that had an arc for it, and so does not back off


@inner
def _bucket(node: int, state: int) -> int:
    return (state + node * 2731) & (BUCKETS - 1)  # siblings of a trie land side by side


@inner
def _link(space: Space, tally: np.void, source: int, target: int, char: int, cost: float) -> None:
    link, cell = space.links[tally["links"]], space.cells[source]
    link["next"], link["target"], link["char"], link["cost"] = cell["link"], target, char, cost
    cell["link"] = tally["links"]
    tally["links"] += 1


@inner
def _reach(space: Space, tally: np.void, node: int, state: int, cost: float, bound: float) -> int:
    """The cell of a node and a state, made if it is new, and queued if this way to it is the cheapest yet."""
    bucket = _bucket(node, state)
    index = np.int64(space.buckets[bucket])
    while index >= 0 and (space.cells[index]["state"] != state or space.cells[index]["node"] != node):
        index = space.cells[index]["twin"]
    if index < 0:
        index = tally["cells"]
        tally["cells"] += 1
        cell = space.cells[index]
        cell["node"], cell["state"], cell["twin"], cell["link"] = node, state, space.buckets[bucket], -1
        cell["cost"], cell["bound"], cell["sibling"] = np.inf, bound, FRESH
        space.buckets[bucket] = index
    cell = space.cells[index]
    if cost < cell["cost"] - 1e-6:
        cell["cost"] = cost
        tally["queued"] = push(space.heap, tally["queued"], cost + cell["bound"], int(index))
    return int(index)


@inner
def _ceiling(tally: np.void, local: float) -> float:
    """The most that a path may cost, given the limit for all paths and the `local` one for its place.

    A path close to both limits is an unlikely rival with an unlikely beginning, and such paths are the most numerous.
    Cutting that corner by half a beam cannot lose the best path, which lies a whole beam under the first limit.
    """
    return float(min(tally["limit"], local, (tally["limit"] + local - tally["beam"]) / 2))


@inner
def _follow(
    space: Space,
    tally: np.void,
    graph: Graph,
    source: int,
    node: int,
    state: int,
    char: int,
    price: float,
) -> None:
    """Link a cell to that of `node` and `state`, unless the beams rule it out."""
    states, nodes, places, widths = graph.states, graph.nodes, graph.places, graph.widths
    cost = space.cells[source]["cost"] + price
    smooth = states[state]["smooth"]
    place = places[nodes[node]["place"], smooth]
    room = _ceiling(tally, place["least"] + widths[smooth]) - cost
    if room < 0:
        return
    bound = estimate(nodes[node], states[state], room)
    if bound > room:
        return
    if (
        tally["cells"] == len(space.cells)
        or tally["links"] + 1 >= len(space.links)
        or tally["queued"] == len(space.heap)
    ):
        tally["full"] = True
        return
    place["least"] = min(place["least"], cost + bound)
    prefetch(graph.arcs[states[state]["first"]])
    _link(space, tally, source, _reach(space, tally, node, state, cost, bound), char, price)


@inner
def _sift(arcs: Array, start: int, stop: int, offers: Array, states: Array, room: float, spare: float) -> int:
    """A bit for each of up to 63 arcs that may fit: with its edge in `room`, and the edge alone in `spare`.

    Most arcs fail. This loop has no branch to mispredict, and the states of the others load while it runs.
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
def _expand(space: Space, tally: np.void, graph: Graph, index: int) -> None:
    """Follow each pair of an edge and an arc that agree on a symbol, and each that moves without one."""
    cell, states, heads, edges, taken = space.cells[index], graph.states, graph.heads, graph.edges, graph.taken
    node, state, room = cell["node"], cell["state"], tally["limit"] - cell["cost"]
    cell["link"] = -1  # the bound is not consistent, so a cell may be expanded twice
    # Removing a character before an epsilon or after it is one alignment, and must be counted once.
    step = -1 if states[state]["passage"] else heads[node, EPSILON]
    while step >= 0:
        edge, step = edges[step], edges[step]["next"]
        if edge["cost"] <= room:
            _follow(space, tally, graph, index, edge["target"], state, NOTHING, edge["cost"])

    # What every way on from this state costs beyond its first edge: it rules out most arcs without a look at them.
    here, smooth = graph.nodes[node], states[state]["smooth"]
    furthest = graph.nodes[here["furthest"]]
    floor = min(letter_bound(furthest, states[state]), states[state]["restart"])
    least = max(graph.places[furthest["place"], smooth]["least"], graph.places[here["place"], smooth]["least"])
    room = _ceiling(tally, least + graph.widths[smooth]) - cell["cost"]
    first_look, extra = tally["looks"], 0.0
    while True:  # over the state and its back-offs
        look, first, last = tally["looks"], states[state]["first"], states[state + 1]["first"]
        tally["looks"] += 1
        for start in range(first, last, 63):
            fitting = _sift(
                graph.arcs, start, min(start + 63, last), graph.offers[node], states, room - extra, room - floor
            )
            while fitting:
                arc = graph.arcs[start + count_bits((fitting & -fitting) - 1)]
                fitting &= fitting - 1
                symbol, price = arc["symbol"], extra + arc["cost"]
                if symbol == EPSILON and look == first_look:
                    _follow(space, tally, graph, index, node, arc["target"], NOTHING, price)
                step = -1 if symbol == EPSILON or first_look <= taken[symbol] < look else heads[node, symbol]
                while step >= 0:
                    edge, step = edges[step], edges[step]["next"]
                    if max(price, floor) + edge["cost"] <= room:
                        cost = price + edge["cost"]
                        _follow(space, tally, graph, index, edge["target"], arc["target"], edge["char"], cost)
        extra += states[state]["backoff_cost"]
        if states[state]["backoff"] < 0 or extra > room:
            return
        for number in range(first, last):
            taken[graph.arcs[number]["symbol"]] = look
        state = np.uint32(states[state]["backoff"])


@inner
def _run(space: Space, tally: np.void, graph: Graph, latest: Array, most: int) -> float:
    best = np.inf
    _reach(space, tally, 0, 0, 0.0, 0.0)
    while tally["queued"] and space.heap[0]["key"] <= tally["limit"] and not tally["full"]:
        key, index = space.heap[0]["key"], space.heap[0]["item"]
        tally["queued"] = drop_first(space.heap, tally["queued"])
        cell = space.cells[index]
        node, state = cell["node"], graph.states[cell["state"]]
        if key > cell["cost"] + cell["bound"]:  # it was queued again, more cheaply
            continue
        if cell["sibling"] == FRESH:
            place = graph.places[graph.nodes[node]["place"], state["smooth"]]
            if place["expanded"] >= most or key > place["least"] + graph.widths[state["smooth"]]:
                continue
            place["expanded"] += 1
            cell["sibling"], latest[node] = latest[node], index
        _expand(space, tally, graph, index)
        if node == len(latest) - 1 and cell["cost"] + state["final"] <= tally["limit"]:
            _link(space, tally, index, END, STOP, state["final"])
            best = min(best, cell["cost"] + state["final"])
            tally["limit"] = min(tally["limit"], best + tally["beam"])
    for index in range(START, tally["cells"]):
        space.buckets[_bucket(space.cells[index]["node"], space.cells[index]["state"])] = -1
    return best


@kernel
def explore(space: Space, graph: Graph, limit: float, beam: float, most: int) -> tuple[float, Array, int, bool]:
    """Make the cells and links of every path that costs at most `limit`, and at most `beam` more than the best.

    Among the cells that have read up to the same place, it expands only the `most` best, and only those within a
    width of the best; smooth states (`widths[1]`) compete apart from the others (`widths[0]`). Gives the best cost,
    the last cell expanded at each node, the number of cells, and whether the space ran out.
    """
    tallies = np.zeros(1, TALLY)
    tallies[0]["cells"], tallies[0]["limit"], tallies[0]["beam"] = START, limit, beam
    graph.places["expanded"][:] = 0
    graph.taken[:] = -1
    latest = np.full(len(graph.nodes), -1, np.int32)
    best = _run(space, tallies[0], graph, latest, most)
    return best, latest, tallies[0]["cells"], tallies[0]["full"]
