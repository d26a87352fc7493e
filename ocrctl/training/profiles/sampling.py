"""Drawing values from a constraint, and misreading them as an error model would."""

import math
import random
import string
from bisect import bisect
from functools import cache
from itertools import accumulate

import numpy as np
from scipy.sparse import csr_array

from ocrctl.core.contracts.protocols import ErrorModel
from ocrctl.core.wfst.acceptor import Acceptor, arcs_of
from ocrctl.core.wfst.constraint import Constraint
from ocrctl.core.wfst.search.tables import EPSILON, OTHER

LONGEST = 120  # characters
TRIES = 3000  # to draw a string that passes the constraint's check
SIGNS = " .,-/'"
GARBLED_KEEP = 0.3  # the thesis's chance that a character of a garbled reading is right


class Values:
    """Draws a constraint's values, each by its probability."""

    def __init__(self, constraint: Constraint, rng: random.Random) -> None:
        self._constraint, self._rng = constraint, rng
        self._acceptor = constraint.acceptor
        self._beyond = _mass_beyond(self._acceptor)
        self._choices = cache(self._weigh_choices)

    def draw(self, capitals: bool) -> str | None:
        """A value, or None if the constraint's check is too strict to meet by chance."""
        constraint = self._constraint
        for _ in range(TRIES):
            drawn = self._walk()
            if drawn and constraint.check(drawn):
                styled = drawn.upper() if capitals else drawn.title()
                return constraint.spell(drawn, styled if constraint.folded else drawn)
        return None

    def _walk(self) -> str:
        """One string; empty if it ran too long or met a character that the acceptor does not name."""
        symbols: list[int] = []
        state = 0
        for _ in range(3 * LONGEST):
            arcs, totals = self._choices(state)
            choice = bisect(totals, self._rng.random() * totals[-1])
            if choice >= len(arcs):
                named = OTHER not in symbols and len(symbols) <= LONGEST
                return "".join(self._acceptor.alphabet[symbol - 2] for symbol in symbols) if named else ""
            symbol, state, _ = arcs[choice]
            if symbol != EPSILON:
                symbols.append(symbol)
        return ""

    def _weigh_choices(self, state: int) -> tuple[list[tuple[int, int, float]], list[float]]:
        """The arcs of a state, and the running total of the probability beyond each, then of ending here."""
        arcs = list(arcs_of(self._acceptor, state))
        masses = [math.exp(-cost) * self._beyond[target] for _, target, cost in arcs]
        return arcs, list(accumulate([*masses, math.exp(-self._acceptor.arrays["states"]["final"][state])]))


def _mass_beyond(acceptor: Acceptor) -> np.ndarray:
    """For each state, the sum over all ways on of their pushed probabilities, by iteration from the ends."""
    states, arcs, future = (acceptor.arrays[name] for name in ("states", "arcs", "future"))
    sources = np.repeat(np.arange(len(states) - 1), np.diff(states["first"]))
    smooth, future = states["in_ngram"].astype(bool), future.astype(np.float64)
    # An n-gram sums to 1 from each of its states, so the arc that leaves it stands for all of them.
    kept = ~smooth[sources] | ~smooth[arcs["target"]]
    sources, targets = sources[kept], arcs["target"][kept]
    chances = np.exp(np.where(smooth[sources], future[sources] - future[targets], -arcs["cost"][kept]))
    steps = csr_array((chances, (sources, targets)), shape=(len(states), len(states)))
    mass = ends = np.exp(-states["final"].astype(np.float64))
    for _ in range(3 * LONGEST):
        mass, before = ends + steps @ mass, mass
        if np.allclose(mass, before, rtol=1e-3, atol=0):
            break
    return np.asarray(mass)


class Misreader:
    """Makes readings of values. A character may be read as a letter of its own case, a digit, or a common sign."""

    def __init__(self, model: ErrorModel, rng: random.Random) -> None:
        self._model, self._rng = model, rng
        self._rules: dict[str, list[tuple[str, str, float]]] = {}
        for rule in model.rules():
            self._rules.setdefault(rule[1][:1], []).append(rule)
        self._readings = cache(self._weigh_readings)
        self._additions = cache(lambda capitals: self._weigh(dict.fromkeys(_alphabet(capitals), "")))

    def misread(self, value: str) -> str:
        """Through the error model."""
        rng, capitals = self._rng, not any(map(str.islower, value))
        extras, extra_totals = self._additions(capitals)
        pieces, place = [], 0
        while place < len(value):
            fitting = (rule for rule in self._rules.get(value[place], ()) if value.startswith(rule[1], place))
            if rule := next((rule for rule in fitting if rng.random() < rule[2]), None):
                pieces.append(rule[0])
            else:
                readings, totals = self._readings(value[place], capitals)
                pieces += rng.choices(readings, cum_weights=totals)
            place += len(rule[1]) if rule else 1
            if rng.random() < extra_totals[-1]:
                pieces += rng.choices(extras, cum_weights=extra_totals)
        return "".join(pieces)

    def garble(self, value: str) -> str:
        """With no regard to shapes, and most characters wrong."""
        rng, alphabet = self._rng, _alphabet(not any(map(str.islower, value)))
        return "".join(char if rng.random() < GARBLED_KEEP else rng.choice(alphabet) for char in value)

    def _weigh_readings(self, written: str, capitals: bool) -> tuple[list[str], list[float]]:
        return self._weigh(dict.fromkeys([written, "", *_alphabet(capitals or written.isupper())], written))

    def _weigh(self, edits: dict[str, str]) -> tuple[list[str], list[float]]:
        return list(edits), list(accumulate(self._model.probability(*edit) + 1e-12 for edit in edits.items()))


def _alphabet(capitals: bool) -> str:
    return (string.ascii_uppercase if capitals else string.ascii_lowercase) + string.digits + SIGNS
