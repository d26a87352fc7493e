"""Convert a recognizer's reading of a line or page to a passage, keeping its alternatives and line lattices."""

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
    """Return a reading as a passage, with a lattice from `build` for each line.

    A line feed separates the lines of a page: in the text, and as a CTC frame or a slot of its own.
    """
    slots = [sorted(slot, key=lambda alternative: -alternative[1]) for slot in reading.alternatives or () if slot]
    words = list(_words(slots)) if "".join(slot[0][0] for slot in slots) == reading.text else []
    words = words or scored_words(reading)
    reading = replace(reading, confidence=None, word_confidences=None, character_confidences=None)  # not a line's
    lines, parts = list(_LINE.finditer(reading.text)), list(_lines(reading, slots))
    if len(lines) != len(parts) or any(len(part.text) > limits.FIELD_LENGTH for part in parts):
        return Passage(reading.text, words)
    return Passage(reading.text, words, [(*line.span(), build(part)) for line, part in zip(lines, parts, strict=True)])


def _lines(reading: Reading, slots: Sequence[Slot]) -> Iterator[Reading]:
    """Yield a reading for each line that is not blank."""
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
    """Yield a word for each run of slots between spaces. Each slot must be sorted, best first."""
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
        alternatives = [
            ("".join([*best[:place], text, *best[place + 1 :]]), confidence * chance / top)
            for place, ((_, top), *others) in enumerate(own)
            for text, chance in others
            if chance
        ]
        yield Word(start, end, confidence, alternatives)
