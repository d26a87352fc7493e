"""How much of a language begins with some keys.

Without a reading, a short beginning has more ends than any search can visit, and a value's share of those visited would
overstate its chance. So the probability of all that can follow each state is summed once, ahead.
"""

import numpy as np

from ocrctl.completion.product import SLIP
from ocrctl.core.wfst.acceptor import Acceptor
from ocrctl.core.wfst.search.edits import Edits
from ocrctl.core.wfst.search.jit import Array, kernel
from ocrctl.core.wfst.search.tables import EPSILON

SWEEPS, CLOSE = 30, 1e-2  # the most turns round a cycle, and the relative change that ends a sum
MOST_STEPS = 2000


class Masses:
    def __init__(self, acceptor: Acceptor) -> None:
        arrays = acceptor.arrays
        self._states, self._arcs, self._initial = arrays["states"], arrays["arcs"], float(arrays["initial"][0])
        self._ahead = _sum_ahead(self._states, self._arcs, arrays["future"])

    def cost(self, keys: Edits) -> float:
        """Minus the logarithm of the probability that a string is typed as these keys, with no slip."""
        mass = _sum_behind(self._states, self._arcs, self._ahead, keys.heads, keys.edges, SLIP)
        return self._initial - float(np.log(mass)) if mass > 0 else np.inf


@kernel
def _sum_ahead(states: Array, arcs: Array, future: Array) -> Array:
    """For each state, the sum over its ways to the end. An n-gram's is known: before it was pushed, it was 1."""
    ahead = np.zeros(len(states))
    for _ in range(SWEEPS):
        changed = False
        for state in range(len(states) - 2, -1, -1):
            if states[state]["in_ngram"]:
                total = np.exp(np.float64(future[state]))
            else:
                total = np.exp(-np.float64(states[state]["final"]))
                for arc in arcs[states[state]["first"] : states[state + 1]["first"]]:
                    total += np.exp(-arc["cost"]) * ahead[arc["target"]]
            changed |= total > ahead[state] * (1 + CLOSE)
            ahead[state] = total
        if not changed:
            break
    return ahead


@kernel
def _sum_behind(states: Array, arcs: Array, ahead: Array, heads: Array, edges: Array, slip: float) -> float:
    """The sum, over the paths that take every key for less than `slip`, of their probability times what lies ahead."""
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
                if edge["cost"] >= slip or edge["target"] == node:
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
