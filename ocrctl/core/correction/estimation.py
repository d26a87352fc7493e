"""Estimate a column's noise and its share of unlisted values, by expectation–maximisation (EM) without ground truth.

A reading has several explanations: a listed value, an unlisted one, or text outside the constraint, each with some
errors. They are searched for once. EM then only reweights them, so it costs little beside the search.
"""

import math
import string
from collections import Counter
from collections.abc import Iterator, Sequence
from copy import copy
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein

from ocrctl.core.base.folding import fold
from ocrctl.core.contracts.lattice import Lattice
from ocrctl.core.correction.field import Field
from ocrctl.core.correction.noise import (
    LEAST_FACTOR,
    LEAST_SHARE,
    LOOK_ALIKE,
    MOST_FACTOR,
    MOST_SHARE,
    OTHER_ERROR,
    Estimate,
    error_class,
    escape_probability,
)
from ocrctl.core.wfst.acceptor import with_entry_costs
from ocrctl.core.wfst.search.composer import Composer, SearchSettings

LISTED, UNLISTED, OUTSIDE = range(3)  # where a value comes from; all of a grammar's values count as listed
N_BEST = 6
SEARCH = SearchSettings(beam=6.0, width=11.0, ngram_width=6.0)
CLOSED = 60.0  # an entry cost that no path can pay
ROUNDS = 60
CLEAN = 0.002  # the share of misread characters up to which a column counts as clean
REPEATED = 3  # times
PRIOR_ERRORS, PRIOR_VALUES = 1.0, 5.0  # pseudo-counts that pull the factors and the shares towards the profile's
RANDOM_CHARACTER, RANDOM_LENGTH = 1 / 30, 0.1  # text outside the constraint is modelled as random characters
MOST_CHARACTERS = 100  # distinct characters of the sample whose confusions are summed

Floats = NDArray[np.float64]


class _Explanation(NamedTuple):
    cost: float
    """The negative log probability of the value and the reading, given the source."""
    source: int
    errors: Sequence[int]
    """How many of each class."""
    value: str = ""


def estimate_column(field: Field, readings: Sequence[str]) -> Estimate:
    """Return the noise factors and the priors under which some readings of a field are likeliest."""
    counts = Counter(readings)
    explainer = _Explainer(field, counts)
    rows = [(number, each) for number, read in enumerate(counts) for each in explainer.explain(read)]
    reading = np.array([number for number, _ in rows])
    costs, sources, errors = (np.array(column) for column in zip(*(each[:3] for _, each in rows), strict=True))
    least = np.full(len(counts), np.inf)
    np.minimum.at(least, reading, costs)
    likelihoods, repeats = np.exp(least[reading] - costs), np.array(list(counts.values()))

    escape, outside = explainer.escape or 0.0, field.constraint.outside
    prior = np.array([(1 - outside) * (1 - escape), (1 - outside) * escape, outside])
    expected, factors, shares = _expected_errors(field, readings), np.ones(3), prior
    for _ in range(ROUNDS):
        weights = likelihoods * shares[sources] * np.exp(errors @ np.log(factors))
        weights *= (repeats / np.maximum(np.bincount(reading, weights), 1e-300))[reading]
        found = weights @ errors
        factors = np.clip((found + PRIOR_ERRORS) / (expected + PRIOR_ERRORS), LEAST_FACTOR, MOST_FACTOR)
        shares = (np.bincount(sources, weights, 3) + PRIOR_VALUES * prior) / (len(readings) + PRIOR_VALUES)

    misread = float(found.sum()) / sum(map(len, readings))
    unlisted = _share(shares[UNLISTED] / (1 - shares[OUTSIDE])) if escape else None
    # A misread rare name passes for an unlisted one. Where there are both, the noise found is only a lower bound.
    hides_errors = misread > CLEAN and (unlisted or 0.0) > escape
    look_alike, stray_mark, other = (round(max(float(factor), 1.0 if hides_errors else 0.0), 2) for factor in factors)
    return Estimate(
        field=field.name,
        noise=(look_alike, stray_mark, other),
        misread=round(misread, 3),
        unlisted=unlisted,
        escape=None if hides_errors else unlisted,
        outside=own if (own := _share(shares[OUTSIDE])) > outside > 0 else None,
    )


def _share(probability: float) -> float:
    return round(min(max(float(probability), LEAST_SHARE), MOST_SHARE), 2)


class _Explainer:
    """Searches an open list and its escape path apart, so that each explanation has one source."""

    def __init__(self, field: Field, counts: Counter[str]) -> None:
        self._counts, self._seen = counts, set(map(field.constraint.key, counts))
        self._constraint, self._probability = field.constraint, cache(field.error_model.probability)
        self.escape = escape = escape_probability(field.constraint.acceptor)
        self._searches = [(LISTED, field.composer, 0.0)]  # each with the cost of its source's prior
        if escape:
            self._searches = [
                (UNLISTED, _with_entry_costs(field, CLOSED, 0.0), -math.log(escape)),
                (LISTED, _with_entry_costs(field, 0.0, CLOSED), -math.log(1 - escape)),
            ]

    def explain(self, read: str) -> list[_Explanation]:
        found = list(self._explanations(read))
        if self._counts[read] >= REPEATED and self._was_written_so(read, found):
            return [_Explanation(0.0, UNLISTED if self.escape else OUTSIDE, (0, 0, 0))]
        return found

    def _was_written_so(self, read: str, found: Sequence[_Explanation]) -> bool:
        """Tell whether a repeated reading is too common to be the misreading that explains it best.

        An error unrelated to shape seldom recurs, and a word that is often misread is also read correctly at times.
        """
        best = min((each for each in found if each.source != OUTSIDE), key=lambda each: each.cost, default=None)
        if best is None or not any(best.errors):
            return False
        return best.errors[OTHER_ERROR] > 0 or (read.isalpha() and self._constraint.key(best.value) not in self._seen)

    def _explanations(self, read: str) -> Iterator[_Explanation]:
        lattice, constraint = Lattice.from_text(read), self._constraint
        random_text = -len(read) * math.log(RANDOM_CHARACTER) - math.log(RANDOM_LENGTH)
        yield _Explanation(random_text, OUTSIDE, (0, 0, 0))
        ceiling = random_text + SEARCH.beam
        for source, composer, entry in self._searches:
            best, total, _ = composer.search(lattice, N_BEST, SEARCH, ceiling + SEARCH.beam)
            ceiling = min(ceiling, total)
            for value, _, share in best:
                if share > 0 and constraint.check(value):
                    cost = total - entry - math.log(share / constraint.pass_rate(value))
                    yield _Explanation(cost, source, self._errors(read, value), value)
            if best and (unseen := 1 - sum(match.share for match in best)) > 1e-6:
                errors = self._errors(read, best[-1].string)  # the values that were not listed are like the last
                yield _Explanation(total - entry - math.log(unseen), source, errors if any(errors) else (0, 0, 1))

    def _errors(self, read: str, value: str) -> list[int]:
        """Count the errors of each class between a reading and a string of the acceptor."""
        constraint, counts = self._constraint, [0, 0, 0]
        compared = fold(read) if constraint.folded else read
        if len(compared) != len(read):
            read = compared
        for edit in Levenshtein.editops(compared, value):
            seen = "" if edit.tag == "insert" else read[edit.src_pos]
            written = "" if edit.tag == "delete" else value[edit.dest_pos]
            if written or seen not in constraint.separators:
                spellings = (written, written.upper()[:1]) if constraint.folded else (written,)
                kind = error_class(seen, written, max(self._probability(seen, each) for each in spellings))
                if kind is not None:
                    counts[kind] += 1
        return counts


def _with_entry_costs(field: Field, listed: float, unlisted: float) -> Composer:
    constraint = copy(field.constraint)
    constraint.acceptor = with_entry_costs(constraint.acceptor, listed, unlisted)
    return Composer(field.error_model, constraint)


def _expected_errors(field: Field, readings: Sequence[str]) -> Floats:
    """Return how many errors of each class the error model expects in text like the readings.

    Only look-alikes count among the characters that the sample lacks: the engine may never give the others.
    """
    seen = dict(Counter("".join(readings)).most_common(MOST_CHARACTERS))
    expected, length = np.zeros(3), sum(map(len, readings))
    for written, count in (*seen.items(), ("", length)):
        for read in dict.fromkeys(["", *seen, *string.ascii_letters, *string.digits]):
            if fold(read) != fold(written):
                probability = field.error_model.probability(read, written)
                kind = error_class(read, written, probability)
                if kind is not None and (kind == LOOK_ALIKE or not read or read in seen):
                    expected[kind] += count * probability
    return expected
