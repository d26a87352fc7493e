"""The error model as tables of costs for the search, adapted to the edits that a collection shows."""

import math
import threading
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import product
from typing import TypeAlias

import numpy as np

from ocrctl import ErrorModel, fold
from ocrctl.plugins.postprocessors.context.edits import RULE_LENGTH, Edit
from ocrctl.plugins.postprocessors.context.search import LIKELY_LOWER, LIKELY_UPPER, LOWER, RULE, UPPER
from ocrctl.plugins.postprocessors.context.trie import SPACE, Array, code_points, symbols_of

OTHER_CASE = 1.0  # what it costs that a first letter was written in the other case than it was read in
LEAST = 0.05  # the least cost of an edit; only a correct reading is free
CASE_SLIP = 3.0  # the most that the right letter costs in the wrong case
MAX_RULE_COST = 11.0
PRIOR_STRENGTH = 300  # the pseudo-count, for each letter, of the field's error model
DISCOUNT = 0.5  # absolute discount of each edit's count, so that a single guess does not reinforce itself
CLEANEST = 0.3  # the least factor by which a clean collection scales the model's error probabilities
WORD_LENGTH = 5
# A worn letter falls apart into its stems. Any error model gets at least this probability of it, to seed EM.
BROKEN = 3e-4
STEMS = {  # a letter, and what its left and its right part are read as
    "h": ("litI", "ilr"), "b": ("lI", ")o"), "k": ("lI", "c<"), "d": ("ci(t", "lI"), "n": ("irt", "il"),
    "u": ("it", "il"), "m": ("irnt", "niu"), "w": ("v\\", "v"), "H": ("Il", "Il"), "M": ("IlN", "Il"),
    "U": ("Il", "J"), "D": ("Il", ")"),
}  # fmt: skip

Tables: TypeAlias = tuple[Array, Array, Array, Array, Array]


class Prior:
    """The field's error model, memoised, as the prior that a collection's edit counts are smoothed toward."""

    def __init__(self, model: ErrorModel, alphabet: str) -> None:
        self.alphabet = alphabet
        self.written = [*alphabet, *(char.upper() if len(char.upper()) == 1 else char for char in alphabet)]
        self.rules = {(read, written): chance for read, written, chance in model.rules()}
        for written, (lefts, rights) in STEMS.items():
            for read in map("".join, product(lefts, rights)):
                self.rules[read, written] = max(self.rules.get((read, written), 0.0), BROKEN)
        self.chance = cache(model.probability)
        self.row = cache(lambda read: np.array([model.probability(read, char) for char in self.written]))
        self.accented = cache(lambda bare: [place for place, char in enumerate(alphabet) if fold(char) == bare != char])
        self.wrong = float(np.mean([1 - self.chance(char, char) for char in alphabet[1:13]]))
        """Its character error rate on the commonest letters."""


class Channel:
    """The smoothed error model. Costs are relative to reading the same characters correctly, which costs 0."""

    def __init__(self, prior: Prior, counts: Mapping[Edit, float] | None = None) -> None:
        self._prior, self._counts = prior, counts or {}
        self._totals: dict[str, float] = defaultdict(float)
        for (_, written), count in self._counts.items():
            self._totals[written] += count
        self._totals[""] = sum(total for written, total in self._totals.items() if len(written) == 1)
        common = prior.alphabet[1:13]
        seen = sum(self._totals[char] for char in common)
        wrong = seen - sum(self._counts.get((char, char), 0.0) for char in common)
        wrong = (wrong + PRIOR_STRENGTH * prior.wrong) / (seen + PRIOR_STRENGTH)
        self._scale = min(max(wrong / max(prior.wrong, 1e-6), CLEANEST), 1.0)
        self.noise = 1 - (1 - max(wrong, prior.wrong * self._scale, 1e-4)) ** WORD_LENGTH
        """The word error rate that it implies."""

        self._written_totals = np.array([self._totals[char] for char in prior.written])
        self._dropped = np.array([self._cost("", char) for char in prior.alphabet], np.float32)
        self._rules = self._usable_rules()
        self._chars = ""
        self._rows: list[Array] = []
        self._tables: Tables
        self._lock = threading.Lock()

    def chance(self, read: str, written: str) -> float:
        """Return the probability of an edit, or of a correct reading."""
        several = max(len(read), len(written)) > 1
        prior = self._prior.rules.get((read, written), 0.0) if several else self._prior.chance(read, written)
        count = self._counts.get((read, written), 0.0)
        if read != written:
            prior, count = prior * self._scale, max(count - DISCOUNT, 0.0)
        return (count + PRIOR_STRENGTH * prior) / (self._totals.get(written, 0.0) + PRIOR_STRENGTH)

    def encode(self, reads: Sequence[str]) -> tuple[Array, Array, Tables]:
        """Return the readings' characters as table rows, their offsets, and the tables in the order `search` takes."""
        codes, borders = code_points(reads)
        with self._lock:
            wanted = {*map(chr, np.unique(codes).tolist())}
            if not self._chars:
                wanted.update(*(read for read, _ in self._rules))
            if new := "".join(sorted(wanted.difference(self._chars))):
                self._chars += new
                self._rows += map(self._row, new)
                added = np.array([self._cost(char, "") for char in self._chars], np.float32)
                self._tables = np.stack(self._rows, axis=1), added, self._dropped, *self._rule_tables()
            return symbols_of(codes, self._chars, 0), borders, self._tables

    def _right(self, read: str) -> float:
        return math.prod(max(self.chance(char, char), 0.5) for char in read)

    def _cost(self, read: str, written: str) -> float:
        return max(-math.log(max(self.chance(read, written), 1e-12) / self._right(read)), LEAST)

    def _row(self, read: str) -> Array:
        """Return, for each case and each letter, the cost of reading it as this character."""
        counts = np.array([self._counts.get((read, char), 0.0) for char in self._prior.written])
        counts = np.maximum(counts - DISCOUNT, 0) + PRIOR_STRENGTH * self._scale * self._prior.row(read)
        chances = np.maximum(counts / (self._written_totals + PRIOR_STRENGTH), 1e-12)
        lower, upper = np.maximum(-np.log(chances / self._right(read)), LEAST).reshape(2, -1)
        row = _by_case(lower, upper)
        if (own := self._prior.alphabet.find(read.lower())) >= 0:
            row[:, own] = np.minimum(row[:, own], CASE_SLIP)
            row[[UPPER if read.isupper() else LOWER, LIKELY_LOWER, LIKELY_UPPER], own] = 0
            if read.isupper():  # capitals are often printed without their accents
                row[np.ix_([UPPER, LIKELY_UPPER], self._prior.accented(read.lower()))] = 0
            if own == SPACE or read.upper() == read.lower():
                row[:, own] = 0
        return row

    def _usable_rules(self) -> dict[Edit, Array]:
        """Return the cost in each case of the rules that the alphabet can spell, by their lower-case result."""
        letters = set(self._prior.alphabet[1:])
        costs: dict[Edit, list[float]] = defaultdict(lambda: [99.0, 99.0])
        for read, written in {*self._prior.rules, *self._counts}:
            lengths = len(read), len(written.lower())
            if read != written and 1 < max(lengths) <= RULE_LENGTH and read and letters.issuperset(written.lower()):
                pair, case = costs[read, written.lower()], int(written[:1].isupper())
                pair[case] = min(pair[case], self._cost(read, written))
        return {edit: _by_case(*np.array(costs[edit])) for edit in sorted(costs) if min(costs[edit]) < MAX_RULE_COST}

    def _rule_tables(self) -> tuple[Array, Array]:
        rows = [
            (_padded(self._chars, read), _padded(self._prior.alphabet, written), len(read), len(written), costs)
            for (read, written), costs in self._rules.items()
        ]
        rules = np.array(sorted(rows, key=lambda row: row[0][0]), RULE)
        return rules, np.searchsorted(rules["read"][:, 0], np.arange(len(self._chars) + 1))


def _by_case(lower: Array, upper: Array) -> Array:
    return np.array([lower, upper, np.minimum(lower, upper + OTHER_CASE), np.minimum(upper, lower + OTHER_CASE)], "f4")


def _padded(alphabet: str, text: str) -> list[int]:
    return [*map(alphabet.index, text), 0, 0, 0][:RULE_LENGTH]
