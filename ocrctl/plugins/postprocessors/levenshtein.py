"""Choose the list entry with the least Levenshtein distance: a baseline that uses no error model or alternatives."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
import pydantic
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein

from ocrctl import Candidate, Constraint, Field, Lattice, PluginOptions, fold

LISTED = 0.99  # the chance that a reading which is in the list is right
EDIT = 0.8  # each edit keeps this much of that
UNLISTED = 0.2  # the chance that a reading with no entry near it is right


class Options(PluginOptions):
    max_distance: int = pydantic.Field(2, ge=0, le=10)
    """The most characters to change, add or drop. A reading with no entry so near is left for review."""
    n: int = pydantic.Field(5, ge=1, le=100)
    """The most candidates to give."""


class _Index:
    """A constraint's entries, folded if it folds, indexed by length and character set to avoid most distance calls."""

    def __init__(self, constraint: Constraint) -> None:
        self.weights: dict[str, float] = defaultdict(float)
        for value, weight in constraint.entries().items():
            self.weights[fold(value) if constraint.folded else value] += weight
        self._by_length: dict[int, list[str]] = defaultdict(list)
        for entry in filter(None, self.weights):
            self._by_length[len(entry)].append(entry)
        self._sets = {length: _character_sets(entries) for length, entries in self._by_length.items()}

    def within(self, text: str, distance: int) -> Iterator[str]:
        """Yield the entries that are at most `distance` edits from the text."""
        if not distance:
            yield from self.weights.keys() & {text}
            return
        (own,) = _character_sets([text])
        for length in self._sets.keys() & range(len(text) - distance, len(text) + distance + 1):
            gained, lost = self._sets[length] & ~own, own & ~self._sets[length]
            for _ in range(distance):  # an edit brings in at most one character, and takes out at most one
                gained &= gained - 1
                lost &= lost - 1
            entries = (self._by_length[length][place] for place in np.flatnonzero((gained | lost) == 0).tolist())
            yield from (each for each in entries if Levenshtein.distance(text, each, score_cutoff=distance) <= distance)


def _character_sets(texts: Sequence[str]) -> NDArray[np.uint32]:
    """Return a bit mask of the characters in each of some equally long texts. Characters may share a bit."""
    codes = np.array(texts).view(np.uint32).reshape(len(texts), -1)
    return np.asarray(np.bitwise_or.reduce(np.uint32(1) << (codes % 32), axis=1), np.uint32)


class Nearest:
    """Equally near entries share the confidence by weight. The confidence is a heuristic until it is calibrated."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._index = lru_cache(maxsize=None)(_Index)

    def __call__(self, lattice: Lattice, candidates: Sequence[Candidate], field: Field, /) -> Sequence[Candidate]:
        constraint, index = field.constraint, self._index(field.constraint)
        if not index.weights or not candidates:
            return [each._replace(doubt=each.doubt or "the field has no list to look in") for each in candidates]
        read = candidates[0].value
        text = fold(read) if constraint.folded else read
        spellings = {text, "".join(char for char in text if char not in constraint.separators) or text}
        for distance in range(self._options.max_distance + 1):
            found = {entry for spelling in spellings for entry in index.within(spelling, distance)}
            if nearest := sorted(found, key=lambda entry: (-index.weights[entry], entry)):
                scale = LISTED * EDIT**distance / (sum(index.weights[entry] for entry in nearest) or 1.0)
                return [
                    Candidate(constraint.spell(entry, read), index.weights[entry] * scale)
                    for entry in nearest[: self._options.n]
                ]
        return [Candidate(read, UNLISTED, "no entry of the list is near")]


def build(options: Options) -> Nearest:
    return Nearest(options)
