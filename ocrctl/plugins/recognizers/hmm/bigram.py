"""The word bigram language model, which spells out-of-vocabulary words letter by letter.

A token is a word, a sign (a digit or a mark), or one letter of an unknown word, each with or without a space before it.
That makes six kinds. P(token | last) = P(kind | last) · P(token | last, kind), with Kneser–Ney smoothing of the second.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ocrctl import kernel
from ocrctl.plugins.recognizers.hmm.characters import Numbers
from ocrctl.plugins.recognizers.hmm.features import Floats

EDGE = " "  # token 0, which stands before a line and ends it
SPELT = "\t"  # ends the token of a letter of an unknown word
KINDS = 6
DISCOUNT = 0.8
CAPITALISED, JOINED = 0.2, 0.1  # how often a listed word has a capital, and no space before it, against neither
_TOKEN = re.compile(r" ?(?:[^\W\d_]+|\S)")


def kind_of(token: str) -> int:
    return 2 * (1 if token.endswith(SPELT) else 0 if token[-1].isalpha() else 2) + token.startswith(" ")


class Table(NamedTuple):
    """The bigram's probabilities as flat arrays, for numba kernels."""

    kinds: Numbers
    alone: Floats
    """Each token's unigram probability within its kind."""
    leading: Floats
    """For each token, the probability of each kind after it."""
    unseen: Floats
    """For each token and kind, the back-off weight of `alone`."""
    starts: Numbers
    """For each token, the index in `befores` of the first token that was seen before it."""
    befores: Numbers
    seen: Floats
    """The discounted probability of each of those pairs."""


@dataclass(frozen=True, eq=False)
class Bigram:
    """The bigram's counts."""

    tokens: Sequence[str]
    listed: Floats
    """For each token, the count that it has apart from any pair."""
    pairs: Numbers
    """Sorted rows of a token, a token that was seen before it, and their count."""

    @cached_property
    def table(self) -> Table:
        size, kinds = len(self.tokens), np.array([kind_of(token) for token in self.tokens])
        afters, befores, counts = np.ascontiguousarray(self.pairs.T)
        alone = np.bincount(afters, minlength=size) + self.listed
        alone /= np.bincount(kinds, alone)[kinds]
        totals, types, by_kind = np.zeros((size, KINDS)), np.zeros((size, KINDS)), np.full((KINDS, KINDS), 0.1)
        np.add.at(totals, (befores, kinds[afters]), counts)
        np.add.at(types, (befores, kinds[afters]), 1)
        np.add.at(by_kind, (kinds[befores], kinds[afters]), 1)
        usual = (by_kind / by_kind.sum(axis=1, keepdims=True))[kinds]
        leading = (totals + 4 * usual) / (totals.sum(axis=1, keepdims=True) + 4)
        unseen = np.where(totals > 0, DISCOUNT * types / np.maximum(totals, 1), 1)
        seen = (counts - DISCOUNT) / totals[befores, kinds[afters]]
        alone, leading, unseen, seen = (each.astype(np.float32) for each in (alone, leading, unseen, seen))
        return Table(kinds, alone, leading, unseen, np.searchsorted(afters, np.arange(size + 1)), befores, seen)


@kernel
def cost_of(table: Table, before: int, token: int) -> float:
    """Return the negative log probability of a token after another."""
    low, high, kind = table.starts[token], table.starts[token + 1], table.kinds[token]
    chance = table.unseen[before, kind] * table.alone[token]
    while low < high:
        middle = (low + high) // 2
        if table.befores[middle] == before:
            chance += table.seen[middle]
            break
        low, high = (middle + 1, high) if table.befores[middle] < before else (low, middle)
    return float(-np.log(chance * table.leading[before, kind]))


def count_bigrams(
    lines: Iterable[str], alphabet: str, frequencies: Mapping[str, float], start: Bigram | None
) -> Bigram:
    """Count the bigrams of some lines, on top of `start`. The lower-case words in `frequencies` join the vocabulary.

    An unlisted word that appears only once is counted letter by letter, which estimates how often out-of-vocabulary
    words occur and how they are spelt.
    """
    letters = set(alphabet)
    rows = [[token for token in _TOKEN.findall(f" {line}") if letters.issuperset(token)] for line in lines]
    words = Counter(token.lstrip() for row in rows for token in row if token[-1].isalpha())
    listed = Counter[str]() if start is None else Counter(dict(zip(start.tokens, start.listed.tolist(), strict=True)))
    rare = {word for word, count in words.items() if count == 1 and f" {word}" not in listed}
    rare -= {word for word in rare if word.lower() in frequencies}
    pairs = Counter[tuple[str, str]]()
    if start:
        pairs.update(
            {(start.tokens[after], start.tokens[before]): count for after, before, count in start.pairs.tolist()}
        )
    for row in rows:
        tokens = [each for token in row for each in (_spelt(token) if token.lstrip() in rare else [token])]
        pairs.update((after, before) for before, after in pairwise([EDGE, *tokens, EDGE]))
    listed.update(_listed(words, frequencies, alphabet))
    tokens = [EDGE, *sorted(listed.keys() - {EDGE})]
    numbers = {token: number for number, token in enumerate(tokens)}
    table = sorted((numbers[after], numbers[before], count) for (after, before), count in pairs.items())
    return Bigram(tokens, np.array([listed[token] for token in tokens], np.float32), np.array(table, np.int64))


def _spelt(token: str) -> list[str]:
    return [letter + SPELT for letter in re.findall(" ?.", token)]


def _listed(words: Mapping[str, int], frequencies: Mapping[str, float], alphabet: str) -> dict[str, float]:
    """Return the vocabulary with a count for each token.

    The word list as a whole weighs as much as the observed words.
    """
    listed = {space + char + SPELT * char.isalpha(): 0.1 for char in alphabet.replace(" ", "") for space in ("", " ")}
    letters, scale = set(alphabet), (len(words) + 1000) / (sum(each**0.8 for each in frequencies.values()) or 1)
    for word, frequency in frequencies.items():
        joined = JOINED * (word[0] in "aàâeéèêhiîoôuy")  # as after an apostrophe
        for token, share in (f" {word}", 1), (f" {word.capitalize()}", CAPITALISED), (word, joined):
            if share and word.isalpha() and letters.issuperset(token) and token[-1].isalpha():
                listed[token] = share * scale * frequency**0.8
    for word in words:
        for token, count in (f" {word}", 0.3), (word, 0.3 * JOINED):
            listed[token] = listed.get(token, 0) + count
    return listed
