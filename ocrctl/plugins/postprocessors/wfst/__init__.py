"""Correct a field by beam search in the composition lattice ∘ error model ∘ constraint.

The result is an n-best list of values with their posterior probabilities. `checking` applies check digits to it, and
`rules` lists the changes that always go to review.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pydantic

from ocrctl import Candidate, Constraint, Field, Lattice, PluginOptions, SearchSettings
from ocrctl.plugins.postprocessors.wfst.alignment import Alignment
from ocrctl.plugins.postprocessors.wfst.checking import CheckedMatches, checked_search
from ocrctl.plugins.postprocessors.wfst.rules import CHECKED_RULES, RULES, broken_rules, count_unexplained

# Text outside the constraint's language is modelled as uniformly random characters.
MIN_ALPHABET = 30  # drawn from at least this many
LENGTH_PROBABILITY = 0.1  # the probability that such text has a given length
RIGHT_AS_READ = 0.2  # the share of such text that was read correctly
EXPLAINS = 0.5  # the posterior under which a guessed number is only an alternative to the reading

# In a long reading, prefixes of a shorter layout can prune the right one. The search is then retried without `width`.
RETRY_LENGTH = 15
RETRY_ACTIVE = 30  # prefixes that the retry keeps at each length

NEGLIGIBLE = 0.01  # the weight of an uninformative constraint


class Options(PluginOptions):
    hypothesis_weight: float = pydantic.Field(1.0, ge=0.01, le=100)
    """Multiplies the recognizer's costs. Under 1, its probabilities count for less."""
    error_weight: float = pydantic.Field(1.0, ge=0.01, le=100)
    """Multiplies the error model's costs. Over 1, fewer values are changed."""
    constraint_weight: float = pydantic.Field(1.0, ge=0.01, le=100)
    """Multiplies the constraint's costs."""
    n: int = pydantic.Field(5, ge=1, le=100)
    """The most candidates to give."""
    beam: float = pydantic.Field(7.0, ge=0, le=100)
    """Drop values that cost this much more than the best; 7 is about a thousand times less likely."""
    width: float | None = pydantic.Field(None, ge=0)
    """Prune a prefix that costs this much more than the best one of its length; by default `beam` + 5. Under twice
    `beam`, some of the least likely alternatives are missed too.
    """
    leave_weight: float = pydantic.Field(1.0, gt=0, le=1e6)
    """Multiplies the probability of the value as read. Over 1, a first change is harder than a second."""
    change: bool = True
    """With false, every value stays as read, and the search gives only its confidence and its alternatives."""
    keep_valid: bool = False
    """With true, a reading that the constraint allows is changed only to what the recognizer offered. It suits dates
    and amounts, where a rare form is no misreading of a common one; an open list allows any reading.
    """


@dataclass(slots=True)
class _Value:
    """A candidate under construction: the likeliest spelling of a value, and the posterior of all its spellings."""

    text: str
    confidence: float
    doubt: str | None


class Wfst:
    def __init__(self, options: Options) -> None:
        self._n, self._change, self._leave = options.n, options.change, options.leave_weight
        self._keep_valid = options.keep_valid
        plain = SearchSettings(
            hypothesis_weight=options.hypothesis_weight,
            error_weight=options.error_weight,
            constraint_weight=options.constraint_weight,
            beam=options.beam,
            width=options.beam + 5 if options.width is None else options.width,
            ngram_width=options.beam,
        )
        self._settings = plain, plain.in_context()

    def __call__(self, lattice: Lattice, candidates: Sequence[Candidate], field: Field, /) -> list[Candidate]:
        constraint, read = field.constraint, lattice.text.strip()
        settings = self._settings[lattice.in_context]
        if lattice.in_context and constraint.uninformative:
            # Dropping a character would always pay, and no edit that the network did not offer can be judged.
            settings = replace(settings, constraint_weight=NEGLIGIBLE, error_weight=1.5 * settings.error_weight)
        if candidates and candidates[0].value != read:  # an earlier postprocessor changed it
            read = candidates[0].value
            lattice = Lattice.from_slots([[(each.value, max(each.confidence, 1e-9)) for each in candidates]])
        outside_cost = _outside_cost(lattice, constraint, settings)
        found = self._search(lattice, read, field, settings, outside_cost)
        ranked = self._rank(found, _posterior(found.cost, outside_cost), read, constraint)

        best = ranked[0]
        if not found.complete:
            best.confidence, best.doubt = min(best.confidence, RIGHT_AS_READ), "the search reached its limit of work"
        elif best.doubt and found.checked:  # it fails its check, though no likelier value was found
            runner_up = ranked[1].confidence if len(ranked) > 1 else 0.0
            best.confidence = min(best.confidence, max(RIGHT_AS_READ, runner_up))
        if best.text != read:
            ranked = self._review(ranked, lattice, read, field, found.has_check_digit)
        return [Candidate(each.text, each.confidence, each.doubt) for each in ranked[: self._n]]

    def _review(
        self, ranked: list[_Value], lattice: Lattice, read: str, field: Field, has_check_digit: bool
    ) -> list[_Value]:
        """Apply the rules to a changed value. If it does not explain the reading, put the reading before it."""
        best, constraint = ranked[0], field.constraint
        alignment = Alignment(lattice, best.text, field, [each.text for each in ranked[1:] if not each.doubt])
        if self._keep_valid and not lattice.recognized and alignment.guesses and alignment.is_valid(read):
            return _reading_first(ranked, read, constraint, None)
        broken = broken_rules(alignment, CHECKED_RULES if has_check_digit else RULES)
        if not broken:
            return ranked
        best.doubt = best.doubt or broken[0].reason
        is_unlikely = best.confidence < EXPLAINS and bool(alignment.value_digits) and count_unexplained(alignment) > 0
        # What ocrctl's own recognizer read is itself only a guess, and no more worth keeping than the best one.
        if not lattice.recognized and (is_unlikely or any(rule.keeps_reading(alignment) for rule in broken)):
            return _reading_first(ranked, read, constraint, best.doubt)
        return ranked

    def _search(
        self, lattice: Lattice, read: str, field: Field, settings: SearchSettings, outside_cost: float
    ) -> CheckedMatches:
        """Run the beam search, and retry it for a long reading that nothing in the language explains."""
        n, ceiling = max(self._n, 5), outside_cost + settings.beam
        found = checked_search(lattice, field, n, settings, ceiling)
        if found.cost > outside_cost and len(read) >= RETRY_LENGTH:
            again = checked_search(lattice, field, n, replace(settings, width=math.inf, active=RETRY_ACTIVE), ceiling)
            return min(found, again, key=lambda each: each.cost)
        return found

    def _rank(self, found: CheckedMatches, inside: float, read: str, constraint: Constraint) -> list[_Value]:
        """Merge the strings that spell one value, add the reading itself, and sort by posterior.

        `inside` is the probability that the field holds a value of the constraint's language.
        """
        total = inside * found.total + 1 - inside or 1.0
        invalid = f"not {constraint.description}"
        by_key: dict[str, _Value] = {}
        for mass, string, passed in found.strings:
            text = constraint.spell(string, read)
            value = by_key.setdefault(constraint.key(text), _Value(text, 0.0, None if passed else invalid))
            value.confidence += inside * mass / total
        as_read = by_key.setdefault(constraint.key(read), _Value(read, 0.0, invalid))
        as_read.confidence += RIGHT_AS_READ * (1 - inside) / total

        if self._leave != 1:
            normalizer = 1 + as_read.confidence * (self._leave - 1)
            for value in by_key.values():
                value.confidence *= (self._leave if value is as_read else 1) / normalizer

        ranked = sorted(by_key.values(), key=lambda value: -value.confidence)
        return ranked if self._change else _reading_first(ranked, read, constraint, None)


def _reading_first(ranked: list[_Value], read: str, constraint: Constraint, doubt: str | None) -> list[_Value]:
    """Make the reading the value, and the others its alternatives. `doubt` applies if it has no reason of its own."""
    key = constraint.key(read)
    as_read = next(value for value in ranked if constraint.key(value.text) == key)
    first = _Value(read, as_read.confidence, as_read.doubt or doubt)
    if doubt and as_read is ranked[0]:  # the guess is another spelling of the same value, and stays on offer
        first.confidence, as_read.confidence = (as_read.confidence / 2,) * 2
        return [first, *ranked]
    return [first, *(value for value in ranked if value is not as_read)]


def _outside_cost(lattice: Lattice, constraint: Constraint, settings: SearchSettings) -> float:
    """Return the cost of the hypothesis that the field holds something outside the constraint's language."""
    if not constraint.outside:
        return math.inf
    alphabet = max(len(constraint.acceptor.alphabet) + 2, MIN_ALPHABET)
    random_text = len(lattice.text) * math.log(alphabet) - math.log(constraint.outside * LENGTH_PROBABILITY)
    if lattice.in_context and not any(map(str.isalpha, lattice.text)):
        # The weight is low because a network knows some spelling. It knows no numbers, so the prior counts in full.
        random_text -= (1 / settings.constraint_weight - 1) * math.log(constraint.outside)
    # All the lattice's paths count here. Unweighted, their probabilities sum to 1.
    return settings.constraint_weight * random_text + (settings.hypothesis_weight - 1) * lattice.cost


def _posterior(cost: float, other_cost: float) -> float:
    """Return the probability of the first of two exclusive events, from their negative log likelihoods."""
    return 0.0 if cost == math.inf else 1 / (1 + math.exp(min(cost - other_cost, 700)))


def build(options: Options) -> Wfst:
    return Wfst(options)
