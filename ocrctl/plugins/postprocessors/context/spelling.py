"""The two character n-grams that score a string which no word list has: as a rare word, and as a garbled one."""

from collections.abc import Sequence

import numpy as np

from ocrctl import CharacterNgram
from ocrctl.plugins.postprocessors.context.trie import Array

SYMBOLS = 36  # the word boundary, the commonest letters, and one for all other characters
ORDER = 4
SMOOTHING = 2.0
OTHER_COST = 3.0  # the cost of saying which of those other characters it is


def fit_spelling(words: Sequence[str], weights: Array, alphabet: str) -> dict[str, Array]:
    """Return the cost tables of a 4-gram of the words, and of a flattened bigram for words misread beyond repair."""
    letters = alphabet[: SYMBOLS - 1]
    tables = CharacterNgram.fit(words, weights, letters, SYMBOLS, ORDER, smoothing=SMOOTHING, fractional=True)
    garbled = 0.55 * tables[1] + 0.35 * tables[0] + 0.1 / SYMBOLS
    garbled[:, -1] += 0.03
    costs = {"spelling": -np.log(tables[-1], dtype="f4"), "garbled": -np.log(garbled, dtype="f4")}
    for table in costs.values():
        table[..., -1] += OTHER_COST
    return costs


def spelling_model(costs: Array, alphabet: str) -> CharacterNgram:
    """Return the model for one of the tables of `fit_spelling`. It scores lower-case strings."""
    return CharacterNgram(alphabet[: SYMBOLS - 1], costs)
