"""Generate the candidates and the context-free features of each distinct reading."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from ocrctl.plugins.postprocessors.context.channel import Channel
from ocrctl.plugins.postprocessors.context.search import (
    CANDIDATE,
    KEPT,
    LIKELY_LOWER,
    LIKELY_UPPER,
    LOWER,
    NONE,
    UPPER,
    search,
)
from ocrctl.plugins.postprocessors.context.trie import Array
from ocrctl.plugins.postprocessors.context.vocabulary import Vocabulary
from ocrctl.toolkit.text.tokens import in_capitals

SMALL, TITLE, CAPITALS = range(3)
CASES = np.array([(LIKELY_LOWER, LOWER), (LIKELY_UPPER, LOWER), (UPPER, UPPER)])  # by those shapes
READING = np.dtype(
    [
        ("word", "i4"),  # its number in the vocabulary, if it has one
        ("shape", "i4"),
        ("initial", "i4"),
        ("length", "i4"),
        ("mixed", "?"),  # whether it has capitals where no word has them
        ("odd", "?"),  # whether it has more than letters
        ("singular", "i4"),  # the number of the listed word that it is with an s, if any
        ("elided", "?"),
        ("spelling", "f4"),  # its cost as an unlisted word
        ("garbled", "f4"),
        ("own", "f4"),  # about what it costs as read
        ("candidates", CANDIDATE, (KEPT,)),
    ]
)
CACHE_SIZE = 150_000  # readings
MARGIN, JOINED_MARGIN = -3.0, -5.0  # with the beam, how much more than the reading a candidate may cost, out of context
UNLISTED = 4.5  # what it costs that a word is in no list, beside its spelling
MIXED = 3.0  # and that it has capitals in odd places
_NAME = re.compile(r"(?:Mc|Mac|De|Di|Du|La|Le|Van|Fitz)[A-Z](?:[a-z]+|[A-Z]+)|[A-Z]+s|(?:[A-Z]?[a-z]{3,}){2,}")


class Finder:
    """Generates candidates, and caches them so that each reading is searched once."""

    def __init__(self, vocabulary: Vocabulary, channel: Channel, beam: float) -> None:
        self.vocabulary, self.channel, self.beam = vocabulary, channel, beam
        self._known: dict[str, bytes] = {}

    def describe(self, reads: Sequence[str], parts: Mapping[str, tuple[str, ...]]) -> Array:
        """Return a `READING` for each. `parts` has the words of multi-word readings, which must be among `reads`."""
        if len(self._known) > CACHE_SIZE:
            self._known = {}
        known = self._known
        new = [read for read in reads if read not in known]
        if words := [read for read in new if read not in parts]:
            table = self._features(words)
            self._search(words, table, table["own"] + self.beam + MARGIN, known)
        if runs := [read for read in new if read in parts]:
            rows = np.frombuffer(b"".join([known[word] for read in runs for word in parts[read]]), READING)
            best = np.minimum(rows["own"], rows["candidates"]["total"][:, 0])
            apart = np.add.reduceat(best, np.cumsum([0, *(len(parts[read]) for read in runs[:-1])]))
            margins = [JOINED_MARGIN if " " in read else MARGIN for read in runs]
            self._search(runs, self._features(runs), apart + self.beam + margins, known)
        return np.frombuffer(b"".join([known[read] for read in reads]), READING)

    def candidates(self, reads: Sequence[str], shapes: Array, ceilings: Array, trie: Mapping[str, Array]) -> Array:
        """Return, for each reading, a row of the cheapest `CANDIDATE`s in a trie, padded with infinite costs."""
        found = np.zeros((len(reads), KEPT), CANDIDATE)
        found["first"], found["second"], found["total"] = NONE, NONE, math.inf
        if reads:
            text, borders, tables = self.channel.encode(reads)
            nodes, ends = trie["nodes"], trie["ends"]
            search(text, borders, CASES[shapes], ceilings.astype(float), self.beam, nodes, ends, *tables, found)
        return found

    def _search(self, reads: list[str], table: Array, ceilings: Array, known: dict[str, bytes]) -> None:
        table["candidates"] = self.candidates(reads, table["shape"], ceilings, self.vocabulary.arrays)
        known.update(zip(reads, table.view(f"V{READING.itemsize}").tolist(), strict=True))

    def _features(self, reads: list[str]) -> Array:
        table, vocabulary = np.zeros(len(reads), READING), self.vocabulary
        lowered = [read.lower() for read in reads]
        table["word"] = [vocabulary.index.get(word, NONE) for word in lowered]
        table["shape"], table["mixed"] = np.array([_shape(read) for read in reads]).T
        table["initial"], table["length"] = [ord(word[0]) for word in lowered], list(map(len, reads))
        table["spelling"], table["garbled"] = vocabulary.spelling.costs(lowered), vocabulary.garbled.costs(lowered)
        listed = np.where(table["word"] == NONE, math.inf, -np.log(vocabulary.chances[table["word"]]))
        unlisted = np.minimum(table["spelling"], table["garbled"]) + UNLISTED
        table["own"] = np.minimum(listed + MIXED * table["mixed"], unlisted)
        stems = (word[:-1] if len(word) > 5 and word[-1] == "s" else "" for word in lowered)
        table["singular"] = [vocabulary.index.get(stem, NONE) for stem in stems]
        table["odd"] = [not word.replace("'", "").isalpha() for word in lowered]
        table["elided"] = [word[-1] == "'" for word in lowered]
        return table


def _shape(read: str) -> tuple[int, bool]:
    if read.islower():
        return SMALL, False
    if in_capitals(read):
        return CAPITALS, not read.isupper() and not _NAME.fullmatch(read)
    return TITLE if read[0].isupper() else SMALL, read[1:] != read[1:].lower() and not _NAME.fullmatch(read)
