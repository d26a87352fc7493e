"""The graphs of a word list and of a character n-gram, built a level at a time with numpy."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

COLUMNS = ("source", "target", "label", "cost")
ARC = np.dtype(list(zip(COLUMNS, ("i4", "i4", "i4", "f8"), strict=True)))
BACKOFF, NO_CHARACTER, ANY_OTHER = -3, -2, -1  # the labels that are not code points
EXIT = -1  # the target of the arcs that leave a graph

_EDGE = 0x110000  # stands before and after each string of an n-gram
_CODES = _EDGE + 1
CAUTION = 6  # held-out surnames are likeliest at 4 to 8, whether the list has 5 entries or 160,000
STRANGERS = 4  # how many unseen characters share the chance of meeting one
_UNSEEN = 1e-4  # the least chance, with no context, of a character that an n-gram never saw


class Graph(NamedTuple):
    """States numbered from 0, entered at `entry` and left by the arcs whose target is `EXIT`."""

    states: int
    entry: int
    arcs: NDArray[Any]


def trie(weights: Mapping[str, float]) -> Graph:
    """A prefix tree, numbered breadth first so that siblings lie side by side in memory."""
    codes, lengths, counts = _encode(weights)
    starts = np.cumsum(lengths) - lengths
    reached = np.zeros(len(lengths), np.int64)
    active = np.arange(len(lengths))
    levels = []
    states = 1
    for depth in range(lengths.max()):
        active = active[lengths[active] > depth]
        steps, index = np.unique(reached[active] * _CODES + codes[starts[active] + depth], return_inverse=True)
        levels.append(_arcs(steps // _CODES, states + np.arange(len(steps)), steps % _CODES, 0.0))
        reached[active] = states + index
        states += len(steps)
    levels.append(_arcs(reached, EXIT, NO_CHARACTER, -np.log(counts / counts.sum())))
    return Graph(states, 0, np.concatenate(levels))


def ngram(weights: Mapping[str, float], order: int) -> Graph:
    """A k-testable automaton with Witten-Bell interpolation: a state for each history, backing off to a shorter one.

    P(c | h) = (count(h c) + k · P(c | shorter h)) / (count(h) + k), where k is `CAUTION` times the number of distinct
    characters seen after h.
    """
    codes, lengths, counts = _encode(weights)
    # One event for each character and each end of a string, with its place in that string.
    events = np.insert(codes, np.cumsum(lengths), _EDGE)
    places = np.arange(len(events)) - np.repeat(np.cumsum(lengths + 1) - lengths - 1, lengths + 1)
    counts = np.repeat(counts, lengths + 1)

    histories = [np.zeros(len(events), np.int64)]  # for each length of history, its state at each event
    for back in range(1, order):
        earlier = np.where(places >= back, np.roll(events, back), _EDGE)
        _, index = np.unique(histories[-1] * _CODES + earlier, return_inverse=True)
        histories.append(histories[-1].max() + 1 + index)

    parts = []
    ending = np.zeros(1)  # for each state so far, the chance that the string ends there
    lower = np.full(len(events), 1 / (len(np.unique(events)) + 1))
    for length, history in enumerate(histories):
        grams, example, index = np.unique(history * _CODES + events, return_index=True, return_inverse=True)
        sources, labels = grams // _CODES, grams % _CODES
        seen = np.bincount(index, counts)
        kinds, total = np.bincount(sources)[sources], np.bincount(sources, seen)[sources]
        spare = CAUTION * kinds / (total + CAUTION * kinds)
        chance = (1 - spare) * seen / total + spare * lower[example]
        following = histories[min(length + 1, order - 1)][(example + 1) % len(events)]
        ends = labels == _EDGE
        parts.append(_arcs(sources[~ends], following[~ends], labels[~ends], -np.log(chance[~ends])))

        states, first = np.unique(sources, return_index=True)
        if length:
            shorter = histories[length - 1][example[first]]
            parts.append(_arcs(states, shorter, BACKOFF, -np.log(spare[first])))
            ending = np.append(ending, spare[first] * ending[shorter])
        else:
            parts.append(_arcs([0], 0, ANY_OTHER, -np.log(max(spare[0] * lower[0] / STRANGERS, _UNSEEN))))
        ending[sources[ends]] = chance[ends]
        lower = chance[index]
    parts.append(_arcs(np.arange(len(ending)), EXIT, NO_CHARACTER, -np.log(ending)))
    return Graph(len(ending), int(histories[-1][0]), np.concatenate(parts))


def _encode(weights: Mapping[str, float]) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The code points of all the strings in a row, the length of each, and its weight."""
    counts = np.fromiter(weights.values(), np.float64, len(weights))
    if not len(counts) or not (np.isfinite(counts) & (counts > 0)).all():
        raise ValueError("expected at least one string, and a positive weight for each")
    codes = np.frombuffer("".join(weights).encode("utf-32-le", "surrogatepass"), np.uint32).astype(np.int64)
    return codes, np.fromiter(map(len, weights), np.int64, len(weights)), counts


def _arcs(sources: ArrayLike, targets: ArrayLike, labels: ArrayLike, costs: ArrayLike) -> NDArray[Any]:
    arcs = np.empty(np.size(sources), ARC)
    arcs["source"], arcs["target"], arcs["label"], arcs["cost"] = sources, targets, labels, costs
    return arcs
