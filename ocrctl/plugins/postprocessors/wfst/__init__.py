"""The best values of hypothesis ∘ error ∘ constraint, each with its posterior probability."""

import math
from collections.abc import Sequence

import pydantic

from ocrctl import Candidate, Constraint, Field, Lattice, Matches, PluginOptions, SearchSettings
from ocrctl.plugins.postprocessors.wfst.digits import guesses_a_digit

CHECKED = 512  # the most strings that are put to a constraint's check
LEAST_ALPHABET = 30  # text outside the language is taken to be random over at least this many characters
ONE_LENGTH = 0.1  # the chance that such text has a given length
RIGHT_AS_READ = 0.2  # of what lies outside the language, the share that was read rightly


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
    """Leave out values that cost this much more than the best; 7 is about a thousand times less likely."""
    width: float | None = pydantic.Field(None, ge=0)
    """Give up a beginning that costs this much more than the best one as long; by default `beam` + 5."""


class Wfst:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._settings = SearchSettings(
            hypothesis_weight=options.hypothesis_weight,
            error_weight=options.error_weight,
            constraint_weight=options.constraint_weight,
            beam=options.beam,
            width=options.beam + 5 if options.width is None else options.width,
            ngram_width=options.beam,
        )

    def __call__(self, lattice: Lattice, candidates: Sequence[Candidate], field: Field, /) -> list[Candidate]:
        constraint, read = field.constraint, lattice.text.strip()
        if candidates and candidates[0].value != read:  # an earlier postprocessor has spoken
            read = candidates[0].value
            lattice = Lattice.from_slots([[(each.value, max(each.confidence, 1e-9)) for each in candidates]])
        outside_cost = self._outside_cost(lattice, constraint)
        matches, masses, rest = self._search(lattice, field, outside_cost + self._options.beam)

        # The shares of the language as a whole, and of what lies outside it.
        least = min(matches.cost, outside_cost)
        inside, outside = (math.exp(least - cost) if cost < math.inf else 0.0 for cost in (matches.cost, outside_cost))
        total = inside * (sum(mass for _, mass, _ in masses) + rest) + outside or 1.0
        found = [
            Candidate(constraint.spell(string, read), inside * mass / total, doubt) for string, mass, doubt in masses
        ]
        found.sort(key=lambda each: -each.confidence)
        found.append(Candidate(read, RIGHT_AS_READ * outside / total, f"not {constraint.description}"))

        best, *rivals = _merge(found, constraint)
        if not matches.complete:
            best = Candidate(best.value, min(best.confidence, RIGHT_AS_READ), "the search reached its limit of work")
        elif best.value != read and not best.doubt and not _checks_digits(constraint, masses):
            doubt = "a digit was guessed, and nothing can check it" if guesses_a_digit(best.value, lattice) else None
            best = Candidate(best.value, best.confidence, doubt)
        return [best, *rivals][: self._options.n]

    def _outside_cost(self, lattice: Lattice, constraint: Constraint) -> float:
        """The cost of the rival that always competes: that the field holds nothing that the constraint knows."""
        if not constraint.outside:
            return math.inf
        options, alphabet = self._options, max(len(constraint.acceptor.alphabet) + 2, LEAST_ALPHABET)
        random_text = len(lattice.text) * math.log(alphabet) - math.log(constraint.outside * ONE_LENGTH)
        # All the lattice's paths count here. Unweighted, their probabilities sum to 1.
        return options.constraint_weight * random_text + (options.hypothesis_weight - 1) * lattice.cost

    def _search(self, lattice: Lattice, field: Field, ceiling: float) -> tuple[Matches, list[Candidate], float]:
        """The strings with their shares after the constraint's check, and the share of the strings not looked at.

        A string that passes gains what its failed neighbours lose, so an unchecked share stays as it is on average.
        """
        constraint, n = field.constraint, self._options.n + 1
        while True:
            matches = field.composer.search(lattice, n, self._settings, ceiling)
            masses, checked = [], False
            for place, (string, _, share) in enumerate(matches.best):
                rate = constraint.pass_rate(string)
                checked |= rate < 1
                if not constraint.check(string):
                    if not place:  # perhaps it was written so
                        masses.append(Candidate(string, share * constraint.outside, f"not {constraint.description}"))
                    checked = True
                elif string:
                    masses.append(Candidate(string, share / rate))
            rest = max(1 - sum(match.share for match in matches.best if match.string), 0.0)
            settled = rest < 0.005 * sum(mass for _, mass, _ in masses)
            if not checked or settled or len(matches.best) < n or n >= CHECKED:
                return matches, masses, rest
            n = min(n * 10, CHECKED)


def _checks_digits(constraint: Constraint, strings: Sequence[Candidate]) -> bool:
    return constraint.checks_digits or any(constraint.pass_rate(each.value) < 1 for each in strings[:1])


def _merge(candidates: Sequence[Candidate], constraint: Constraint) -> list[Candidate]:
    """One candidate for each value, in its first spelling, with the confidence of all its spellings."""
    merged: dict[str, Candidate] = {}
    for candidate in candidates:
        first = merged.setdefault(key := constraint.key(candidate.value), candidate)
        if first is not candidate:
            merged[key] = Candidate(first.value, first.confidence + candidate.confidence, first.doubt)
    return sorted(merged.values(), key=lambda each: -each.confidence)


def build(options: Options) -> Wfst:
    return Wfst(options)
