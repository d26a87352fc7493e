"""From a weighed lattice to the changes in its text."""

import numpy as np
from rapidfuzz.distance import Levenshtein

from ocrctl import Change, fold
from ocrctl.plugins.postprocessors.context.collection import Collection
from ocrctl.plugins.postprocessors.context.lattice import CHANGED, WordLattice
from ocrctl.plugins.postprocessors.context.search import NONE
from ocrctl.plugins.postprocessors.context.trie import Array
from ocrctl.plugins.postprocessors.context.tune import T
from ocrctl.prose.tokens import in_capitals, recase, replace_span


def written(read: str, first: int, second: int, opens: bool, lattice: WordLattice, collection: Collection) -> str:
    """A candidate's words, in the case that they were likeliest written in."""
    word = collection.word(first, lattice.own_words)
    if second != NONE:
        word += ("" if word[-1] == "'" else " ") + collection.word(second)
    return _keep_capitals(_cased(word, read, first, opens, collection), read)


def _keep_capitals(word: str, read: str) -> str:
    """A capital that was read stays where it begins a second word, and gains no accent."""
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
    common = first < len(collection.vocabulary) and collection.vocabulary.chances[first] > 1e-4
    capital = 0.7 if opens else 0.05 if common else 0.3
    chance = collection.finder.channel.chance
    odds = capital / (1 - capital) * chance(read[0], word[0].upper()) / (chance(read[0], word[0]) + 1e-12)
    return word.capitalize() if odds * (3 if read[0].isupper() else 0.3) > 1 else word


def changes_of(lattice: WordLattice, chances: Array, collection: Collection) -> list[Change]:
    edges, layout = lattice.edges, lattice.layout
    likely = np.flatnonzero((edges["says"] == CHANGED) & (chances > 0.03))
    likely = likely[np.argsort(-chances[likely], kind="stable")]
    merged = {}
    for edge, span, chance in zip(edges[likely].tolist(), layout.spans[edges["span"][likely]].tolist(), chances[likely].tolist()):
        merged.setdefault((span[0], span[1], edge[2], edge[3]), [span, 0.0])[1] += chance
    changes, done = [], 0
    for (_, _, first, second), (span, chance) in sorted(merged.items()):
        _, _, start, end, _, read, _, opens = span
        if chance > T.thr and start >= done:
            word = written(layout.reads[read], first, second, opens, lattice, collection)
            changes += replace_span(layout.text, start, end, word, min(chance, 0.999))
            done = end
    return changes
