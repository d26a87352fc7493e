"""The noisy channel: an error model as cost tables over one acceptor's alphabet, extended as characters are read."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ocrctl.core.base import limits
from ocrctl.core.base.errors import PluginError
from ocrctl.core.base.folding import LIGATURES, fold
from ocrctl.core.contracts.protocols import ErrorModel
from ocrctl.core.wfst.constraint import Constraint
from ocrctl.core.wfst.search.jit import Array
from ocrctl.core.wfst.search.tables import EPSILON, OTHER

DROPPED = 0  # the row of costs for characters that were written and not read
SEPARATOR = 1 / 30  # the probability that one of a constraint's separators stands at a given place
RESPELLED = 0.05  # the probability of a wrong case or accent, where a constraint minds them

ROW = np.dtype([("copy", "i4"), ("first_rule", "i4"), ("last_rule", "i4")])
RULE = np.dtype(
    [
        ("read", "i4", (limits.RULE_LENGTH,)),  # code points
        ("written", "i4", (limits.RULE_LENGTH,)),  # symbols
        ("reads", "i4"),
        ("writes", "i4"),
        ("cost", "f4"),
    ]
)


class Tables(NamedTuple):
    row_of: Array  # for each code point up to the highest seen, its row or 0
    costs: Array  # [row, symbol]; the column EPSILON removes the character, and OTHER copies it
    rows: Array  # what OTHER copies, and the rules that begin with the character
    rules: Array


class Channel:
    """Tabulates an error model for a constraint."""

    def __init__(self, model: ErrorModel, constraint: Constraint) -> None:
        self._model = model
        self._constraint = constraint
        self._alphabet = constraint.acceptor.alphabet
        self.codes = constraint.acceptor.arrays["alphabet"]
        self._symbols = {char: place + 2 for place, char in enumerate(self._alphabet)}
        self._spans: dict[str, tuple[int, int]] = {}
        dropped = np.array([[math.inf, math.inf, *(self._cost("", char) for char in self._alphabet)]], np.float32)
        self.tables = Tables(np.zeros(0, np.int32), dropped, np.zeros(1, ROW), self._rules())

    def tabulate(self, codes: Iterable[int]) -> None:
        """Add a row for each of these code points that lacks one."""
        row_of, costs, rows, rules = self.tables
        new = [chr(code) for code in sorted(set(codes)) if code >= len(row_of) or (code >= 0 and not row_of[code])]
        if not new:
            return
        costs = np.vstack([costs, np.array([self._row(char) for char in new], np.float32)])
        added = np.array([(ord(self._as_written(char)), *self._spans.get(char, (0, 0))) for char in new], ROW)
        row_of = np.pad(row_of, (0, max(ord(new[-1]) + 1 - len(row_of), 0)))  # a copy: a thread may read the old one
        row_of[[ord(char) for char in new]] = np.arange(len(rows), len(costs))
        self.tables = Tables(row_of, costs, np.concatenate([rows, added]), rules)

    def _row(self, read: str) -> list[float]:
        row = [math.inf, math.inf, *(self._cost(read, char) for char in self._alphabet)]
        row[EPSILON] = _cost_of(self._model.probability(read, ""))
        if read in self._constraint.separators:
            row[EPSILON] = min(row[EPSILON], _cost_of(SEPARATOR))
        if self._as_written(read) not in self._symbols:
            row[OTHER] = _cost_of(self._model.probability(read, read))
        return row

    def _cost(self, read: str, written: str) -> float:
        probability_of = self._model.probability
        if self._as_written(read) == written:
            return _cost_of(probability_of(read, read))
        if self._constraint.folded and len(capital := written.upper()) == 1 and capital != written:
            return _cost_of(max(probability_of(read, written), probability_of(read, capital)))
        if fold(read) == fold(written):
            return _cost_of(max(probability_of(read, written), RESPELLED))
        return _cost_of(probability_of(read, written))

    def _as_written(self, text: str) -> str:
        return "".join(fold(char)[0] for char in text) if self._constraint.folded else text

    def _rules(self) -> Array:
        """Return the multi-character rules whose output is in the alphabet, grouped by their first input character."""
        groups = defaultdict(list)
        rules = list(self._model.rules())
        if self._constraint.folded:
            letters = [char for letter in LIGATURES for char in (letter, letter.upper()) if len(char) == 1]
            rules += [(char, LIGATURES[char.lower()], self._model.probability(char, char)) for char in letters]
        for read, written, probability in rules:
            if not 0 < len(read) <= limits.RULE_LENGTH or len(written) > limits.RULE_LENGTH:
                raise PluginError(
                    f"the error model's rule {read!r} for {written!r} must read 1 to {limits.RULE_LENGTH} characters, "
                    f"and write at most {limits.RULE_LENGTH}"
                )
            symbols = [self._symbols.get(char, OTHER) for char in self._as_written(written)]
            if probability > 0 and OTHER not in symbols:
                rule = _padded(map(ord, read)), _padded(symbols), len(read), len(symbols), _cost_of(probability)
                groups[read[0]].append(rule)
        count = 0
        for char, group in groups.items():
            self._spans[char] = count, count + len(group)
            count += len(group)
        return np.array([rule for group in groups.values() for rule in group], RULE)


def _padded(numbers: Iterable[int]) -> list[int]:
    return [*numbers, *[0] * limits.RULE_LENGTH][: limits.RULE_LENGTH]


def _cost_of(probability: float) -> float:
    if not 0 <= probability <= 1:
        raise PluginError(f"the error model gave {probability} as a probability")
    return -math.log(probability) if probability else math.inf
