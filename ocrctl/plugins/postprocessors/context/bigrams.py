"""Load word bigram counts, as compressed sparse rows over the vocabulary."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ocrctl import ProfileError, cached, read_lexicon
from ocrctl.plugins.postprocessors.context.trie import Array
from ocrctl.plugins.postprocessors.context.vocabulary import SOURCES, UNKNOWN, Vocabulary
from ocrctl.toolkit.text.shipped import book_bigrams

TAIL = 5  # for each listed pair of a word, its unlisted ones add up to this many times the least listed count


class BigramCounts(NamedTuple):
    starts: Array
    """Where the pairs that begin with each word start."""
    seconds: Array
    counts: Array
    totals: Array
    """For each word, how often it comes first, and how often second."""

    @classmethod
    def of(cls, firsts: Array, seconds: Array, counts: Array, size: int) -> "BigramCounts":
        keys, places = np.unique(firsts.astype(np.int64) * size + seconds, return_inverse=True)
        totals = np.stack([np.bincount(side, counts, size) for side in (firsts, seconds)], axis=1)
        starts = np.searchsorted(keys, np.arange(size + 1) * size).astype(np.int32)
        return cls(
            starts, (keys % size).astype(np.int32), np.bincount(places, counts).astype("f4"), totals.astype("f4")
        )

    def plus(self, firsts: Array, seconds: Array, counts: Array) -> "BigramCounts":
        size = len(self.totals)
        own = np.repeat(np.arange(size), np.diff(self.starts))
        return BigramCounts.of(
            np.append(own, firsts), np.append(self.seconds, seconds), np.append(self.counts, counts), size
        )


def counted_pairs(paths: Sequence[Path], vocabulary: Vocabulary) -> BigramCounts:
    """Return the summed bigram counts of the user's tables."""
    if not paths:
        return _read((), vocabulary)
    sources = [*SOURCES, *paths, vocabulary.digest]
    return BigramCounts(
        **cached(f"the bigrams in {paths[0].name}", sources, lambda: _read(paths, vocabulary)._asdict())
    )


def counted_words(paths: Sequence[Path]) -> dict[str, float]:
    """Return the unigram counts of the user's tables: the rows that have a single word."""

    def build() -> Mapping[str, Array]:
        words: dict[str, float] = defaultdict(float)
        for path in paths:
            for value, count in read_lexicon(path).items():
                if len(value.split()) == 1:
                    words[value.lower()] += count
        return {"words": np.frombuffer("\n".join(words).encode(), np.uint8), "counts": np.array([*words.values()])}

    if not paths:
        return {}
    arrays = cached(f"the words in {paths[0].name}", [*SOURCES, *paths], build)
    return dict(zip(arrays["words"].tobytes().decode().split(), arrays["counts"].tolist(), strict=True))


def shipped_pairs(language: str, vocabulary: Vocabulary) -> BigramCounts:
    """Return the language's shipped bigrams, if any, in units of the rarest. `totals` includes the unlisted ones."""
    path = book_bigrams(language)

    def build() -> Mapping[str, Array]:
        pairs = _read([path] if path else [], vocabulary, unlisted=False)
        unit = pairs.counts.min(initial=np.inf)
        kinds = np.stack([np.diff(pairs.starts), np.bincount(pairs.seconds, minlength=len(vocabulary))], axis=1)
        totals = pairs.totals / unit + TAIL * kinds
        return pairs._replace(counts=pairs.counts / unit, totals=totals.astype("f4"))._asdict()

    sources = [*SOURCES, path, vocabulary.digest]
    return BigramCounts(**(cached(f"the bigrams of '{language}'", sources, build) if path else build()))


def _read(paths: Iterable[Path], vocabulary: Vocabulary, unlisted: bool = True) -> BigramCounts:
    """Read bigram tables. Unknown words count as one class if `unlisted`; otherwise their rows are dropped."""
    index, rows = vocabulary.index, []
    for path in paths:
        pairs = [(words, count) for value, count in read_lexicon(path).items() if len(words := value.split()) == 2]
        if not pairs:
            raise ProfileError(f"{path}: expected pairs of words with their counts, such as 'of the,120'")
        for words, count in pairs:
            first, second = (_number(word.lower(), index, vocabulary) for word in words)
            if unlisted or UNKNOWN not in (first, second):
                rows.append((first, second, count))
    firsts, seconds, counts = np.array(rows).reshape(-1, 3).T
    return BigramCounts.of(firsts.astype(int), seconds.astype(int), counts, len(vocabulary))


def _number(word: str, index: Mapping[str, int], vocabulary: Vocabulary) -> int:
    """Return a word's number. A table may have an elided word without its apostrophe."""
    return index.get(word + "'", index.get(word, UNKNOWN)) if vocabulary.elides else index.get(word, UNKNOWN)
