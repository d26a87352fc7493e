"""Cross-field checks (sums and orderings), which rescore the combinations of the fields' n-best candidates."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from ocrctl.core.contracts.lattice import Lattice
from ocrctl.core.contracts.protocols import Candidate
from ocrctl.core.correction.field import Field
from ocrctl.core.correction.joint.quantities import Quantity, QuantityParser
from ocrctl.core.profiles.groups import CheckKeys
from ocrctl.core.wfst.search.composer import SearchSettings

# A combination that fails has weight 1. One that passes has the prior odds that a form passes, over the rate at which
# wrong values pass. Values outside the n-best lists are taken to fail a sum, and to pass an order at that rate.
ODDS = 100.0
SUM_PASS_RATE, ORDER_PASS_RATE = 0.005, 0.5
COMBINATIONS, MIN_RATIO = 2000, 1e-8  # the most that are tried, and the least probability of one, relative to the best
WIDE_SEARCH, WIDE_N_BEST = SearchSettings(beam=13.0, width=18.0), 400  # the search for what a failed sum may need
CANDIDATES = 5


class Term(NamedTuple):
    """One field of the record being checked."""

    lattice: Lattice
    candidates: Sequence[Candidate]
    is_settled: bool = False


class Check:
    """A sum or an order, over fields given in the order of `CheckKeys.fields`."""

    def __init__(self, keys: CheckKeys, fields: Sequence[Field]) -> None:
        self._keys, self._fields = keys, fields
        self.scales = [QuantityParser(field.constraint) for field in fields]
        self._signs = [*(-1 if term.startswith("-") else 1 for term in keys.sum), -1]
        self._tolerance = Decimal(str(keys.tolerance))
        self.failure = f"fails the check {keys.label}"

    def apply(self, terms: Sequence[Term]) -> list[Sequence[Candidate]] | None:
        """Return each field's candidates rescored by the check, or None if no likely combination passes.

        If a field holds no number or date, there is nothing to check, and the candidates stay as they are.
        """
        lists: list[Sequence[Candidate]] = [term.candidates for term in terms]
        if not all(lists):
            return lists
        # A reading may stand before likelier guesses. A sum can vouch for one of those; an order cannot.
        firsts = [max(found, key=lambda each: each.confidence) if self._keys.sum else found[0] for found in lists]
        likeliest = [self._quantity(place, first) for place, first in enumerate(firsts)]
        if None in likeliest:
            return lists
        if self._keys.sum and not self._passes(likeliest):
            lists = [_widened(term, field) for term, field in zip(terms, self._fields, strict=True)]
        quantities = [[self._quantity(place, each) for each in found] for place, found in enumerate(lists)]

        reward = ODDS / (SUM_PASS_RATE if self._keys.sum else ORDER_PASS_RATE)
        masses = [[0.0] * len(found) for found in lists]
        unseen, total, best = 1.0, 0.0, 0.0
        for probability, picks in _combinations(lists):
            passes = self._passes([own[pick] for own, pick in zip(quantities, picks, strict=True)])
            mass = probability * reward if passes else probability
            unseen, total, best = unseen - probability, total + mass, max(best, mass * passes)
            for own, pick in zip(masses, picks, strict=True):
                own[pick] += mass
        total += max(unseen, 0.0) * (1 if self._keys.sum else reward * ORDER_PASS_RATE)
        if best < total / 2 and not self._passes(likeliest):
            return None
        return [self._ranked(found, own, total) for found, own in zip(lists, masses, strict=True)]

    def _ranked(self, found: Sequence[Candidate], masses: Sequence[float], total: float) -> list[Candidate]:
        """Rank by marginal posterior. A sum confirms a guessed digit; an ordering is too weak, so the doubt stays."""
        doubt = None if self._keys.sum else found[0].doubt
        rescored = [Candidate(each.value, mass / total, doubt) for each, mass in zip(found, masses, strict=True)]
        return sorted(rescored, key=lambda each: -each.confidence)[:CANDIDATES]

    def _quantity(self, place: int, candidate: Candidate) -> Quantity | None:
        if candidate.doubt == f"not {self._fields[place].constraint.description}":
            return None
        return self.scales[place].quantity(candidate.value)

    def _passes(self, quantities: Sequence[Any]) -> bool:
        if None in quantities:
            return False
        if self._keys.sum:
            gap = sum(sign * number for sign, (number, _) in zip(self._signs, quantities, strict=True))
            return bool(abs(gap) <= self._tolerance)
        # One record writes its dates one way, unless they show that it does not.
        ways = [way for way in zip(*quantities, strict=True) if None not in way]
        ways = ways or [tuple(first or second for first, second in quantities)]
        return any(all(self._in_order(*pair) for pair in pairwise(way)) for way in ways)

    def _in_order(self, earlier: Any, later: Any) -> bool:
        if isinstance(earlier, str):  # a time counts only if both have one
            earlier, later = earlier[: len(later)], later[: len(earlier)]
        return bool(earlier < later if self._keys.strict else earlier <= later)


def _widened(term: Term, field: Field) -> list[Candidate]:
    """Extend the candidates by a wider search. Many values differ in one digit, and all of them compete."""
    if term.is_settled:
        return list(term.candidates)
    constraint, known = field.constraint, {field.constraint.key(each.value) for each in term.candidates}
    further: dict[str, Candidate] = {}
    for string, _, share in field.composer.search(term.lattice, WIDE_N_BEST, WIDE_SEARCH).best:
        if string and constraint.check(string) and (key := constraint.key(string)) not in known:
            earlier = further.get(key) or Candidate(constraint.spell(string, term.lattice.text), 0.0)
            further[key] = earlier._replace(confidence=earlier.confidence + share)
    return [*term.candidates, *further.values()]


def _combinations(lists: Sequence[Sequence[Candidate]]) -> list[tuple[float, tuple[int, ...]]]:
    """Return the likeliest ways to pick a candidate from each list, with their probabilities (a beam search)."""
    combinations: list[tuple[float, tuple[int, ...]]] = [(1.0, ())]
    for found in lists:
        ranked = sorted(((each.confidence, pick) for pick, each in enumerate(found)), reverse=True)
        least = combinations[0][0] * ranked[0][0] * MIN_RATIO
        longer = []
        for probability, picks in combinations:
            for confidence, pick in ranked:
                if probability * confidence < least:
                    break
                longer.append((probability * confidence, (*picks, pick)))
        combinations = sorted(longer, reverse=True)[:COMBINATIONS]
    return combinations
