"""The memory layout of an acceptor: pushed weights, and each state's tables for the A* heuristic.

After weight pushing, the cheapest path from every state to the end costs 0, so a prefix already pays for its best
completion. Each state also records which letters can still come, and the least cost of each remaining length.

A loop back to the start (as between the words of a name) would make every letter reachable from every state. So
`letters` and `lengths` leave out the arcs that read a character and lead to state 0, and `restart` is the least cost of
a path that takes one.
"""

import numpy as np

from ocrctl.core.wfst.search.jit import Array, kernel

EPSILON, OTHER = 0, 1  # the two symbols before the alphabet: no character, and any character that it lacks
LENGTHS = 16  # the last stands for that length or more
STEP = 0.25  # the cost of one unit in `lengths`
BITS = 32  # a symbol's bit in a mask of letters is its number modulo this
TIERS = (0, 2, 4, 6)  # mask t of `letters` is for the completions that cost less than tier t + 1
NEVER = 255  # in `lengths`: no completion is this long

# Indices are unsigned where they can be: numba then need not check whether they count from the end.
STATE = np.dtype(
    [
        ("letters", "u4", (len(TIERS),)),
        ("next", "u4"),  # the letters that can come first
        ("lengths", "u1", (LENGTHS,)),  # the least cost, in steps, of a completion of each length
        ("restart", "f4"),
        ("final", "f4"),
        ("first", "u4"),  # its arcs run up to the next state's `first`, in order of symbol
        ("backoff", "i4"),  # where to look for a symbol that has no arc here, or -1
        ("backoff_cost", "f4"),
        ("epsilon_only", "u2"),  # 1 if only epsilons lead here
        ("in_ngram", "u2"),  # 1 in an n-gram, which accepts any continuation and where a narrow beam is enough
    ]
)
ARC = np.dtype([("symbol", "u4"), ("target", "u4"), ("cost", "f4"), ("next", "u4")])  # `next` is the target's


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
def relax_letters(count: int, sources: Array, targets: Array, symbols: Array, steps: Array) -> Array:
    """Return, for each [state, bit], the least sum of `steps` on a path through such a symbol, or `NEVER`."""
    least = np.full((count, BITS), NEVER, np.uint8)
    changed = True
    while changed:
        changed = False
        for arc in range(len(sources) - 1, -1, -1):
            source, target = sources[arc], targets[arc]
            for bit in range(BITS):
                beyond = 0 if symbols[arc] != EPSILON and symbols[arc] % BITS == bit else np.int64(least[target, bit])
                if beyond != NEVER and min(beyond + steps[arc], NEVER - 1) < least[source, bit]:
                    least[source, bit], changed = min(beyond + steps[arc], NEVER - 1), True
    return least


def _masks(bits: Array) -> Array:
    return np.packbits(bits, axis=1, bitorder="little").view("<u4")[:, 0]


def add_bounds(states: Array, sources: Array, targets: Array, symbols: Array, costs: Array) -> None:
    """Fill in `letters`, `next`, `lengths` and `restart`, from pushed arcs that have back-offs as epsilons."""
    cut_short = np.where(symbols == EPSILON, targets, len(states) - 1).astype(np.int32)  # the last state has no arcs
    states["next"] = _masks(relax_letters(len(states), sources, cut_short, symbols, 0 * symbols) < NEVER)

    restarts = (targets == 0) & (symbols != EPSILON)
    restart = np.full(len(states), np.inf)
    np.minimum.at(restart, sources[restarts], costs[restarts])
    sources, targets, symbols, costs = (column[~restarts] for column in (sources, targets, symbols, costs))
    relax(restart, sources, targets, costs)
    states["restart"] = restart

    silent = symbols == EPSILON
    epsilons = sources[silent], targets[silent], costs[silent]
    before, after, price = sources[~silent], targets[~silent], costs[~silent]
    fine = 16  # steps to a unit of cost
    letters = relax_letters(len(states), sources, targets, symbols, np.minimum(costs * fine, NEVER).astype(np.int64))
    for tier, ceiling in enumerate([*(fine * cost for cost in TIERS[1:]), NEVER]):
        states["letters"][:, tier] = _masks(letters < ceiling)

    least = states["final"].astype(np.float64)
    for length in range(LENGTHS):
        if length:
            shorter, least = least, np.full(len(states), np.inf)
            np.minimum.at(least, before, price + shorter[after])
        relax(least, *(epsilons if length < LENGTHS - 1 else (sources, targets, costs)))
        states["lengths"][:, length] = np.where(np.isinf(least), NEVER, np.minimum(least / STEP, NEVER - 1))
