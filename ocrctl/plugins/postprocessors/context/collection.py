"""The models for one collection of texts: its error model, its word counts and its bigram counts."""

from collections.abc import Sequence

import numpy as np

from ocrctl.plugins.postprocessors.context.bigrams import BigramCounts
from ocrctl.plugins.postprocessors.context.finder import Finder
from ocrctl.plugins.postprocessors.context.search import NONE
from ocrctl.plugins.postprocessors.context.trie import WHOLE, Array, build_trie
from ocrctl.plugins.postprocessors.context.vocabulary import CLASSES

# The most that the counts of a collection weigh beside the lists, and the number of words that gives half of it.
COLLECTION_SHARE, COLLECTION_SIZE = 0.3, 20_000
TEXT_SHARE, TEXT_SIZE = 0.1, 500  # the same for the one text
RARE = 1e-6  # a word under this frequency may be beyond the first search's reach
KEPT, SOUGHT = 0.3, 1.2  # the trusted occurrences that make an unlisted word count, and that make it a candidate


class Collection:
    """The adapted models. Words are numbered as in the vocabulary, and the out-of-vocabulary ones follow."""

    def __init__(self, finder: Finder, shipped: BigramCounts, pairs: BigramCounts, noise: float) -> None:
        self.finder, self.vocabulary, self.shipped, self.pairs = finder, finder.vocabulary, shipped, pairs
        self.shipped_total = float(shipped.totals[:, 0].sum())
        self.noise = noise
        """The estimated word error rate."""
        self.count([], np.zeros(0, int), np.zeros(0), np.zeros(0))

    def count(self, reads: Sequence[str], listed: Array, counts: Array, trusted: Array) -> None:
        """Set the word counts from readings, their vocabulary numbers, their counts, and the trusted share of each."""
        vocabulary = self.vocabulary
        self._index: dict[str, int] = {}
        self._words: list[str] = []
        keep = np.flatnonzero((counts * trusted > KEPT) | (listed != NONE))
        ids, self._words = self.numbers([reads[place] for place in keep.tolist()], listed[keep])
        self._index = {word: len(vocabulary) + place for place, word in enumerate(self._words)}
        size = len(vocabulary) + len(self._words)
        self.counts = np.bincount(ids, (counts * trusted)[keep], size)
        self.trusted = self.counts / np.maximum(np.bincount(ids, counts[keep], size), 1)
        self.share = COLLECTION_SHARE / (counts.sum() + COLLECTION_SIZE)
        self.rest = 1 - self.share * counts.sum()
        self.chances = vocabulary.chances * self.rest + self.share * self.counts[: len(vocabulary)]
        self.chances[: len(CLASSES)] = vocabulary.chances[: len(CLASSES)]
        usual = np.flatnonzero(self.counts > SOUGHT)
        usual = usual[look_up(vocabulary.chances, usual) < RARE]
        self.trie = self.trie_of([self.word(each) for each in usual.tolist()], usual, self.share * self.counts[usual])
        """A trie of the rare words that the collection uses."""

    def word(self, number: int, own: Sequence[str] = ()) -> str:
        """Return the word with a number. A text's `own` words follow the collection's."""
        for words in self.vocabulary.words, self._words:
            if number < len(words):
                return words[number]
            number -= len(words)
        return own[number]

    def numbers(self, reads: Sequence[str], listed: Array) -> tuple[Array, list[str]]:
        """Return a number for the word that each reading spells, and the words that had none until now."""
        ids, size = listed.astype(int), len(self.vocabulary) + len(self._words)
        new: dict[str, int] = {}
        places = np.flatnonzero(listed == NONE)
        lowered = (reads[place].lower() for place in places.tolist())
        ids[places] = [self._index.get(word) or new.setdefault(word, size + len(new)) for word in lowered]
        return ids, list(new)

    def trie_of(self, words: Sequence[str], ids: Array, chances: Array) -> dict[str, Array]:
        letters = self.vocabulary.alphabet.replace(" ", "\0")
        return build_trie(words, ids, -np.log(chances), np.full(len(ids), WHOLE), letters)


class Usage:
    """A cache language model: the vocabulary's unigram, interpolated with the collection's and one text's counts."""

    def __init__(self, collection: Collection, ids: Array, counts: Array, total: float, adapted: bool) -> None:
        self.collection, self._adapted = collection, adapted
        self._ids, places = np.unique(np.append(ids, np.iinfo(np.int32).max), return_inverse=True)
        self._counts = np.bincount(places, np.append(counts, 0))
        self._share = TEXT_SHARE / (total + TEXT_SIZE)

    def in_text(self, ids: Array) -> Array:
        place = np.searchsorted(self._ids, ids)
        return np.where(self._ids[place] == ids, self._counts[place], 0)

    def occurrences(self, ids: Array) -> Array:
        return np.asarray(np.maximum(self.in_text(ids), look_up(self.collection.counts, ids)))

    def local(self, ids: Array, trusted: Array | None = None) -> Array:
        """Return the probability from the text's and the collection's counts; with `trusted`, leave-one-out."""
        here, there = self.in_text(ids), look_up(self.collection.counts, ids)
        if trusted is not None:
            here = np.maximum(here - trusted, 0)
            there = np.maximum(there - self._adapted * look_up(self.collection.trusted, ids), 0)
        return np.asarray(self._share * here + self.collection.share * there)

    def listed(self, ids: Array) -> Array:
        return np.asarray(look_up(self.collection.vocabulary.chances, ids) * self.collection.rest)


def look_up(values: Array, ids: Array) -> Array:
    """Return the value of each number, and zero for those beyond the last."""
    return np.asarray(values.take(ids, mode="clip") * (ids < len(values)))
