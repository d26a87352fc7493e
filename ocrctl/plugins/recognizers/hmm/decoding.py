"""Decode a line's frames into words, each with its n-best alternatives and confidence features."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from ocrctl.plugins.recognizers.hmm.bigram import SPELT
from ocrctl.plugins.recognizers.hmm.model import Model, Tuning
from ocrctl.plugins.recognizers.hmm.paths import Links, best_path, links_of, sample_paths
from ocrctl.plugins.recognizers.hmm.search import Graph, search, tree_of

BEAM = 24.0  # in units of the bigram's cost
PATHS = 2000
DRAWS = 100
TEMPERATURE = 1.3  # in the same units
FOUND = 0.4  # an estimate of how often the right word is among the alternatives of a wrong one
LONE = 0.2  # the most confidence in a line of lone characters, which is also what a blot reads as


class Word(NamedTuple):
    """What stands between two spaces, with any punctuation."""

    text: str
    start: int
    end: int
    cost: float
    """The cost of its frames, above that of the best state for each."""
    is_spelt: bool


class ScoredWord(NamedTuple):
    text: str
    alternatives: list[tuple[str, float]]
    """The words that other paths have in its place, with their posteriors."""
    features: list[float]
    """The confidence features, which `Tuning.trust` weighs."""


def slots_of(line: list[ScoredWord], tuning: Tuning) -> list[list[tuple[str, float]]]:
    """Return each word with its confidence, followed by its alternatives.

    The rest of the probability is for unlisted words.
    """
    has_words = any(sum(map(str.isalnum, word.text)) > 1 for word in line)
    return [_slot(word, tuning, 0.999 if has_words else LONE) for word in line]


def _slot(word: ScoredWord, tuning: Tuning, most: float) -> list[tuple[str, float]]:
    chance = float(np.clip(expit(np.dot(word.features, tuning.trust)), 1e-4, most))
    others = sum(share for _, share in word.alternatives) + 1 / DRAWS
    alternatives = [
        (text, min(FOUND * (1 - chance) * share / others, 0.99 * chance)) for text, share in word.alternatives
    ]
    return [(word.text, chance), *alternatives]


class Decoder:
    def __init__(self, model: Model, paths: int = PATHS) -> None:
        self._characters, self._bigram, self._paths = model.characters, model.bigram, paths
        self._tree = tree_of(model.bigram, model.characters)

    def graph(self, frames: NDArray[np.floating], tuning: Tuning) -> tuple[Graph, Links]:
        costs, table = self._characters.costs(frames), self._bigram.table
        costs -= costs.min(axis=1, keepdims=True)
        settings = tuning.weight, tuning.penalty, BEAM * tuning.weight, self._paths
        graph = search(costs, self._characters.transitions, self._tree, table, *settings)
        return graph, links_of(graph, table)

    def best(self, graph: Graph, links: Links, tuning: Tuning) -> list[Word]:
        return self._words(graph, best_path(graph, links, tuning.weight, tuning.penalty))

    def scored(self, graph: Graph, links: Links, tuning: Tuning) -> list[ScoredWord]:
        """Return the best path's words.

        Each word of a sampled path is an alternative to the word under its middle frame.
        """
        if not (words := self.best(graph, links, tuning)):
            return []
        borders, votes = [word.start for word in words[1:]], [Counter[str]() for _ in words]
        for path in sample_paths(graph, links, tuning.weight, tuning.penalty, TEMPERATURE * tuning.weight, DRAWS):
            places: list[list[str]] = [[] for _ in words]
            for word in self._words(graph, path):
                places[sum(border <= (word.start + word.end) / 2 for border in borders)].append(word.text)
            for tally, place in zip(votes, places, strict=True):
                tally[" ".join(place)] += 1
        shares = [(tally.pop(word.text, 0) + 0.5) / (DRAWS + 1) for word, tally in zip(words, votes, strict=True)]
        misfit = sum(word.cost for word in words) / words[-1].end
        return [
            ScoredWord(
                word.text,
                [(text, count / DRAWS) for text, count in tally.most_common(5) if text],
                [
                    1.0,
                    float(np.log(share / (1 - share))),
                    word.cost / (word.end - word.start),
                    misfit,
                    float(np.mean(shares)),
                    float(word.is_spelt),
                    float(np.log(len(word.text))),
                ],
            )
            for word, tally, share in zip(words, votes, shares, strict=True)
        ]

    def _words(self, graph: Graph, path: list[int]) -> list[Word]:
        words: list[Word] = []
        for number, start, end, cost in zip(*(column[path].tolist() for column in graph), strict=True):
            token = self._bigram.tokens[number]
            word = Word(token.strip(), start, end, cost, token.endswith(SPELT))
            if words and not token.startswith(" "):
                last = words.pop()
                word = Word(last.text + word.text, last.start, end, last.cost + cost, last.is_spelt or word.is_spelt)
            words += [word] if word.text else []
        return words
