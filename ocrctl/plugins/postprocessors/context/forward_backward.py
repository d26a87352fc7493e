"""Compute edge posteriors in a word lattice under a bigram language model, by the forward-backward algorithm."""

import numpy as np

from ocrctl import kernel
from ocrctl.plugins.postprocessors.context.trie import Array

UNLISTED, MOST_UNLISTED = 0.6, 0.4  # an unlisted bigram has this share of its expected count, up to this count
PRIOR_STRENGTH, DISCOUNT = 50.0, 0.8


@kernel
def lifts(
    firsts: Array,
    seconds: Array,
    counted: Array,
    chances: Array,
    shipped: tuple[Array, Array, Array, Array],
    shipped_total: float,
    own: tuple[Array, Array, Array, Array],
) -> Array:
    """Return log P(second | first) / P(second), the pointwise mutual information, for each pair of words.

    The `shipped` table lists only bigrams with a count of at least 1, so an unlisted one is less likely the more often
    it was to be expected. The counts in `own` are discounted and smoothed toward that, as in a Pitman-Yor process. A
    pair that is `counted` in them has its own occurrence left out. Word 0 stands for any word.
    """
    found = np.zeros(len(firsts), np.float32)
    for pair in range(len(firsts)):
        first, second = firsts[pair], seconds[pair]
        if not first or not second:
            continue
        lift = 1.0
        if shipped_total:
            expected = (shipped[3][first, 0] + 5) * (shipped[3][second, 1] + 5) / shipped_total
            count = _count(shipped[0], shipped[1], shipped[2], first, second)
            lift = count / expected if count else UNLISTED / (1 + expected * UNLISTED / MOST_UNLISTED)
        total = own[3][first, 0]
        if total:
            count, kinds = _count(own[0], own[1], own[2], first, second), own[0][first + 1] - own[0][first]
            if counted[pair] and count >= 1:
                count, total, kinds = count - 1, total - 1, kinds - (count < 2)
            spare = DISCOUNT * kinds + PRIOR_STRENGTH
            lift = (max(count - DISCOUNT, 0) / chances[second] + spare * lift) / (total + PRIOR_STRENGTH)
        found[pair] = np.log(lift)
    return found


@kernel
def _count(starts: Array, seconds: Array, counts: Array, first: int, second: int) -> float:
    low, high = starts[first], starts[first + 1]
    while low < high:
        middle = (low + high) // 2
        if seconds[middle] == second:
            return float(counts[middle])
        low, high = (middle + 1, high) if seconds[middle] < second else (low, middle)
    return 0.0


def neighbours(sources: Array, targets: Array) -> tuple[Array, Array]:
    """Return every pair of edges of which the second starts where the first ends. Edges are sorted by source."""
    low, high = np.searchsorted(sources, targets), np.searchsorted(sources, targets, "right")
    lefts = np.repeat(np.arange(len(sources)), high - low)
    return lefts, np.arange(len(lefts)) + np.repeat(high - np.cumsum(high - low), high - low)


@kernel
def posteriors(sources: Array, targets: Array, costs: Array, lefts: Array, rights: Array, links: Array) -> Array:
    """Return each edge's posterior. A path's weight is exp(-costs) of its edges, times the `links` between them.

    Sums are kept relative to a scale for each node, so that nothing underflows however long the text.
    """
    count, last = len(costs), targets.max()
    scale = np.full(last + 1, np.inf)  # the cheapest way to each node, links aside
    scale[0] = 0
    for edge in range(count):
        scale[targets[edge]] = min(scale[targets[edge]], scale[sources[edge]] + costs[edge])
    weights = np.exp(scale[targets] - scale[sources] - costs)

    forward, arrived = np.where(sources == 0, 1.0, 0.0), np.zeros(last + 1)  # `arrived` rescales once more
    shift = np.zeros(last + 1)
    pair = edge = 0
    for node in range(last):
        stop = edge
        while stop < count and sources[stop] == node:
            stop += 1
        total = forward[edge:stop].sum() + 1e-300
        forward[edge:stop] /= total
        shift[node] += np.log(total)
        for each in range(edge, stop):
            target = targets[each]
            if not arrived[target]:
                arrived[target], shift[target] = 1, shift[node]
            passed = forward[each] * weights[each] * np.exp(shift[node] - shift[target])
            while pair < len(lefts) and lefts[pair] == each:
                forward[rights[pair]] += passed * links[pair]
                pair += 1
        edge = stop

    weights *= np.exp(shift[sources] - shift[targets])
    backward = np.where(targets == last, 1.0, 0.0)
    for pair in range(len(lefts) - 1, -1, -1):
        backward[lefts[pair]] += links[pair] * weights[rights[pair]] * backward[rights[pair]]
    through: Array = forward * weights * backward
    through /= through[sources == 0].sum()
    return through
