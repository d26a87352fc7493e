"""How much a string looks like a word of the language: character n-grams, smoothed as Witten and Bell do."""

from collections.abc import Sequence

import numpy as np

from ocrctl.plugins.postprocessors.context.trie import SPACE, Array, code_points, symbols_of

SYMBOLS = 36  # the border of a word, the commonest letters, and one for all others
ORDER = 4
STRANGE = 3.0  # what it costs to say which of those others a character is


def fit_spelling(words: Sequence[str], weights: Array, alphabet: str) -> dict[str, Array]:
    """The cost of each symbol after three others in a word, and after one in a word that was misread past mending."""
    grams, borders = _grams(words, alphabet)
    counts = np.bincount(grams, np.repeat(weights, np.diff(borders)), SYMBOLS**ORDER)
    chances = [np.full((1, SYMBOLS), 1 / SYMBOLS)]
    for order in range(1, ORDER + 1):
        seen = counts.reshape(-1, SYMBOLS ** (order - 1), SYMBOLS).sum(0)
        spare = 2 * np.minimum(seen, 1).sum(1, keepdims=True) + 1
        shorter = np.tile(chances[-1], (len(seen) // len(chances[-1]), 1))
        chances.append((seen + spare * shorter) / (seen.sum(1, keepdims=True) + spare))
    garbled = 0.55 * chances[2] + 0.35 * chances[1] + 0.1 * chances[0]
    garbled[:, -1] += 0.03
    return {"spelling": -np.log(chances[-1], dtype="f4").ravel(), "garbled": -np.log(garbled, dtype="f4").ravel()}


def spelling_costs(words: Sequence[str], spelling: Array, garbled: Array, alphabet: str) -> tuple[Array, Array]:
    """What each lower-case string costs under those two models."""
    grams, borders = _grams(words, alphabet)
    strange = STRANGE * (grams % SYMBOLS == SYMBOLS - 1)
    return (
        np.add.reduceat(spelling[grams] + strange, borders[:-1]),
        np.add.reduceat(garbled[grams % SYMBOLS**2] + strange, borders[:-1]),
    )


def _grams(words: Sequence[str], alphabet: str) -> tuple[Array, Array]:
    """A number for each character and each word's end, which also names the characters before it."""
    codes, borders = code_points([word + alphabet[SPACE] for word in words])
    symbols = symbols_of(codes, alphabet[: SYMBOLS - 1], SYMBOLS - 1)
    depth = np.arange(len(codes)) - np.repeat(borders[:-1], np.diff(borders))
    grams = sum(np.roll(symbols, back) * (depth >= back) * SYMBOLS**back for back in range(ORDER))
    return np.asarray(grams), borders
