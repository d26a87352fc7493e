"""An index that finds the entries near a word without enumerating the word's edits."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from enum import Enum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from rapidfuzz import process
from rapidfuzz.distance import Hamming, Levenshtein

Case = Callable[[str], str]


class Tier(Enum):
    """Kinds of distance from a reading to an entry, the nearest first. A swap substitutes a look-alike character."""

    SWAP = 1, True
    EDIT = 1, False
    TWO_SWAPS = 2, True
    TWO_EDITS = 2, False

    def __init__(self, distance: int, swaps: bool) -> None:
        self.distance, self.swaps = distance, swaps


def case_of(read: str) -> Case:
    """Return the function that puts an entry in the case of a reading."""
    if sum(map(str.isupper, read)) > max(sum(map(str.islower, read)), 1):
        return str.upper
    return str.capitalize if read[:1].isupper() else str.lower


class Index:
    """Entries in lower case, under two keys.

    The similarity key has the class of each character, so words that differ only by swaps share it. The anagram key
    has a bit for each character that a word holds, so an edit sets at most one bit and clears at most one.
    """

    def __init__(self, entries: Iterable[str], classes: Sequence[str]) -> None:
        by_length: dict[int, list[str]] = defaultdict(list)
        for entry in filter(None, entries):
            by_length[len(entry)].append(entry)
        similar = {ord(char): alike[0] for alike in classes for char in alike}
        self._buckets = {length: _LengthBucket(words, similar) for length, words in by_length.items()}

    def nearest(self, read: str, plain: str, max_distance: int) -> tuple[Tier, list[str]] | None:
        """Return the first non-empty tier and its entries. `plain` is the reading, normalized as the entries are."""
        for tier in Tier:
            if tier.distance <= max_distance:
                found = self._swaps(read, tier.distance) if tier.swaps else self._edits(plain, tier.distance)
                if found:
                    return tier, found
        return None

    def _swaps(self, read: str, distance: int) -> list[str]:
        bucket, case = self._buckets.get(len(read)), case_of(read)
        alike = bucket.alike(read, case) if bucket else []
        return [entry for entry in alike if Hamming.distance(read, case(entry)) <= distance]

    def _edits(self, plain: str, distance: int) -> list[str]:
        (key,) = _anagram_keys([plain])
        lengths = (each for each in range(len(plain) - distance, len(plain) + distance + 1) if each in self._buckets)
        near = [entry for each in lengths for entry in self._buckets[each].near(key, distance, each - len(plain))]
        found = process.extract(plain, near, scorer=Levenshtein.distance, score_cutoff=distance, limit=None)
        return [entry for entry, _, _ in found]


class _LengthBucket:
    """The entries of one length. Their keys are computed on first use."""

    def __init__(self, entries: list[str], similar: dict[int, str]) -> None:
        self._entries, self._similar = entries, similar
        self._sorted: dict[Case, tuple[NDArray[np.str_], NDArray[np.intp]]] = {}

    def alike(self, read: str, case: Case) -> list[str]:
        """Return the entries that have the reading's similarity key when they are written in its case."""
        if case not in self._sorted:
            keys = np.array([case(entry).translate(self._similar) for entry in self._entries])
            order = keys.argsort()
            self._sorted[case] = keys[order], order
        (keys, order), key = self._sorted[case], read.translate(self._similar)
        places = order[keys.searchsorted(key) : keys.searchsorted(key, "right")]
        return [self._entries[place] for place in places.tolist()]

    def near(self, key: np.uint64, distance: int, longer: int) -> list[str]:
        """Return the entries whose anagram keys are within `distance` of `key`. They exceed its word's length by
        `longer`.
        """
        places = np.flatnonzero(_at_most(key & ~self._anagrams, distance - max(longer, 0)))
        places = places[_at_most(self._anagrams[places] & ~key, distance + min(longer, 0))]
        return [self._entries[place] for place in places.tolist()]

    @cached_property
    def _anagrams(self) -> NDArray[np.uint64]:
        return _anagram_keys(self._entries)


def _anagram_keys(words: Sequence[str]) -> NDArray[np.uint64]:
    """Return a mask for each of some equally long words: a low bit for each character, and a high bit if it repeats.

    Characters may share a bit.
    """
    once, twice = np.zeros((2, len(words)), np.uint64)
    for codes in np.array(words).view(np.uint32).reshape(len(words), -1).T:
        bits = np.uint64(1) << (codes % 32).astype(np.uint64)
        twice |= once & bits
        once |= bits
    return np.asarray(once | twice << np.uint64(32), np.uint64)


def _at_most(bits: NDArray[np.uint64], count: int) -> NDArray[np.bool_]:
    """Return which masks have at most `count` bits set."""
    for _ in range(count):
        bits = bits & (bits - np.uint64(1))
    return np.asarray(bits == 0)
