"""Finding the entries near a word by their keys, without listing the word's edits."""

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
    """The ways from a reading to an entry, the nearest first. A swap stays within a class of look-alikes."""

    SWAP = 1, True
    EDIT = 1, False
    TWO_SWAPS = 2, True
    TWO_EDITS = 2, False

    def __init__(self, distance: int, swaps: bool) -> None:
        self.distance, self.swaps = distance, swaps


def case_of(read: str) -> Case:
    """What writes an entry in the case of a reading."""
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
        self._shelves = {length: _Shelf(words, similar) for length, words in by_length.items()}

    def nearest(self, read: str, plain: str, max_distance: int) -> tuple[Tier, list[str]] | None:
        """The first tier that holds any entry, with all that it holds. `plain` is the reading as an entry would be."""
        for tier in Tier:
            if tier.distance <= max_distance:
                found = self._swaps(read, tier.distance) if tier.swaps else self._edits(plain, tier.distance)
                if found:
                    return tier, found
        return None

    def _swaps(self, read: str, distance: int) -> list[str]:
        shelf, case = self._shelves.get(len(read)), case_of(read)
        alike = shelf.alike(read, case) if shelf else []
        return [entry for entry in alike if Hamming.distance(read, case(entry)) <= distance]

    def _edits(self, plain: str, distance: int) -> list[str]:
        (key,) = _anagram_keys([plain])
        lengths = (each for each in range(len(plain) - distance, len(plain) + distance + 1) if each in self._shelves)
        near = [entry for each in lengths for entry in self._shelves[each].near(key, distance, each - len(plain))]
        found = process.extract(plain, near, scorer=Levenshtein.distance, score_cutoff=distance, limit=None)
        return [entry for entry, _, _ in found]


class _Shelf:
    """The entries of one length. Their keys are made when first needed."""

    def __init__(self, entries: list[str], similar: dict[int, str]) -> None:
        self._entries, self._similar = entries, similar
        self._sorted: dict[Case, tuple[NDArray[np.str_], NDArray[np.intp]]] = {}

    def alike(self, read: str, case: Case) -> list[str]:
        """The entries that have the reading's similarity key when they are written in its case."""
        if case not in self._sorted:
            keys = np.array([case(entry).translate(self._similar) for entry in self._entries])
            order = keys.argsort()
            self._sorted[case] = keys[order], order
        (keys, order), key = self._sorted[case], read.translate(self._similar)
        places = order[keys.searchsorted(key) : keys.searchsorted(key, "right")]
        return [self._entries[place] for place in places.tolist()]

    def near(self, key: np.uint64, distance: int, longer: int) -> list[str]:
        """The entries that their anagram keys leave within `distance` of a word. They are so much `longer` than it."""
        places = np.flatnonzero(_at_most(key & ~self._anagrams, distance - max(longer, 0)))
        places = places[_at_most(self._anagrams[places] & ~key, distance + min(longer, 0))]
        return [self._entries[place] for place in places.tolist()]

    @cached_property
    def _anagrams(self) -> NDArray[np.uint64]:
        return _anagram_keys(self._entries)


def _anagram_keys(words: Sequence[str]) -> NDArray[np.uint64]:
    """For words of one length: a low bit for each character, and a high bit for its second time. Some share a bit."""
    once, twice = np.zeros((2, len(words)), np.uint64)
    for codes in np.array(words).view(np.uint32).reshape(len(words), -1).T:
        bits = np.uint64(1) << (codes % 32).astype(np.uint64)
        twice |= once & bits
        once |= bits
    return np.asarray(once | twice << np.uint64(32), np.uint64)


def _at_most(bits: NDArray[np.uint64], count: int) -> NDArray[np.bool_]:
    """Which numbers have at most so many bits set."""
    for _ in range(count):
        bits = bits & (bits - np.uint64(1))
    return np.asarray(bits == 0)
