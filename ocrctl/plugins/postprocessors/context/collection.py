"""What is known of the texts at hand: their channel, their words and their pairs of words."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ocrctl.plugins.postprocessors.context.bigrams import Pairs
from ocrctl.plugins.postprocessors.context.finder import Finder
from ocrctl.plugins.postprocessors.context.search import NONE
from ocrctl.plugins.postprocessors.context.trie import WHOLE, Array, build_trie
from ocrctl.plugins.postprocessors.context.tune import T
from ocrctl.plugins.postprocessors.context.vocabulary import CLASSES, Vocabulary


class Collection:
    def __init__(self, finder: Finder, book: Pairs, pairs: Pairs) -> None:
        self.finder, self.vocabulary, self.book, self.pairs = finder, finder.vocabulary, book, pairs
        self.book_total = float(book.totals[:, 0].sum())
        self.noise = finder.channel.noise
        self.count([], np.zeros(0, int), np.zeros(0), np.zeros(0))

    def count(self, reads: Sequence[str], listed: Array, counts: Array, trusted: Array) -> None:
        self.index: dict[str, int] = {}
        self.words: list[str] = []
        keep = np.flatnonzero((counts * trusted > 0.3) | (listed != NONE))
        ids, self.words = self.numbers([reads[place] for place in keep], listed[keep])
        self.index = {word: len(self.vocabulary) + place for place, word in enumerate(self.words)}
        size = len(self.vocabulary) + len(self.words)
        self.counts = np.bincount(ids, (counts * trusted)[keep], size)
        self.trusted = self.counts / np.maximum(np.bincount(ids, counts[keep], size), 1)
        self.share = T.coll / (counts.sum() + T.coll_k)
        self.rest = 1 - self.share * counts.sum()
        self.chances = self.vocabulary.chances * self.rest + self.share * self.counts[: len(self.vocabulary)]
        self.chances[: len(CLASSES)] = self.vocabulary.chances[: len(CLASSES)]
        usual = np.flatnonzero(self.counts > T.harvest)
        usual = usual[(usual >= len(self.vocabulary)) | (np.take(self.vocabulary.chances, usual, mode="clip") < 1e-6)]
        self.trie = lexis_trie([self.word(each) for each in usual.tolist()], usual, self.share * self.counts[usual], self.vocabulary)

    def word(self, number: int, own: Sequence[str] = ()) -> str:
        for words in self.vocabulary.words, self.words:
            if number < len(words):
                return words[number]
            number -= len(words)
        return own[number]

    def numbers(self, reads: Sequence[str], listed: Array) -> tuple[Array, list[str]]:
        """A number for the word that each reading spells, and the words that had none until now."""
        ids, size = listed.astype(int), len(self.vocabulary) + len(self.words)
        new: dict[str, int] = {}
        places = np.flatnonzero(listed == NONE)
        lowered = (reads[place].lower() for place in places.tolist())
        ids[places] = [self.index.get(word) or new.setdefault(word, size + len(new)) for word in lowered]
        return ids, list(new)


def lexis_trie(words: Sequence[str], ids: Array, chances: Array, vocabulary: Vocabulary) -> dict[str, Array]:
    return build_trie(words, ids, -np.log(chances), np.full(len(ids), WHOLE), vocabulary.alphabet.replace(" ", "\0"))
