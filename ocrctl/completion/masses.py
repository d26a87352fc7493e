"""Compute the prefix probability: the total probability of a language's strings that begin with some keys.

Without a reading, a short prefix has more completions than any search can visit, and a value's share of those visited
would overstate its probability. So each state's backward probability is computed once, in advance.
"""

import numpy as np

from ocrctl.completion.product import TYPO_COST
from ocrctl.core.wfst.acceptor import Acceptor
from ocrctl.core.wfst.search.edits import Edits
from ocrctl.core.wfst.search.jit import Array, kernel
from ocrctl.core.wfst.search.tables import EPSILON

MAX_ITERATIONS, TOLERANCE = 30, 1e-2  # of a sum over a cycle; the tolerance is relative
MOST_STEPS = 2000


class PrefixMass:
    def __init__(self, acceptor: Acceptor) -> None:
        arrays = acceptor.arrays
        self._states, self._arcs, self._initial = arrays["states"], arrays["arcs"], float(arrays["initial"][0])
        self._ahead = _backward_sums(self._states, self._arcs, arrays["future"])

    def cost(self, keys: Edits) -> float:
        """Return the negative log probability that a string begins with these keys, with no typo."""
        mass = _prefix_sum(self._states, self._arcs, self._ahead, keys.heads, keys.edges, TYPO_COST)
        return self._initial - float(np.log(mass)) if mass > 0 else np.inf


@kernel
def _backward_sums(states: Array, arcs: Array, future: Array) -> Array:
    """Return each state's sum over its paths to the end. In an n-gram it is known: before pushing, it was 1."""
    ahead = np.zeros(len(states))
    for _ in range(MAX_ITERATIONS):
        changed = False
        for state in range(len(states) - 2, -1, -1):
            if states[state]["in_ngram"]:
                total = np.exp(np.float64(future[state]))
            else:
                total = np.exp(-np.float64(states[state]["final"]))
                for arc in arcs[states[state]["first"] : states[state + 1]["first"]]:
                    total += np.exp(-arc["cost"]) * ahead[arc["target"]]
            changed |= total > ahead[state] * (1 + TOLERANCE)
            ahead[state] = total
        if not changed:
            break
    return ahead


@kernel
def _prefix_sum(states: Array, arcs: Array, ahead: Array, heads: Array, edges: Array, typo_cost: float) -> float:
    """Sum, over the paths that match each key for less than `typo_cost`, their probability times the backward sum."""
    paths, total = [(0, 0, 0.0)], 0.0  # (node, state, cost); `+ 0` widens a number to their type
    for _ in range(MOST_STEPS):
        if not paths:
            break
        node, start, cost = paths.pop()
        if node == len(heads) - 1:
            total += np.exp(-cost) * ahead[start]
            continue
        for arc in arcs[states[start]["first"] : states[start + 1]["first"]]:
            if arc["symbol"] == EPSILON:
                paths.append((node, arc["target"] + 0, cost + arc["cost"]))
        for symbol in range(EPSILON + 1, heads.shape[1]):
            index = heads[node, symbol]
            while index >= 0:
                edge, index = edges[index], edges[index]["next"]
                if edge["cost"] >= typo_cost or edge["target"] == node:
                    continue
                after, price, state = edge["target"] + 0, cost + edge["cost"], start
                while state >= 0:  # over the state and its back-offs
                    before = len(paths)
                    for arc in arcs[states[state]["first"] : states[state + 1]["first"]]:
                        if arc["symbol"] == symbol:
                            paths.append((after, arc["target"] + 0, price + arc["cost"]))
                    price += states[state]["backoff_cost"]
                    state = -1 if len(paths) > before else states[state]["backoff"] + 0
    return float(total)
