"""An acceptor as the search reads it: pushed weights, and for each state bounds on what can follow.

Weights are *pushed*: the cheapest way from every state to the end costs 0, so a prefix already pays for its best
completion. Each state also tells which letters can still come, and what each number of them costs at least.

A loop back to the start (as between the words of a name) would put every letter below every state. So the bounds
leave out the arcs that read a character and lead to state 0, and `restart` is the least cost of a path that takes one.
"""

import numpy as np

from ocrctl.core.search.jit import Array, kernel

EPSILON, OTHER = 0, 1  # the two symbols before the alphabet: no character, and any character that it lacks
LENGTHS = 16  # the last stands for that length or more
STEP = 0.25  # the cost of one unit in `lengths`
NEVER = 255  # in `lengths`: no completion is this long

STATE = np.dtype(
    [
        ("letters", "u8"),  # bit (symbol % 64) for each symbol that can follow
        ("lengths", "u1", (LENGTHS,)),
        ("restart", "f4"),
        ("final", "f4"),
        ("first", "i4"),  # its arcs run up to the next state's `first`, in order of symbol
        ("backoff", "i4"),  # where to look for a symbol that has no arc here, or -1
        ("backoff_cost", "f4"),
        ("smooth", "i4"),  # 1 in an n-gram, where nearly any string goes on and a narrow beam is enough
    ]
)
ARC = np.dtype([("symbol", "i4"), ("target", "i4"), ("cost", "f4")])


@kernel
def relax(costs: Array, sources: Array, targets: Array, weights: Array) -> bool:
    """Lower each `costs[source]` to `weight + costs[target]` until none changes; False if a negative cycle prevents it.

    Bellman-Ford. It sweeps the arcs backwards, so a graph numbered from its start needs only a few sweeps.
    """
    for _ in range(len(costs) + 2):
        changed = False
        for arc in range(len(sources) - 1, -1, -1):
            cost = weights[arc] + costs[targets[arc]]
            if cost < costs[sources[arc]] - 1e-9:
                costs[sources[arc]] = cost
                changed = True
        if not changed:
            return True
    return False


@kernel
def gather(masks: Array, sources: Array, targets: Array) -> None:
    """Add the bits of `masks[target]` to `masks[source]` until none changes."""
    changed = True
    while changed:
        changed = False
        for arc in range(len(sources) - 1, -1, -1):
            if masks[targets[arc]] & ~masks[sources[arc]]:
                masks[sources[arc]] |= masks[targets[arc]]
                changed = True


def add_bounds(states: Array, sources: Array, targets: Array, symbols: Array, costs: Array) -> None:
    """Fill in `letters`, `lengths` and `restart`. The arcs have pushed costs, and include back-offs as epsilons."""
    restarts = (targets == 0) & (symbols != EPSILON)
    restart = np.full(len(states), np.inf)
    np.minimum.at(restart, sources[restarts], costs[restarts])
    sources, targets, symbols, costs = (column[~restarts] for column in (sources, targets, symbols, costs))
    relax(restart, sources, targets, costs)
    states["restart"] = restart

    silent = symbols == EPSILON
    epsilons = sources[silent], targets[silent], costs[silent]
    before, after, price = sources[~silent], targets[~silent], costs[~silent]
    letters = np.zeros(len(states), np.uint64)
    np.bitwise_or.at(letters, before, np.uint64(1) << (symbols[~silent] % 64).astype(np.uint64))
    gather(letters, sources, targets)
    states["letters"] = letters

    least = states["final"].astype(np.float64)
    for length in range(LENGTHS):
        if length:
            shorter, least = least, np.full(len(states), np.inf)
            np.minimum.at(least, before, price + shorter[after])
        relax(least, *(epsilons if length < LENGTHS - 1 else (sources, targets, costs)))
        states["lengths"][:, length] = np.where(np.isinf(least), NEVER, np.minimum(least / STEP, NEVER - 1))
