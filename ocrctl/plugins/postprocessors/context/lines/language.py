"""A word language model that scores a line one character at a time."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ocrctl.plugins.postprocessors.context.bigrams import BigramCounts
from ocrctl.plugins.postprocessors.context.forward_backward import lifts
from ocrctl.plugins.postprocessors.context.vocabulary import CLASSES, COMMA, GARBLED, NUMBER, STOP, UNKNOWN, Vocabulary
from ocrctl.toolkit.text.tokens import APOSTROPHES, HYPHENS, LONGEST

CACHE_SIZE = 50_000  # entries in each cache
SIGNS = {**dict.fromkeys(".!?", STOP), **dict.fromkeys(",;:", COMMA)}
DIGIT, LETTER_BY_DIGIT = 0.07, 0.002  # the probabilities of each further character of a number or a code
TINY = 1e-200


@dataclass(frozen=True)
class Weights:
    """`benchmarks/lines_tuning.py` tuned the first three and the two `unlisted` on `dev`. The rest are not tuned."""

    language: float = 0.86
    """The language model's scale. The recognizer has learned some spelling already."""
    pairs: float = 1.0
    """A further scale, on the bigram's contribution."""
    character: float = 1.4
    """The insertion bonus for each character, without which the shortest reading would win."""
    hyphen: float = 0.03
    sign: float = 0.01
    """The probability of a bracket or the like."""
    glued: float = 0.05
    """The probability that a word follows a stop or a comma with no space."""
    unlisted: float = 0.02
    unlisted_name: float = 0.2
    """The share of the words with a capital that no list has."""
    capital: float = 0.25
    capitals: float = 0.02
    mixed: float = 0.002
    number: float = 0.03


class State(NamedTuple):
    before: int = GARBLED
    """The last whole word or class."""
    word: str = ""
    """The prefix of the next word."""
    glued: bool = False
    """Whether a stop or a comma came last."""
    broken: bool = False
    """Whether a hyphen has followed `word`, which may then go on in the next line."""


class LineLanguage:
    """Scores listed words by their unigram and bigram, and any other string by a character n-gram.

    A prefix has the probability of all the words that begin with it (language model look-ahead), so that hypotheses
    can be compared at any point.
    """

    def __init__(self, vocabulary: Vocabulary, shipped: BigramCounts, pairs: BigramCounts, weights: Weights) -> None:
        self._vocabulary, self._weights = vocabulary, weights
        self._tables = vocabulary.chances, shipped[:], float(shipped.totals[:, 0].sum()), pairs[:]
        order = sorted(range(len(CLASSES), len(vocabulary)), key=vocabulary.words.__getitem__)
        self._sorted = [vocabulary.words[number] for number in order]
        self._sums = np.append(0, vocabulary.chances[order].cumsum())
        remembered = lru_cache(CACHE_SIZE)
        self.step, self._lift = remembered(self._step), remembered(self._find_lift)
        self._stem, self._whole = remembered(self._find_stem), remembered(self._find_whole)
        self._spelled = remembered(self._spell)

    def starts(self, above: str) -> dict[State, float]:
        """Return the states in which a line may begin after the one `above`, with their log weights."""
        state = State()
        for char in above:
            state = self.step(state, char)[0]
        if not state.broken:
            return {self.step(state, " ")[0]: 0.0}
        number, chance = self._ended(state)
        return {State(state.before, state.word): 0.0, State(number): self._weights.language * math.log(chance)}

    def _step(self, state: State, char: str) -> tuple[State, float]:
        """Return the state after a character, and the log weight of that step."""
        before, word, glued, broken = state
        if broken:
            number, chance = self._ended(state)
            after, weight = self.step(State(number), char)
            return after, weight + self._weights.language * math.log(chance)
        weights, longer = self._weights, word + ("'" if char in APOSTROPHES else char)
        if len(word) < LONGEST and (char.isalnum() or (word and char in APOSTROPHES and self._listed(longer.lower()))):
            after, chance = State(before, longer), self._stem(longer) / self._stem(word)
            chance *= weights.glued if glued and not char.isdigit() else 1
            if self._vocabulary.elides and char in APOSTROPHES and longer.lower() in self._vocabulary.index:
                number, ending = self._ended(after)
                after, chance = State(number), chance * ending
        elif word and char in HYPHENS:
            after, chance = State(before, word, broken=True), weights.hyphen
        elif char.isspace() and not word and not glued:
            return state, 0.0
        else:
            number, chance = self._ended(state)
            if sign := SIGNS.get(char):
                after, chance = (
                    State(sign, "", True),
                    chance * self._vocabulary.chances[sign] * self._lift(number, sign),
                )
            else:
                after, chance = State(number), chance * (1 if char.isspace() else weights.sign)
        return after, weights.language * math.log(chance) + weights.character

    def end(self, state: State) -> float:
        """Return the log weight of ending the line in a state."""
        return 0.0 if state.broken else self._weights.language * math.log(self._ended(state)[1])

    def _ended(self, state: State) -> tuple[int, float]:
        """Return the number of the state's word, and the probability that it ends there and follows the one before."""
        if not state.word:
            return state.before, 1.0
        number, listed, unlisted = self._whole(state.word)
        chance = listed * self._lift(state.before, number) + unlisted
        return number, max(chance, TINY) / self._stem(state.word)

    def _find_stem(self, word: str) -> float:
        if not word:
            return 1.0
        listed, unlisted = self._shares(word)
        return max(listed * self._listed(word.lower()) + unlisted * self._spelled(word.lower())[0], TINY)

    def _find_whole(self, word: str) -> tuple[int, float, float]:
        """Return a word's number or class, its probability as that, and its probability as an unlisted string."""
        (listed, unlisted), (spelled, history) = self._shares(word), self._spelled(word.lower())
        if word[0].isdigit():
            return NUMBER, unlisted * spelled * (1 - 10 * DIGIT), 0.0
        spelled *= math.exp(-self._vocabulary.spelling.end(history))
        number = self._vocabulary.index.get(word.lower())
        return number or UNKNOWN, listed * self._vocabulary.chances[number] if number else 0.0, unlisted * spelled

    def _shares(self, word: str) -> tuple[float, float]:
        """Return the prior probability of this word's case pattern: for a listed word, and for an unlisted one."""
        weights, rest = self._weights, word[1:]
        if word[0].isdigit():
            return 0.0, weights.number
        if rest == rest.lower():
            case = weights.capital if word[0].isupper() else 1.0
        else:
            case = weights.capitals if word.isupper() else weights.mixed
        unlisted = weights.unlisted_name if word[0].isupper() else weights.unlisted
        return case * (1 - unlisted), case * unlisted

    def _listed(self, stem: str) -> float:
        """Return the total probability of the listed words that begin with `stem`."""
        first = bisect_left(self._sorted, stem)
        return float(self._sums[bisect_left(self._sorted, stem + "\U0010ffff", first)] - self._sums[first])

    def _spell(self, stem: str) -> tuple[float, int]:
        """Return a prefix's probability under the character n-gram, and the n-gram's history after it."""
        chance, history = self._spelled(stem[:-1]) if len(stem) > 1 else (1.0, 0)
        if any(map(str.isdigit, stem[-2:])):
            return chance * (0.1 if len(stem) == 1 else DIGIT if stem[-2:].isdigit() else LETTER_BY_DIGIT), 0
        history, cost = self._vocabulary.spelling.step(history, stem[-1])
        return chance * math.exp(-cost), history

    def _find_lift(self, first: int, second: int) -> float:
        lift = lifts(np.array([first]), np.array([second]), np.zeros(1, bool), *self._tables)[0]
        return math.exp(self._weights.pairs * lift)
