"""From a recognizer's reading of a line or a page to a passage that keeps all that it said."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from math import prod

from ocrctl.core.base import limits
from ocrctl.core.contracts.lattice import Lattice
from ocrctl.core.contracts.passages import Passage, Word
from ocrctl.core.contracts.reading import Reading, Slot
from ocrctl.core.correction.engine_confidence import scored_words

_LINE = re.compile(r"\S(?:[^\n]*\S)?")


def passage_of(reading: Reading, build: Callable[[Reading], Lattice]) -> Passage:
    """The lines of a page are parted by a line feed: in the text, and as a frame or a place of its own."""
    slots = [sorted(slot, key=lambda rival: -rival[1]) for slot in reading.alternatives or () if slot]
    words = list(_words(slots)) if "".join(slot[0][0] for slot in slots) == reading.text else []
    words = words or scored_words(reading)
    reading = replace(reading, confidence=None, word_confidences=None, character_confidences=None)  # not a line's
    lines, parts = list(_LINE.finditer(reading.text)), list(_lines(reading, slots))
    if len(lines) != len(parts) or any(len(part.text) > limits.FIELD_LENGTH for part in parts):
        return Passage(reading.text, words)
    return Passage(reading.text, words, [(*line.span(), build(part)) for line, part in zip(lines, parts, strict=True)])


def _lines(reading: Reading, slots: Sequence[Slot]) -> Iterator[Reading]:
    """A reading for each line that holds anything."""
    frames = reading.ctc
    best = [slot[0][0] for slot in slots] if frames is None else [reading.classes[each] for each in frames.argmax(1)]
    for _, run in groupby(range(len(best)), lambda place: best[place] == "\n"):
        places = list(run)
        own = slice(places[0], places[-1] + 1)
        if frames is None:
            line = replace(reading, text="".join(best[own]), alternatives=slots[own])
        else:
            text = "".join(char for char, _ in groupby(best[own]))
            line = replace(reading, text=text, alternatives=None, ctc=frames[own])
        if line.text.strip():
            yield line


def _words(slots: Sequence[Slot]) -> Iterator[Word]:
    """Each run of places between two spaces. The best rival of each place comes first."""
    end = 0
    for is_gap, run in groupby(slots, lambda slot: slot[0][0].isspace()):
        own = list(run)
        best = [slot[0][0] for slot in own]
        start, end = end, end + sum(map(len, best))
        if is_gap or start == end:
            continue
        confidence = prod(slot[0][1] for slot in own)
        if all(len(text) == 1 for text in best):
            yield Word(start, end, confidence, (), own)
            continue
        rivals = [
            ("".join([*best[:place], text, *best[place + 1 :]]), confidence * chance / top)
            for place, ((_, top), *others) in enumerate(own)
            for text, chance in others
            if chance
        ]
        yield Word(start, end, confidence, rivals)
