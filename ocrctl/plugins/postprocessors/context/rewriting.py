"""Turn the posteriors of a word lattice into changes to its text."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from ocrctl import Change, fold
from ocrctl.plugins.postprocessors.context.collection import Collection
from ocrctl.plugins.postprocessors.context.lattice import AS_READ, CHANGED, STRAY, WordLattice
from ocrctl.plugins.postprocessors.context.search import NONE
from ocrctl.plugins.postprocessors.context.trie import Array
from ocrctl.toolkit.text.tokens import in_capitals, recase, replace_span

LEAST, MIN_ODDS = 0.3, 1.5  # a change needs this probability, and this many times that of the reading
MIN_PROBABILITY = 0.02  # of an alternative
MAX_CONFIDENCE = 0.995
SLOPE, SHIFT = 0.65, -0.3  # Platt scaling of a change's posterior, on the log odds
LONGEST_SPAN = 3  # nodes, of a word that is kept


class _Alternative(NamedTuple):
    chance: float
    first: int
    second: int
    start: int
    end: int
    read: str
    opens: bool


def written(read: str, first: int, second: int, opens: bool, lattice: WordLattice, collection: Collection) -> str:
    """Return a candidate's words, in the case that they were most likely written in."""
    word = collection.word(first, lattice.own_words)
    if word == "i" and second == NONE and collection.vocabulary.language == "en":
        return "I"
    if second != NONE:
        word += ("" if word[-1] == "'" else " ") + collection.word(second)
    return _keep_capitals(_cased(word, read, first, opens, collection), read)


def _keep_capitals(word: str, read: str) -> str:
    """Keep a capital that was read where it begins a second word, and give it no accent."""
    if read.islower() or (word.isascii() and " " not in word):
        return word
    letters = list(word)
    for start, first, size in Levenshtein.opcodes(fold(read), fold(word)).as_matching_blocks():
        for char, place in zip(read[start : start + size], range(first, first + size), strict=False):
            if char.isupper() and char.isascii() and (word[place].isupper() or word[place - 1] in " '"):
                letters[place] = char
    return "".join(letters)


def _cased(word: str, read: str, first: int, opens: bool, collection: Collection) -> str:
    if in_capitals(read) or fold(read[0]) == fold(word[0]):
        return recase(word, read)
    if read[1:2] == word[0].upper() and read[2:].islower():  # noise before a capital
        return recase(word, read[1:])
    common = first < len(collection.vocabulary) and collection.vocabulary.chances[first] > 1e-4
    capital = 0.7 if opens else 0.05 if common else 0.3
    chance = collection.finder.channel.chance
    odds = capital / (1 - capital) * chance(read[0], word[0].upper()) / (chance(read[0], word[0]) + 1e-12)
    return word.capitalize() if odds * (3 if read[0].isupper() else 0.3) > 1 else word


def calibrated(chance: float) -> float:
    odds: float = (chance / max(1 - chance, 1e-9)) ** SLOPE * math.exp(SHIFT)
    return MAX_CONFIDENCE * odds / (1 + odds)


def changes_of(
    lattice: WordLattice, chances: Array, collection: Collection, offered: float | None = None
) -> tuple[list[Change], float]:
    """Return the changes that more likely help than harm, and the probability that every word is right after them.

    With `offered`, each alternative at least that likely is listed, and an unchanged word has a `Change` to carry them.
    """
    layout, edges = lattice.layout, lattice.edges
    spans = layout.spans[edges["span"]]
    as_read = np.zeros(spans["target"].max() + 1)
    kept = edges["says"] == AS_READ
    for step in range(LONGEST_SPAN):
        covers = kept & (spans["source"] + step < spans["target"])
        as_read += np.bincount(spans["source"][covers] + step, chances[covers], len(as_read))

    likely = ((edges["says"] == CHANGED) | (edges["says"] == STRAY)) & (chances > min(offered or 1, MIN_PROBABILITY))
    rivals: dict[tuple[int, int], dict[tuple[int, int], _Alternative]] = defaultdict(dict)
    for edge, span, chance in zip(
        edges[likely].tolist(), spans[likely].tolist(), chances[likely].tolist(), strict=True
    ):
        _, says, first, second, *_ = edge
        source, target, start, end, _, read, _, opens, *_ = span
        own, key = rivals[source, target], (NONE if says == STRAY else first, second)
        earlier = own.get(key) or _Alternative(0.0, *key, start, end, layout.reads[read], opens)
        own[key] = earlier._replace(chance=earlier.chance + chance)

    def spelled(rival: _Alternative) -> str:
        is_stray = rival.first == NONE
        return "" if is_stray else written(rival.read, rival.first, rival.second, rival.opens, lattice, collection)

    changes: list[Change] = []
    left: list[tuple[int, int, float, list[_Alternative]]] = []
    right, taken = as_read[:-1].copy(), np.zeros(len(as_read), bool)
    for (best, *rest), source, target in sorted(
        ((sorted(own.values(), reverse=True), *nodes) for nodes, own in rivals.items()), reverse=True
    ):
        unchanged = float(as_read[source:target].min())
        if best.chance > max(LEAST, MIN_ODDS * unchanged) and not taken[source:target].any():
            taken[source:target], right[source:target] = True, calibrated(best.chance) ** (1 / (target - source))
            made = replace_span(layout.text, best.start, best.end, spelled(best), calibrated(best.chance))
            if len(made) == 1 and made[0][:2] == (best.start, best.end):
                scale = min((1 - made[0].confidence) / max(1 - best.chance, 1e-6), 1.0)
                others = [(spelled(each), each.chance * scale) for each in rest if each[3:5] == best[3:5]]
                others.append((layout.text[best.start : best.end], unchanged * scale))
                made = [made[0]._replace(rivals=tuple(sorted(others, key=lambda other: -other[1])))]
            changes += made
        elif offered and not taken[source:target].any():
            left.append((source, target, unchanged, [best, *(each for each in rest if each[3:5] == best[3:5])]))
    for source, target, unchanged, stayed in left:
        start, end = stayed[0][3:5]
        if "\n" not in (read := layout.text[start:end]) and not taken[source:target].any():
            taken[source:target] = True
            others = [(spelled(each), each.chance) for each in stayed]
            changes.append(Change(start, end, read, min(unchanged, 1.0), rivals=tuple(others)))
    return sorted(changes), float(np.minimum(right, 1).prod())
