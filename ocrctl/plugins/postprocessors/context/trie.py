"""Words as a trie in flat arrays, with a lower bound at each node on the cost of the rest of a word."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ocrctl import kernel

Array: TypeAlias = NDArray[Any]

SPACE, NO_SYMBOL = 0, 255  # among the symbols of an alphabet
LENGTHS = 12  # bounds are kept for 0 to 11 or more characters still to read
STEPS = 4  # of a bound, in one unit of cost
OTHER_LENGTH = 5  # what a bound adds for each character too many or too few
SECOND_WORD = 13  # the same for a lost space and the word after it
NODE = np.dtype([("children", "i4"), ("symbol", "u1"), ("count", "u1"), ("bounds", "u1", (LENGTHS,))])
END = np.dtype([("word", "i4"), ("cost", "f4"), ("part", "i4")])
WHOLE, PART, ELIDED = range(3)  # a word stands alone, may have run into another, or always does so, like l'


def code_points(texts: Sequence[str]) -> tuple[Array, Array]:
    """Return the code points of some strings, concatenated, and the offsets of the strings."""
    codes = np.frombuffer("".join(texts).encode("utf-32-le", "surrogatepass"), np.uint32).astype(np.int32)
    return codes, np.cumsum([0, *map(len, texts)])


def symbols_of(codes: Array, alphabet: str, missing: int) -> Array:
    """Return the index of each code point in an alphabet, or `missing`."""
    table = np.full(max(map(ord, alphabet)) + 2, missing, np.int32)
    table[list(map(ord, alphabet))] = np.arange(len(alphabet))
    return table[np.minimum(codes, len(table) - 1)]


def build_trie(words: Sequence[str], ids: Array, costs: Array, parts: Array, alphabet: str) -> dict[str, Array]:
    """Return the `nodes`, and the word that `ends` at each. Words that the alphabet cannot spell are left out."""
    letters = set(alphabet)
    order = sorted((place for place, word in enumerate(words) if letters.issuperset(word)), key=words.__getitem__)
    codes, borders = code_points([words[place] for place in order])
    listed = np.empty(len(order), END)
    listed["word"], listed["cost"], listed["part"] = ids[order], costs[order], parts[order]
    nodes, ends = np.zeros(len(codes) + 1, NODE), np.zeros(len(codes) + 1, END)
    count = _grow(symbols_of(codes, alphabet, NO_SYMBOL), borders, listed, nodes, ends)
    return {"nodes": nodes[:count].copy(), "ends": ends[:count].copy()}


@kernel
def _grow(symbols: Array, borders: Array, listed: Array, nodes: Array, ends: Array) -> int:
    """Lay sorted words out breadth first, so that a node's children are adjacent. Return the number of nodes."""
    spans = np.zeros((len(nodes), 3), np.int32)  # the words under a node, and its depth
    spans[0, 1] = len(listed)
    node, count = 0, 1
    while node < count:
        word, last, depth = spans[node, 0], spans[node, 1], spans[node, 2]
        ends[node]["word"] = -1
        if word < last and borders[word + 1] - borders[word] == depth:
            ends[node] = listed[word]
            word += 1
        nodes[node]["children"] = count
        while word < last:
            first, symbol = word, symbols[borders[word] + depth]
            while word < last and symbols[borders[word] + depth] == symbol:
                word += 1
            nodes[count]["symbol"] = symbol
            spans[count, 0], spans[count, 1], spans[count, 2] = first, word, depth + 1
            count += 1
        nodes[node]["count"] = count - nodes[node]["children"]
        node += 1

    for node in range(count - 1, -1, -1):
        end, first = ends[node], nodes[node]["children"]
        for left in range(LENGTHS):
            least = 255.0
            if end["word"] >= 0:
                rest = min(left * OTHER_LENGTH, SECOND_WORD) if end["part"] else left * OTHER_LENGTH
                least = min(least, (end["cost"] + rest) * STEPS)
            for child in range(first, first + nodes[node]["count"]):
                bounds = nodes[child]["bounds"]
                least = min(least, bounds[left] + (0 if left == LENGTHS - 1 else OTHER_LENGTH * STEPS))
                if left:
                    least = min(least, bounds[left - 1])
            nodes[node]["bounds"][left] = int(least)
    return count
