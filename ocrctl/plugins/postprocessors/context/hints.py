"""Turn the OCR engine's word confidences and n-best alternatives into hints for the word lattice."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Postfix, Prefix

from ocrctl import Lattice, Word
from ocrctl.plugins.postprocessors.context.layout import FIXED, PLAIN, WIDENED, Layout
from ocrctl.plugins.postprocessors.context.search import CANDIDATE, NONE
from ocrctl.plugins.postprocessors.context.trie import Array
from ocrctl.plugins.postprocessors.context.vocabulary import Vocabulary
from ocrctl.toolkit.text.tokens import LONGEST, plain

N_BEST = 48  # the most alternatives that are drawn from the characters of one word
MIN_PROBABILITY = 1e-4  # of those, as a share of the best
ALTERNATIVE_COST = 1.0  # added to the negative log odds of any alternative
USUAL_DOUBT, USUAL_WORDS = -2.0, 5  # the prior of an engine's log odds against a word, and its pseudo-count
DOUBT_WEIGHT, MOST_DOUBT = 0.6, 2.5


class Hints(NamedTuple):
    doubts: Array
    """For each node, the log odds by which the engine doubts its word more than the others."""
    places: Array
    """The spans that have alternatives."""
    rivals: Array
    """A `CANDIDATE` for each of those."""


def hints_of(words: Sequence[Word], layout: Layout, vocabulary: Vocabulary) -> Hints | None:
    if not words:
        return None
    spans = layout.spans
    free = np.flatnonzero((spans["kind"] != FIXED) & (spans["kind"] != WIDENED))
    free = free[np.lexsort((spans["end"][free], spans["start"][free]))]
    starts, ends = spans["start"][free], spans["end"][free]
    best: dict[tuple[int, int, int], float] = {}
    for word in words:
        for start, end, after, cost in _differences(word, layout.text):
            last = int(np.searchsorted(starts, start, "right"))
            around = [place for place in range(max(last - 6, 0), last) if ends[place] >= end]
            if around:
                place = min(around, key=lambda place: ends[place] - starts[place])
                rival = layout.text[starts[place] : start] + after + layout.text[end : ends[place]]
                if numbers := _numbers(rival, vocabulary):
                    key = free[place], *numbers
                    best[key] = min(cost, best.get(key, math.inf))
    rivals = [(first, second, cost, 1, cost) for (_, first, second), cost in best.items()]
    return Hints(_doubts(words, spans), np.array([place for place, _, _ in best], int), np.array(rivals, CANDIDATE))


def _doubts(words: Sequence[Word], spans: Array) -> Array:
    """Return each node's log odds of error, centred on the text's mean, since engines differ in their scales."""
    doubts = np.zeros(spans["target"].max())
    rated = np.array([(word.start, word.end, word.confidence) for word in words if word.confidence is not None])
    if len(rated):
        sure = np.clip(rated[:, 2], 0.02, 0.998)
        odds = np.log((1 - sure) / sure)
        odds -= (odds.sum() + USUAL_DOUBT * USUAL_WORDS) / (len(odds) + USUAL_WORDS)
        own = spans[spans["kind"] == PLAIN]
        place = np.searchsorted(rated[:, 0], own["start"], "right") - 1
        inside = (place >= 0) & (own["start"] < rated[place, 1])
        doubts[own["source"]] = np.clip(DOUBT_WEIGHT * odds[place], -MOST_DOUBT, MOST_DOUBT) * inside
    return doubts


def _differences(word: Word, text: str) -> Iterator[tuple[int, int, str, float]]:
    """Yield, for each alternative of a word, the span of text that it changes, the replacement, and its cost."""
    read = text[word.start : word.end]
    if len(read) > LONGEST:
        return
    own = max(word.confidence or 0.0, *(chance for _, chance in word.rivals), 1e-9)
    rivals = [(rival, chance / own) for rival, chance in word.rivals]
    strings = [("", 1.0)]
    for slot in word.alternatives or ():
        top = max(*(chance for _, chance in slot), 1e-9)
        grown = ((string + char, odds * chance / top) for string, odds in strings for char, chance in slot)
        strings = heapq.nlargest(
            N_BEST, (each for each in grown if each[1] > MIN_PROBABILITY), key=lambda each: each[1]
        )
    for rival, odds in [*rivals, *strings]:
        if rival and rival != read and odds > 0:
            same = Prefix.similarity(read, rival)
            tail = Postfix.similarity(read[same:], rival[same:])
            yield word.start + same, word.end - tail, rival[same : len(rival) - tail], ALTERNATIVE_COST - math.log(odds)


def _numbers(rival: str, vocabulary: Vocabulary) -> tuple[int, int] | None:
    """Return the word numbers of an alternative, or None unless it is one or two listed words."""
    numbers = [vocabulary.index.get(word, NONE) for word in plain(rival).lower().replace("<", "").split()]
    if not 1 <= len(numbers) <= 2 or NONE in numbers:
        return None
    return numbers[0], numbers[1] if len(numbers) == 2 else NONE


def words_of(lattice: Lattice) -> list[Word]:
    """Return the words on a lattice's best path, each with its trailing space and its n-best alternatives."""
    leaving: dict[int, list[tuple[int, str, float]]] = defaultdict(list)
    best, cuts, reach = {0: (0.0, "")}, [], 0
    for source, target, label, cost in lattice.arcs.tolist():
        if source not in best:
            continue
        if source not in leaving and source >= reach:  # every path passes through it
            cuts.append(source)
        char, reach = chr(label) if label >= 0 else "", max(reach, target)
        leaving[source].append((target, char, cost))
        if target not in best or best[source][0] + cost < best[target][0]:
            best[target] = best[source][0] + cost, best[source][1] + char
    text, last = best[lattice.nodes - 1][1], lattice.nodes - 1
    cuts = [node for node in cuts if text.startswith(best[node][1])]
    borders = {len(best[node][1]): node for node in cuts if best[node][1][-1:].isspace()} | {0: 0, len(text): last}
    words = []
    for (start, first), (end, stop) in pairwise(sorted(borders.items())):
        strings = _strings(leaving, first, stop)
        total = sum(strings.values()) or 1.0
        own = strings.pop(text[start:end], 0.0)
        words.append(Word(start, end, own / total, [(rival, chance / total) for rival, chance in strings.items()]))
    return words


def _strings(leaving: dict[int, list[tuple[int, str, float]]], first: int, stop: int) -> dict[str, float]:
    """Return the likeliest strings between two nodes, each summed over its paths (a prefix beam search)."""
    beams: dict[int, dict[str, float]] = defaultdict(lambda: defaultdict(float), {first: {"": 1.0}})
    for node in range(first, stop):
        kept = heapq.nlargest(N_BEST, beams.pop(node, {}).items(), key=lambda each: each[1])
        for target, char, cost in leaving.get(node, ()):
            for string, chance in kept:
                beams[target][string + char] += chance * math.exp(-cost)
    return dict(heapq.nlargest(N_BEST, beams[stop].items(), key=lambda each: each[1]))
