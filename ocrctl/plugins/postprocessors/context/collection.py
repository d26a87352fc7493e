"""What is known of the texts at hand: their channel, their words and their pairs of words."""

from collections.abc import Sequence

import numpy as np

from ocrctl.plugins.postprocessors.context.bigrams import Pairs
from ocrctl.plugins.postprocessors.context.finder import Finder
from ocrctl.plugins.postprocessors.context.search import NONE
from ocrctl.plugins.postprocessors.context.trie import WHOLE, Array, build_trie
from ocrctl.plugins.postprocessors.context.vocabulary import CLASSES

# The most that the counts of a collection weigh beside the lists, and the number of words that gives half of it.
COLLECTION_SHARE, COLLECTION_SIZE = 0.3, 20_000
TEXT_SHARE, TEXT_SIZE = 0.1, 500  # the same for the one text
RARE = 1e-6  # a word under this frequency may be beyond the first search's reach
KEPT, SOUGHT = 0.3, 1.2  # the trusted sightings that make an unlisted word count, and that make it a candidate


class Collection:
    """Words are numbered as in the vocabulary. The unlisted ones follow."""

    def __init__(self, finder: Finder, book: Pairs, pairs: Pairs, noise: float) -> None:
        self.finder, self.vocabulary, self.book, self.pairs = finder, finder.vocabulary, book, pairs
        self.book_total = float(book.totals[:, 0].sum())
        self.noise = noise
        """The share of its words that are wrong."""
        self.count([], np.zeros(0, int), np.zeros(0), np.zeros(0))

    def count(self, reads: Sequence[str], listed: Array, counts: Array, trusted: Array) -> None:
        """Take in its readings, with their numbers in the vocabulary, their sightings, and the share to trust."""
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
        """Of the rare words that it uses."""

    def word(self, number: int, own: Sequence[str] = ()) -> str:
        """The word of a number. A text's `own` words follow the collection's."""
        for words in self.vocabulary.words, self._words:
            if number < len(words):
                return words[number]
            number -= len(words)
        return own[number]

    def numbers(self, reads: Sequence[str], listed: Array) -> tuple[Array, list[str]]:
        """A number for the word that each reading spells, and the words that had none until now."""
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
    """The probability of a word in one text: a mix of the vocabulary's, the collection's and the text's own counts."""

    def __init__(self, collection: Collection, ids: Array, counts: Array, total: float, studied: bool) -> None:
        self.collection, self._studied = collection, studied
        self._ids, places = np.unique(np.append(ids, np.iinfo(np.int32).max), return_inverse=True)
        self._counts = np.bincount(places, np.append(counts, 0))
        self._share = TEXT_SHARE / (total + TEXT_SIZE)

    def in_text(self, ids: Array) -> Array:
        place = np.searchsorted(self._ids, ids)
        return np.where(self._ids[place] == ids, self._counts[place], 0)

    def sightings(self, ids: Array) -> Array:
        return np.asarray(np.maximum(self.in_text(ids), look_up(self.collection.counts, ids)))

    def local(self, ids: Array, trusted: Array | None = None) -> Array:
        """What the text and the collection give. With `trusted`, each word's own sighting is left out."""
        here, there = self.in_text(ids), look_up(self.collection.counts, ids)
        if trusted is not None:
            here = np.maximum(here - trusted, 0)
            there = np.maximum(there - self._studied * look_up(self.collection.trusted, ids), 0)
        return np.asarray(self._share * here + self.collection.share * there)

    def listed(self, ids: Array) -> Array:
        return np.asarray(look_up(self.collection.vocabulary.chances, ids) * self.collection.rest)


def look_up(values: Array, ids: Array) -> Array:
    """The value of each number, and zero for those beyond the last."""
    return np.asarray(values.take(ids, mode="clip") * (ids < len(values)))
