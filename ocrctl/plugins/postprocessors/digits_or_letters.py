"""Make each word all digits or all letters, using the recognizer's alternatives and look-alike characters."""

import heapq
import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from operator import itemgetter

import pydantic

from ocrctl import Candidate, Field, Lattice, PluginOptions, fold

WORD = re.compile(r"([^\W_]+)")
MIXED = "a word mixes digits and letters"

# How likely a digit and a letter are to be read as each other, where a character is read as itself with 1.
ALIKE = {
    "0": {"O": 0.5, "o": 0.4, "D": 0.02, "Q": 0.01},
    "1": {"I": 0.3, "l": 0.4, "L": 0.05, "i": 0.1},
    "2": {"Z": 0.1, "z": 0.1},
    "3": {"E": 0.02, "B": 0.01, "e": 0.01},
    "4": {"A": 0.04, "Y": 0.01, "y": 0.02, "a": 0.01},
    "5": {"S": 0.2, "s": 0.2},
    "6": {"G": 0.08, "b": 0.08},
    "7": {"T": 0.04, "t": 0.01},
    "8": {"B": 0.1},
    "9": {"g": 0.1, "q": 0.08, "G": 0.02, "Q": 0.01},
}
TRIPLE_FACTOR = 0.2  # multiplies a new letter's chance if it makes three vowels or three consonants in a row

Alternatives = dict[str, float]


class Options(PluginOptions):
    mixed: float = pydantic.Field(0.005, gt=0, lt=1)
    """The prior probability that a word really mixes the two, as `B12` does. It limits the confidence in a change."""
    n: int = pydantic.Field(10, ge=1, le=100)
    """The most candidates to give."""


class DigitsOrLetters:
    def __init__(self, options: Options) -> None:
        self._mixed, self._n = options.mixed, options.n

    def __call__(self, lattice: Lattice, candidates: Sequence[Candidate], field: Field, /) -> list[Candidate]:
        offered = _offered(lattice)
        # The reading itself comes with the chance of one path, and nothing has weighed its alternatives yet.
        raw = len(candidates) == 1 and candidates[0].value == lattice.text.strip()
        totals: Alternatives = defaultdict(float)
        doubts: dict[str, str | None] = {}
        for value, confidence, doubt in candidates:
            slots = _aligned(value, lattice.text, offered)
            if raw and confidence <= math.exp(-lattice.cost) + 1e-9:
                words = (place for word in WORD.finditer(value) if _mixes(word[0]) for place in range(*word.span()))
                confidence /= math.prod(slots[place][value[place]] for place in words) or 1.0
            for text, share in self._values(value, slots):
                totals[text] += confidence * share
                doubts.setdefault(text, doubt or (MIXED if any(map(_mixes, WORD.findall(text))) else None))
        ranked = heapq.nlargest(self._n, totals.items(), key=itemgetter(1))
        return [Candidate(text, min(confidence, 1.0), doubts[text]) for text, confidence in ranked]

    def _values(self, value: str, slots: list[Alternatives]) -> list[tuple[str, float]]:
        """Return the values that a candidate may stand for, each with its share of the candidate's confidence."""
        parts, place = [], 0
        for part in WORD.split(value):
            parts.append(self._word(part, slots[place : place + len(part)]) if _mixes(part) else {part: 1.0})
            place += len(part)
        return _likeliest(parts, self._n)

    def _word(self, word: str, slots: list[Alternatives]) -> Alternatives:
        """Return the posteriors of a mixed word's spellings: in digits, in letters, and unchanged."""
        places = [_with_look_alikes(slot, word, place) for place, slot in enumerate(slots)]
        one_mix = self._mixed / (2.0 ** min(len(word), 60) - 2)  # the prior of each pattern of digits and letters
        found = {word: one_mix * math.prod(alternatives[char] for alternatives, char in zip(places, word, strict=True))}
        total = one_mix * math.prod(sum(alternatives.values()) for alternatives in places)
        for kind in (str.isdigit, str.isalpha):
            own = [_only(kind, alternatives) for alternatives in places]
            found |= {text: (1 - self._mixed) / 2 * chance for text, chance in _likeliest(own, self._n)}
            total += (1 - self._mixed) / 2 * math.prod(sum(alternatives.values()) for alternatives in own)
        return {text: chance / total for text, chance in found.items()} if 0 < total < math.inf else {word: 1.0}


def _mixes(word: str) -> bool:
    return any(map(str.isdigit, word)) and any(map(str.isalpha, word))


def _only(kind: Callable[[str], bool], alternatives: Alternatives) -> Alternatives:
    return {char: chance for char, chance in alternatives.items() if kind(char)}


def _likeliest(parts: list[Alternatives], n: int) -> list[tuple[str, float]]:
    """Return the n-best concatenations of one alternative from each part."""
    best = [("", 1.0)]
    for alternatives in parts:
        longer = ((text + more, chance * own) for text, chance in best for more, own in alternatives.items())
        best = heapq.nlargest(n, longer, key=itemgetter(1))
    return best


def _with_look_alikes(slot: Alternatives, word: str, place: int) -> Alternatives:
    """Return the likelihood of each possible character at `place`. New letters take the word's case."""
    letters = [char for char in word[1:] if char.isalpha()] or list(filter(str.isalpha, word))
    small = 2 * sum(map(str.islower, letters)) > len(letters)
    around = {fold(char) in "aeiouy" for char in word[max(place - 1, 0) : place] + word[place + 1 : place + 2]}
    between = 0 < place < len(word) - 1 and (word[place - 1] + word[place + 1]).isalpha()
    alternatives: Alternatives = defaultdict(float, slot)
    for read, chance in slot.items():
        for digit, alike in ALIKE.items():
            if read in alike:
                alternatives[digit] += chance * alike[read]
        for letter, likeness in ALIKE.get(read, {}).items():
            if letter.islower() == small or (small and not place):
                third = between and around == {letter.lower() in "aeiouy"}
                alternatives[letter] += chance * likeness * (TRIPLE_FACTOR if third else 1)
    return alternatives


def _offered(lattice: Lattice) -> list[Alternatives]:
    """Return, for each character of the lattice's best path, the distribution over the lattice's alternatives to it."""
    between: dict[tuple[int, int], Alternatives] = defaultdict(lambda: defaultdict(float))
    best: dict[int, tuple[float, int, int]] = {0: (0.0, 0, -1)}  # by node: the least cost, the node before, the label
    for source, target, label, cost in lattice.arcs.tolist():
        if label >= 0:
            between[source, target][chr(label)] += math.exp(-min(max(cost, -50), 50))
        if source in best and (target not in best or best[source][0] + cost < best[target][0]):
            best[target] = best[source][0] + cost, source, label
    slots, node = [], lattice.nodes - 1
    while node:
        _, source, label = best[node]
        if label >= 0:
            alternatives = between[source, node]
            slots.append({char: chance / sum(alternatives.values()) for char, chance in alternatives.items()})
        node = source
    return slots[::-1]


def _aligned(value: str, read: str, offered: list[Alternatives]) -> list[Alternatives]:
    """Return the alternatives for each character of a value. A character that differs from the reading has none."""
    from rapidfuzz.distance import Levenshtein

    slots = [{char: 1.0} for char in value]
    for start, place, size in Levenshtein.opcodes(read, value).as_matching_blocks():
        for step, alternatives in enumerate(offered[start : start + size]):
            if value[place + step] in alternatives:
                slots[place + step] = alternatives
    return slots


def build(options: Options) -> DigitsOrLetters:
    return DigitsOrLetters(options)
