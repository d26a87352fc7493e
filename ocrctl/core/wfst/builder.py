"""Build an acceptor from arcs, word lists and character n-grams, without pynini."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from ocrctl.core.base.errors import ProfileError
from ocrctl.core.wfst import graphs
from ocrctl.core.wfst.acceptor import Acceptor
from ocrctl.core.wfst.graphs import ANY_OTHER, BACKOFF, NO_CHARACTER, Graph
from ocrctl.core.wfst.search.jit import Array, announce
from ocrctl.core.wfst.search.tables import ARC, EPSILON, OTHER, STATE, add_bounds, relax
from ocrctl.core.wfst.stored_ngram import load_graph


class AcceptorBuilder:
    """Collects the states and arcs of an `Acceptor`. State 0 exists already, and is the start.

    Cycles and epsilon arcs are allowed. A cost is a negative natural log probability. Confidences are right when the
    probabilities of all the strings sum to about 1.
    """

    def __init__(self) -> None:
        self._count = 1
        self._finals: dict[int, float] = {}
        self._single: list[tuple[int, int, int, float]] = []
        self._bulk: list[Array] = []
        self._ngrams: list[slice] = []

    def state(self) -> int:
        """Add a state, and return its number."""
        self._count += 1
        return self._count - 1

    def final(self, state: int, cost: float = 0.0) -> None:
        """Make `state` final, so that a string may end there at `cost`."""
        self._finals[state] = cost

    def arc(self, source: int, target: int, char: str, cost: float = 0.0) -> None:
        """Add an arc that reads one character, or none if `char` is empty."""
        self._single.append((source, target, ord(char) if char else NO_CHARACTER, cost))

    def other(self, source: int, target: int, cost: float = 0.0) -> None:
        """Add an arc that copies, from the reading, any character that no arc of the whole acceptor names."""
        self._single.append((source, target, ANY_OTHER, cost))

    def backoff(self, source: int, target: int, cost: float = 0.0) -> None:
        """Add a back-off (failure) arc, taken for each character with no arc at `source`. A state has at most one."""
        self._single.append((source, target, BACKOFF, cost))

    def values(self, source: int, target: int, weights: Mapping[str, float], cost: float = 0.0) -> None:
        """Add a word list between two states, as a trie.

        Args:
            source: The state where each string begins.
            target: The state where each string ends.
            weights: The strings. The probability of each is in proportion to its weight.
            cost: Added to the cost of every string.

        Raises:
            ValueError: If there are no strings, or a weight is not positive.
        """
        self._splice(source, target, graphs.trie(weights), cost)

    def ngram(self, source: int, target: int, weights: Mapping[str, float], order: int, cost: float = 0.0) -> None:
        """Add a character n-gram with Witten-Bell interpolation between two states. It accepts any string.

        Args:
            source: The state where each string begins.
            target: The state where each string ends.
            weights: The training strings, each with its count.
            order: The length of the longest n-gram.
            cost: Added to the cost of every string.

        Raises:
            ValueError: If there are no strings, or a weight is not positive.
        """
        self._splice_ngram(source, target, graphs.ngram(weights, order), cost)

    def stored_ngram(self, source: int, target: int, path: Path, cost: float = 0.0) -> None:
        """Add a character n-gram from a file, such as `ocrctl:names/surnames.npz`, between two states.

        Args:
            source: The state where each string begins.
            target: The state where each string ends.
            path: The model.
            cost: Added to the cost of every string.

        Raises:
            ProfileError: If the file is not such a model.
        """
        self._splice_ngram(source, target, load_graph(path), cost)

    def build(self, alphabet: Iterable[str] = ()) -> Acceptor:
        """Compile the acceptor.

        Args:
            alphabet: Characters to add to those on the arcs, so that `other` arcs do not accept them.

        Raises:
            ProfileError: If it accepts nothing, a cost is not a number, a cycle has a negative cost, or the
                back-offs form a cycle.
            ValueError: If an arc or a final cost names a state that was never added.
        """
        announce(relax, "the constraint builder")
        arcs = np.concatenate([np.array(self._single, graphs.ARC), *self._bulk])
        ends = np.concatenate([arcs["source"], arcs["target"], list(self._finals)])
        if len(ends) and not 0 <= ends.min() <= ends.max() < self._count:
            raise ValueError("an arc or a final cost names a state that was never added")
        if not (arcs["cost"] > -np.inf).all() or not all(cost > -math.inf for cost in self._finals.values()):
            raise ProfileError("the constraint has a weight that is not a number")
        states = np.zeros(self._count + 1, STATE)  # one more, to end the last state's arcs
        for part in self._ngrams:
            states["in_ngram"][part] = 1
        finals = np.full(len(states), np.inf)
        finals[list(self._finals)] = list(self._finals.values())
        named = np.union1d(arcs["label"][arcs["label"] >= 0], [ord(char) for char in alphabet]).astype(np.int32)
        return _compile(states, finals, arcs[np.lexsort((arcs["label"], arcs["source"]))], named)

    def _splice_ngram(self, source: int, target: int, graph: Graph, cost: float) -> None:
        self._ngrams.append(slice(self._count, self._count + graph.states))
        self._splice(source, target, graph, cost)

    def _splice(self, source: int, target: int, graph: Graph, cost: float) -> None:
        arcs = graph.arcs
        arcs["source"] += self._count
        arcs["target"] = np.where(arcs["target"] == graphs.EXIT, target, arcs["target"] + self._count)
        self._bulk.append(arcs)
        self.arc(source, self._count + graph.entry, "", cost)
        self._count += graph.states


def _compile(states: Array, finals: Array, arcs: Array, alphabet: Array) -> Acceptor:
    """Push the weights, and lay the arcs out for the search. `arcs` is sorted by source and label."""
    sources, targets, labels, costs = (np.ascontiguousarray(arcs[name]) for name in graphs.COLUMNS)
    future = finals.copy()
    if not relax(future, sources, targets, costs):
        raise ProfileError("the constraint has a cycle whose total cost is negative")
    if math.isinf(future[0]):
        raise ProfileError("the constraint accepts nothing")
    dead = np.isinf(future)
    future[dead] = 0
    costs = np.where(dead[targets], np.inf, np.maximum(costs + future[targets] - future[sources], 0))
    symbols = np.select([labels >= 0, labels == ANY_OTHER], [np.searchsorted(alphabet, labels) + 2, OTHER], EPSILON)

    backs = labels == BACKOFF
    states["final"] = np.maximum(finals - future, 0)
    states["backoff"] = -1
    states["backoff"][sources[backs]] = targets[backs]
    states["backoff_cost"][sources[backs]] = costs[backs]
    _refuse_backoff_cycles(states["backoff"])
    states["epsilon_only"][1:] = 1
    states["epsilon_only"][targets[symbols != EPSILON]] = 0
    states["first"] = np.searchsorted(sources[~backs], np.arange(len(states)))
    add_bounds(states, sources, targets, symbols, costs)

    table = np.empty(len(arcs) - backs.sum(), ARC)
    table["symbol"], table["target"], table["cost"] = symbols[~backs], targets[~backs], costs[~backs]
    table["next"] = states["next"][table["target"]]
    restarts = np.unique(symbols[(targets == 0) & (symbols != EPSILON)]).astype(np.int32)
    return Acceptor(
        {
            "states": states,
            "arcs": table,
            "alphabet": alphabet,
            "initial": future[:1],
            "future": future.astype(np.float32),
            "restarts": restarts,
        }
    )


def _refuse_backoff_cycles(backoff: Array) -> None:
    reached = backoff[backoff >= 0]
    for _ in range(64):
        reached = backoff[reached]
        reached = reached[reached >= 0]
    if len(reached):
        raise ProfileError("the constraint's back-offs form a cycle")
