"""Extract the n best distinct strings of an explored graph, each with its probability summed over all alignments.

The graph is determinised on the fly, as in Mohri and Riley's algorithm for the n best strings.
"""

from typing import NamedTuple

import numpy as np

from ocrctl.core.contracts.lattice import NOTHING
from ocrctl.core.wfst.search.explore import END, START, STOP, Space
from ocrctl.core.wfst.search.heap import drop_first, push
from ocrctl.core.wfst.search.jit import Array, inner, kernel

MAX_ITERATIONS = 30  # of a sum over a cycle
TOLERANCE = 1e-5  # a relative change this small ends a sum

# A prefix of some strings, and the members (cells) that it can lead to: a state of the determinised graph.
PREFIX = np.dtype([(name, "i4") for name in ("parent", "char", "child", "sibling", "first", "last", "next", "length")])
MEMBER = np.dtype([("cell", "i8"), ("slack", "f8"), ("mass", "f8"), ("unsent", "f8")])


class Pool(NamedTuple):
    """The preallocated memory for determinisation."""

    prefixes: Array
    members: Array

    @classmethod
    def of(cls, prefixes: int) -> "Pool":
        return cls(np.empty(prefixes, PREFIX), np.empty(4 * prefixes, MEMBER))


@kernel
def push_links(space: Space, latest: Array, count: int) -> float:
    """Push the weights, so that each link's cost is its *slack*: what taking it adds to the best completion.

    Removes the dead ends, and returns the cost of the best path.
    """
    cells, links = space.cells, space.links
    ahead = np.full(count, np.inf)
    ahead[END] = 0.0
    for node in range(len(latest) - 1, -1, -1):
        changed = True
        while changed:  # links may join cells of the same node, even in a cycle
            changed, index = False, latest[node]
            while index >= 0:
                step = cells[index]["link"]
                while step >= 0:
                    cost = links[step]["cost"] + ahead[links[step]["target"]]
                    if cost < ahead[index]:
                        ahead[index], changed = cost, True
                    step = links[step]["next"]
                index = cells[index]["sibling"]
    for index in range(START, count):
        step, cells[index]["link"] = cells[index]["link"], -1
        while step >= 0:
            link = links[step]
            following = link["next"]
            if ahead[link["target"]] < np.inf:
                link["cost"] = link["cost"] + ahead[link["target"]] - ahead[index]
                link["next"], cells[index]["link"] = cells[index]["link"], step
            step = following
    return float(ahead[START])


@kernel
def total_mass(space: Space, latest: Array, count: int, scale: float) -> float:
    """Sum exp(-scale · slack) over all paths (the backward algorithm): their probability relative to the best's."""
    cells, links = space.cells, space.links
    mass = np.zeros(count)
    mass[END] = 1.0
    for node in range(len(latest) - 1, -1, -1):
        for _ in range(MAX_ITERATIONS):
            changed, inward, index = False, False, latest[node]
            while index >= 0:
                total, step = 0.0, cells[index]["link"]
                while step >= 0:
                    link = links[step]
                    total += np.exp(-scale * link["cost"]) * mass[link["target"]]
                    inward |= link["target"] != END and cells[link["target"]]["node"] == node
                    step = link["next"]
                changed |= total > mass[index] * (1 + TOLERANCE)
                mass[index], index = total, cells[index]["sibling"]
            if not (changed and inward):
                break
    return float(mass[START])


@inner
def _send(members: Array, prefix: np.void, slots: Array, cell: int, slack: float, mass: float) -> None:
    """Add one path to a cell to the prefix that is being built."""
    if not prefix["first"] <= slots[cell] < prefix["last"]:
        if prefix["last"] == len(members):
            return
        slots[cell] = prefix["last"]
        prefix["last"] += 1
        member = members[slots[cell]]
        member["cell"], member["slack"], member["mass"], member["unsent"] = cell, slack, 0.0, 0.0
    member = members[slots[cell]]
    member["slack"] = min(member["slack"], slack)
    member["mass"] += mass
    member["unsent"] += mass


@inner
def _cross(
    space: Space, members: Array, prefix: np.void, slots: Array, member: np.void, mass: float, char: int, scale: float
) -> None:
    """Send `mass` from a member along each of its links that writes `char`."""
    step = space.cells[member["cell"]]["link"] if member["cell"] != END else -1
    while step >= 0:
        link = space.links[step]
        if link["char"] == char:
            share = np.exp(-scale * link["cost"]) if link["cost"] else 1.0
            _send(members, prefix, slots, link["target"], member["slack"] + link["cost"], mass * share)
        step = link["next"]


@inner
def _epsilon_closure(space: Space, members: Array, prefix: np.void, slots: Array, scale: float) -> None:
    """Add to a prefix the cells that its members reach by links that write nothing."""
    for _ in range(MAX_ITERATIONS):
        index, sent = prefix["first"], False
        while index < prefix["last"]:
            member = members[index]
            if member["unsent"] > TOLERANCE * member["mass"]:
                mass, member["unsent"], sent = member["unsent"], 0.0, True
                _cross(space, members, prefix, slots, member, mass, NOTHING, scale)
            index += 1
        if not sent:
            return


@inner
def _enqueue(space: Space, pool: Pool, queued: int, index: int, beam: float) -> int:
    """Queue a prefix with the best next character for which it has no child yet. Return the size of the queue."""
    prefix, least = pool.prefixes[index], np.inf
    for number in range(prefix["first"], prefix["last"]):
        member = pool.members[number]
        step = space.cells[member["cell"]]["link"]
        while step >= 0:
            link = space.links[step]
            if link["char"] != NOTHING and member["slack"] + link["cost"] < least:
                child = prefix["child"]
                while child >= 0 and pool.prefixes[child]["char"] != link["char"]:
                    child = pool.prefixes[child]["sibling"]
                if child < 0:
                    least, prefix["next"] = member["slack"] + link["cost"], link["char"]
            step = link["next"]
    if least == np.inf or least > beam:
        return queued
    return push(space.heap, queued, least - 1e-7 * prefix["length"], index)  # among equals, finish the longest


@kernel
def best_strings(space: Space, pool: Pool, count: int, wanted: int, beam: float, scale: float) -> tuple[Array, Array]:
    """Return the characters of the best strings, concatenated, and for each its length, least slack and total mass.

    The slack of a prefix is exactly that of its best string, so the search goes straight to one string after another.
    """
    prefixes, members = pool
    slots = np.full(count, -1, np.int32)  # for each cell, the last member made of it
    ends = np.empty(wanted, np.int64)
    made, found, queued, parent, char = 0, 0, 0, -1, NOTHING
    while True:
        prefix = prefixes[made]
        prefix["parent"], prefix["char"], prefix["child"], prefix["length"] = parent, char, -1, 0
        prefix["first"] = prefix["last"] = prefixes[made - 1]["last"] if made else 0
        if parent < 0:
            _send(members, prefix, slots, START, 0.0, 1.0)
        else:
            prefix["length"] = prefixes[parent]["length"] + (char != STOP)
            prefix["sibling"], prefixes[parent]["child"] = prefixes[parent]["child"], made
            for number in range(prefixes[parent]["first"], prefixes[parent]["last"]):
                _cross(space, members, prefix, slots, members[number], members[number]["mass"], char, scale)
            queued = _enqueue(space, pool, queued, parent, beam)
        if char == STOP:
            ends[found] = made
            found += 1
        else:
            _epsilon_closure(space, members, prefix, slots, scale)
            queued = _enqueue(space, pool, queued, made, beam)
        made += 1
        if found == wanted or not queued or made == len(prefixes) or prefix["last"] == len(members):
            break
        parent = space.heap[0]["item"]
        char = prefixes[parent]["next"]
        queued = drop_first(space.heap, queued)

    scores = np.empty((found, 3))
    total = 0
    for number in range(found):
        end = prefixes[ends[number]]
        member = members[end["first"]]
        scores[number, 0], scores[number, 1], scores[number, 2] = end["length"], member["slack"], member["mass"]
        total += end["length"]
    chars = np.empty(total, np.int32)
    for number in range(found - 1, -1, -1):
        index = prefixes[ends[number]]["parent"]
        while index:
            total -= 1
            chars[total], index = prefixes[index]["char"], prefixes[index]["parent"]
    return chars, scores
