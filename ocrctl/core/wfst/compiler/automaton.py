"""A weighted acceptor as a plain list of arcs, and the normalisation of its weights."""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ocrctl.core.wfst.acceptor import Acceptor
from ocrctl.core.wfst.builder import AcceptorBuilder

_MAX_ITERATIONS = 300  # a total that has not settled over paths this long is taken to be infinite


class Arc(NamedTuple):
    source: int
    target: int
    chars: str | None
    """The arc reads any one of these. If empty, it reads nothing; if None, any character outside the alphabet."""
    cost: float = 0.0
    """The cost of each of the characters."""


@dataclass
class Automaton:
    """A weighted acceptor under construction. State 0 is the start."""

    states: int = 1
    arcs: list[Arc] = field(default_factory=list)
    finals: dict[int, float] = field(default_factory=dict)
    alphabet: str = ""

    def state(self) -> int:
        """Add a state, and return its number."""
        self.states += 1
        return self.states - 1

    def acceptor(self) -> Acceptor:
        """Compile the automaton for the search."""
        builder = AcceptorBuilder()
        for _ in range(self.states - 1):
            builder.state()
        for source, target, chars, cost in self.arcs:
            if chars is None:
                builder.other(source, target, cost)
            else:
                for char in chars or [""]:
                    builder.arc(source, target, char, cost)
        for state, cost in self.finals.items():
            builder.final(state, cost)
        return builder.build(self.alphabet)


def default_costs(arcs: list[Arc], final: bool) -> tuple[list[Arc], float]:
    """Return costs for the unweighted arcs that leave one state, and for ending there.

    The characters that lead to one target are equally likely, and together weigh the square root of their number;
    ending weighs 1. So a wide class is likelier than a single mark, yet `\\d+` does not expect a dozen digits.
    """
    widths: Counter[int] = Counter()
    for arc in arcs:
        widths[arc.target] += len(arc.chars or "?")
    total = sum(map(math.sqrt, widths.values())) + final
    costs = [arc._replace(cost=math.log(total * math.sqrt(widths[arc.target]))) for arc in arcs]
    return costs, math.log(total) if final else math.inf


def with_default_costs(automaton: Automaton) -> Automaton:
    """Return a copy of an unweighted automaton, with `default_costs` at each state."""
    leaving: list[list[Arc]] = [[] for _ in range(automaton.states)]
    for arc in automaton.arcs:
        leaving[arc.source].append(arc)
    result = Automaton(automaton.states, alphabet=automaton.alphabet)
    for state, arcs in enumerate(leaving):
        arcs, end = default_costs(arcs, state in automaton.finals)
        result.arcs += arcs
        if state in automaton.finals:
            result.finals[state] = end
    return result


def normalised(automaton: Automaton) -> Automaton:
    """Rescale an automaton that has one character on each arc, so that its strings' probabilities sum to 1.

    The strings keep their ratios. If cheap cycles make the sum diverge, each state is normalised locally instead.
    """
    sources = np.array([arc.source for arc in automaton.arcs], int)
    targets = np.array([arc.target for arc in automaton.arcs], int)
    gains = -np.array([arc.cost for arc in automaton.arcs], float)
    ends = np.full(automaton.states, -np.inf)
    ends[list(automaton.finals)] = [-cost for cost in automaton.finals.values()]

    mass = ends  # the logarithm of the total weight of the paths from each state
    for _ in range(_MAX_ITERATIONS):
        before, mass = mass, ends.copy()
        np.logaddexp.at(mass, sources, gains + before[targets])
        if np.allclose(mass, before, rtol=0, atol=1e-6):
            costs = mass[sources] - gains - mass[targets]
            break
    else:
        mass = ends.copy()
        np.logaddexp.at(mass, sources, gains)
        costs = mass[sources] - gains
    arcs = [arc._replace(cost=cost) for arc, cost in zip(automaton.arcs, costs.tolist(), strict=True)]
    finals = {state: float(mass[state]) + cost for state, cost in automaton.finals.items()}
    return Automaton(automaton.states, arcs, finals, automaton.alphabet)
