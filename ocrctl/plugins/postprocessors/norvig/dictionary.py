"""A weighted word list that proposes corrections for a word, with confidences."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from ocrctl.plugins.postprocessors.norvig.index import Index, Tier

KNOWN = 0.99  # the chance that a listed reading is right
UNKNOWN = 0.1  # the chance that one is right which is not listed and is near no entry
# The chance that the nearest tier holds the right word, as it is in English newspapers.
IN_TIER = {Tier.SWAP: 0.65, Tier.EDIT: 0.25, Tier.TWO_SWAPS: 0.75, Tier.TWO_EDITS: 0.3}


class Guess(NamedTuple):
    entry: str
    confidence: float


class Dictionary:
    """A weighted word list. `plain` normalizes entries and readings before they are compared."""

    def __init__(
        self, entries: Iterable[tuple[str, float]], plain: Callable[[str], str], classes: Sequence[str]
    ) -> None:
        self._plain, self._classes = plain, classes
        self._weights: dict[str, float] = defaultdict(float)
        for value, weight in entries:
            self._weights[plain(value)] += weight
        self.guesses = lru_cache(maxsize=50_000)(self._guesses)

    def __len__(self) -> int:
        return len(self._weights)

    def __contains__(self, read: str) -> bool:
        return self._plain(read) in self._weights

    @cached_property
    def has_phrases(self) -> bool:
        return any(" " in entry for entry in self._weights)

    @cached_property
    def _index(self) -> Index:
        return Index(self._weights, self._classes)

    def _guesses(self, read: str, max_distance: int, most: int) -> list[Guess]:
        """Return the most frequent entries of the nearest tier. They share the tier's probability by weight."""
        nearest = self._index.nearest(read, self._plain(read), max_distance)
        if not nearest:
            return []
        tier, entries = nearest
        scale = IN_TIER[tier] / (sum(self._weights[entry] for entry in entries) or 1.0)
        entries.sort(key=lambda entry: (-self._weights[entry], entry))
        return [Guess(entry, self._weights[entry] * scale) for entry in entries[:most]]
