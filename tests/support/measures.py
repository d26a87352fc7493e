"""What the tests ask of an acceptor, worked out slowly from its arcs."""

import math
import random

import numpy as np
from scipy.sparse import coo_array, eye_array
from scipy.sparse.linalg import spsolve

from ocrctl import fold


def takes(constraint, value):
    """Whether a value is in the constraint's language and passes its check."""
    string = "".join(
        char for char in (fold(value) if constraint.folded else value) if char not in constraint.separators
    )
    return math.isfinite(constraint.acceptor.cost(string)) and constraint.check(string)


def chance(acceptor, string):
    return math.exp(-acceptor.cost(string))


def total_chance(acceptor):
    """The sum over all paths."""
    states, arcs = acceptor.arrays["states"], acceptor.arrays["arcs"]
    sources = np.repeat(np.arange(len(states) - 1), np.diff(states["first"]))
    step = coo_array((np.exp(-arcs["cost"].astype(float)), (sources, arcs["target"])), (len(states),) * 2)
    onwards = spsolve((eye_array(len(states)) - step).tocsc(), np.exp(-states["final"].astype(float)))
    return onwards[0] * math.exp(-acceptor.arrays["initial"][0])


def strings(acceptor, count):
    """Strings of the acceptor, by a walk that takes unlikely arcs as often as likely ones."""
    states, arcs = acceptor.arrays["states"], acceptor.arrays["arcs"]
    rng = random.Random(0)
    for _ in range(count):
        state, string = 0, ""
        while True:
            leaving = arcs[["symbol", "target", "cost"]][states["first"][state] : states["first"][state + 1]].tolist()
            choices = [arc for arc in leaving if arc[2] < math.inf] + [None] * bool(states["final"][state] < math.inf)
            if (arc := rng.choice(choices)) is None:
                break
            symbol, state, _ = arc
            string += ["", "\ufffd", *acceptor.alphabet][symbol]
        yield string
