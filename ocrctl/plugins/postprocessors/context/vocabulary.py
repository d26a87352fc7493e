"""The constraint's words by number, with their unigram probabilities, their trie and their character n-grams."""

import hashlib
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ocrctl import ProfileError, cached
from ocrctl.plugins.postprocessors.context.spelling import fit_spelling, spelling_model
from ocrctl.plugins.postprocessors.context.trie import ELIDED, PART, WHOLE, Array, build_trie

# What stands in a word's place in a bigram, with its usual frequency. A garbled word may be any word.
CLASSES = {
    "<garbled>": 1.0,
    "<number>": 0.02,
    "<stop>": 0.06,
    "<comma>": 0.08,
    "<name>": 0.01,
    "<word>": 0.005,
    "<initial>": 0.004,
}
GARBLED, NUMBER, STOP, COMMA, NAME, UNKNOWN, INITIAL = range(len(CLASSES))

ELISIONS = {"fr": "l d j n s c m t qu jusqu lorsqu puisqu quoiqu", "it": "l d c", "ca": "l d s m n t"}
NOT_ELIDED = 0.05  # the share of such a word's frequency that stays with the bare letters
SAMPLE_SHARE, SAMPLE_SIZE = 1.5, 20_000  # the most that a sample weighs beside the lists; the words for half of that
LETTERS = 90  # the most that the search knows
PART_COSTS = (0.0, 6.0, 8.5, 11.0, 13.0)  # by its length, the most that a word may cost to be sought in a run of two
SOURCES = [Path(__file__).with_name(f"{name}.py") for name in ("vocabulary", "trie", "spelling", "bigrams")]


class Vocabulary:
    def __init__(self, entries: Mapping[str, float], language: str, counted: Mapping[str, float]) -> None:
        """`counted` has the words of a sample of the user's own text. The larger it is, the more it weighs."""
        weights = _plain(entries, language)
        scale = SAMPLE_SHARE * sum(weights.values()) / (sum(counted.values()) + SAMPLE_SIZE)
        for word, count in counted.items():
            if word not in CLASSES:
                weights[word] = weights.get(word, 0.0) + scale * count
        self.language = language
        self.words = [*CLASSES, *weights]
        self.index = dict(zip(self.words, range(len(self.words)), strict=True))
        self.elides = language in ELISIONS
        listed = np.fromiter(weights.values(), float, len(weights))
        self.chances = np.concatenate([list(CLASSES.values()), listed / listed.sum()])
        self.digest = hashlib.sha256(
            "\n".join(self.words).encode(errors="replace") + self.chances.tobytes()
        ).hexdigest()
        self.arrays = cached("the words for context", [*SOURCES, self.digest], self._compile)
        self.alphabet = "".join(map(chr, self.arrays["alphabet"]))
        self.spelling = spelling_model(self.arrays["spelling"], self.alphabet)
        self.garbled = spelling_model(self.arrays["garbled"], self.alphabet)

    def __len__(self) -> int:
        return len(self.words)

    def _compile(self) -> dict[str, Array]:
        words, costs = self.words[len(CLASSES) :], -np.log(self.chances[len(CLASSES) :])
        commonest = np.argsort(costs, kind="stable")[:50_000].tolist()
        letters = Counter("".join(words[place] for place in commonest))
        alphabet = " " + "".join(char for char, _ in letters.most_common(LETTERS))
        lengths = np.array([len(word) for word in words])
        parts = np.where(costs < np.take(PART_COSTS, lengths, mode="clip"), PART, WHOLE)
        parts[[word[-1] == "'" for word in words]] = ELIDED if self.elides else WHOLE
        return {
            **build_trie(words, np.arange(len(words)) + len(CLASSES), costs, parts, alphabet),
            **fit_spelling(words, np.clip(np.exp((15 - costs) / 2), 0.2, 3), alphabet),
            "alphabet": np.array(list(map(ord, alphabet))),
            "initials": np.array([ord(word[0]) for word in self.words], np.int32),
            "elided": np.concatenate([np.zeros(len(CLASSES), bool), parts == ELIDED]),
        }


def _plain(entries: Mapping[str, float], language: str) -> dict[str, float]:
    """Return the entries as single lower-case words, with the apostrophe on those that the language elides."""
    weights = dict(entries)
    whole = "".join(weights)
    if whole != whole.lower() or " " in whole or "<" in whole or "" in weights:
        weights = {}
        for value, weight in entries.items():
            for word in value.lower().replace("<", " ").split():
                weights[word] = weights.get(word, 0.0) + weight
    if not weights:
        raise ProfileError("context needs a constraint that lists words, such as 'words' or 'lexicon'")
    for word in ELISIONS.get(language, "").split():
        if word in weights:
            weights[word + "'"] = weights.get(word + "'", 0.0) + weights[word] * (1 - NOT_ELIDED)
            weights[word] *= NOT_ELIDED
    return weights
