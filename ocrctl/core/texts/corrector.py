"""The way from running text to its result."""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import partial
from math import prod
from pathlib import Path
from typing import Any, Self

from ocrctl.core.cells import names_image
from ocrctl.core.errors import OcrctlError
from ocrctl.core.field import Corrector, rounded, unread
from ocrctl.core.host import Choice, fault
from ocrctl.core.passages import Change, LearningReviser, Passage, Reviser, Word, apply_changes
from ocrctl.core.records import FieldResult, Revision, failed
from ocrctl.core.texts.chaining import composed, revised


class RunningCorrector(Corrector):
    """For a field with `running: true`. Its postprocessors give changes to the text, not rival values."""

    def __init__(self, name: str, chosen: Mapping[str, Sequence[Choice]]) -> None:
        super().__init__(name, chosen)
        self.revisers: list[tuple[Choice, Reviser]] = list(zip(chosen["postprocessors"], self._built, strict=True))
        for choice, plugin in self.revisers:
            if not isinstance(plugin, Reviser):
                raise fault(choice.key, choice.name, f"{choice.entry} takes short fields, not running text")

    def load(self) -> None:
        self.correct("A word", Path())

    def studied(self, passages: Sequence[Passage]) -> Self:
        """A corrector for one run, whose revisers have seen its first passages."""
        twin = copy(self)
        twin.revisers = [
            (choice, choice.guard(each.study)(passages, self.field) if isinstance(each, LearningReviser) else each)
            for choice, each in self.revisers
        ]
        return twin

    def correct(self, cell: Any, folder: Path) -> FieldResult:
        try:
            passage, doubt = text_in(cell), None
            if passage is None:
                reading = self.read(cell, folder)
                if not reading.text:
                    return unread(reading)
                slots = reading.alternatives
                is_aligned = slots and [slot[0][0] for slot in slots] == list(reading.text)
                passage = Passage(reading.text, _words(reading.text, slots) if slots and is_aligned else ())
                doubt = reading.doubt
            if not passage.text or passage.text.isspace():
                return FieldResult(passage.text, passage.text, 0.0, "empty", changes=())
            return _result(passage.text, self._changes(passage), doubt)
        except OcrctlError as error:
            return failed(cell, str(error))

    def _changes(self, passage: Passage) -> list[Change]:
        changes: list[Change] = []
        for left, (choice, reviser) in enumerate(self.revisers, 1 - len(self.revisers)):
            own = choice.guard(reviser.revise, partial(_checked, passage.text))(passage, self.field)
            changes = composed(changes, own, passage.text)
            passage = revised(passage, own) if left else passage
        return changes


def text_in(cell: Any) -> Passage | None:
    """The passage of a cell that holds text, rather than an image or a reading."""
    if isinstance(cell, str) and ("\n" in cell.strip() or not names_image(cell)):
        return Passage(cell)
    return cell if isinstance(cell, Passage) else None


def _words(text: str, slots: Sequence[Sequence[tuple[str, float]]]) -> list[Word]:
    words, end = [], 0
    for word in text.split():
        start = text.index(word, end)
        end = start + len(word)
        words.append(Word(start, end, prod(slot[0][1] for slot in slots[start:end]), (), slots[start:end]))
    return words


def _checked(text: str, changes: Sequence[Change]) -> list[Change]:
    listed, done = list(changes), 0
    for start, end, after, confidence, *_ in listed:
        if not (done <= start < end <= len(text) and 0 <= confidence <= 1 + 1e-9):
            raise ValueError("changes must be in order, not overlap, and have a confidence from 0 to 1")
        if after.count("\n") != text.count("\n", start, end):
            raise ValueError("a change must keep the line breaks")
        done = end
    return listed


def _result(text: str, changes: Sequence[Change], doubt: str | None) -> FieldResult:
    revisions = tuple(
        Revision(start, end, text[start:end], after, rounded(confidence), "review" if own else "accepted", own)
        for start, end, after, confidence, own, _ in changes
        if own or after != text[start:end]
    )
    confidence = rounded(prod(each.confidence for each in revisions))
    value = apply_changes(text, changes)
    return FieldResult(text, value, confidence, "review" if doubt else "accepted", doubt, (), revisions)
