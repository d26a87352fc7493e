"""Build the automata of a word list and of a character n-gram, a level at a time with numpy."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ocrctl.core.wfst.ngram import BOUNDARY, RADIX, SMOOTHING, checked_counts, encode, estimate, event_columns

COLUMNS = ("source", "target", "label", "cost")
ARC = np.dtype(list(zip(COLUMNS, ("i4", "i4", "i4", "f8"), strict=True)))
BACKOFF, NO_CHARACTER, ANY_OTHER = -3, -2, -1  # the labels that are not code points
EXIT = -1  # the target of the arcs that leave a graph

UNSEEN_CHARACTERS = 4  # how many unseen characters share the probability of meeting one
MIN_UNSEEN = 1e-4  # the least unigram probability of a character that an n-gram never saw


class Graph(NamedTuple):
    """States numbered from 0, entered at `entry` and left by the arcs whose target is `EXIT`."""

    states: int
    entry: int
    arcs: NDArray[Any]


def trie(weights: Mapping[str, float]) -> Graph:
    """Build a prefix tree, numbered breadth first so that siblings are adjacent in memory."""
    (codes, lengths), counts = encode(weights), checked_counts(list(weights.values()))
    starts = np.cumsum(lengths) - lengths
    reached = np.zeros(len(lengths), np.int64)
    active = np.arange(len(lengths))
    levels = []
    states = 1
    for depth in range(lengths.max()):
        active = active[lengths[active] > depth]
        steps, index = np.unique(reached[active] * RADIX + codes[starts[active] + depth], return_inverse=True)
        levels.append(arc_table(steps // RADIX, states + np.arange(len(steps)), steps % RADIX, 0.0))
        reached[active] = states + index
        states += len(steps)
    levels.append(arc_table(reached, EXIT, NO_CHARACTER, -np.log(counts / counts.sum())))
    return Graph(states, 0, np.concatenate(levels))


def ngram(weights: Mapping[str, float], order: int) -> Graph:
    """Build a character n-gram as a k-testable automaton: a state for each history, backing off to a shorter one."""
    (codes, lengths), counts = encode(weights), checked_counts(list(weights.values()))
    columns = list(event_columns(codes, lengths, order, BOUNDARY))
    symbols, size = columns[0], len(np.unique(columns[0])) + 1
    levels = estimate(columns, np.repeat(counts, lengths + 1), size, SMOOTHING)

    parts = []
    ending = np.zeros(1)  # for each state so far, the probability that the string ends there
    for length, (histories, events, probabilities, backoffs) in enumerate(levels):
        sources, labels = histories[events], symbols[events]
        targets = levels[min(length + 1, len(levels) - 1)].states[(events + 1) % len(symbols)]
        ends = labels == BOUNDARY
        parts.append(arc_table(sources[~ends], targets[~ends], labels[~ends], -np.log(probabilities[~ends])))

        states, first = np.unique(sources, return_index=True)
        if length:
            shorter = levels[length - 1].states[events[first]]
            parts.append(arc_table(states, shorter, BACKOFF, -np.log(backoffs[first])))
            ending = np.append(ending, backoffs[first] * ending[shorter])
        else:
            unseen = max(backoffs[0] * (1 / size) / UNSEEN_CHARACTERS, MIN_UNSEEN)
            parts.append(arc_table([0], 0, ANY_OTHER, -np.log(unseen)))
        ending[sources[ends]] = probabilities[ends]
    parts.append(arc_table(np.arange(len(ending)), EXIT, NO_CHARACTER, -np.log(ending)))
    return Graph(len(ending), int(levels[-1].states[0]), np.concatenate(parts))


def arc_table(sources: ArrayLike, targets: ArrayLike, labels: ArrayLike, costs: ArrayLike) -> NDArray[Any]:
    """Return an arc for each source. Any other argument may be one value for all of them."""
    arcs = np.empty(np.size(sources), ARC)
    arcs["source"], arcs["target"], arcs["label"], arcs["cost"] = sources, targets, labels, costs
    return arcs
