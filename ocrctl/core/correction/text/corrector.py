"""Correct running text: pass it through the field's revisers, and report their changes."""

import logging
from collections.abc import Mapping, Sequence
from copy import copy
from functools import partial
from math import exp, prod
from pathlib import Path
from typing import Any, Self

from ocrctl.core.base.errors import BreachError, OcrctlError, PluginError
from ocrctl.core.contracts.passages import Change, LearningReviser, Passage, Reviser, apply_changes
from ocrctl.core.contracts.reading import Reading
from ocrctl.core.contracts.records import Alternative, FieldResult, Revision, failed
from ocrctl.core.correction.engine_confidence import LOW_CONFIDENCE, UNRELIABLE, reliability, with_engine_doubts
from ocrctl.core.correction.field import CERTAIN, Corrector, rounded, unread
from ocrctl.core.correction.text.chaining import composed, revised
from ocrctl.core.correction.text.readings import passage_of
from ocrctl.core.host.manager import Choice, fault
from ocrctl.core.io.cells import Exact, names_image

log = logging.getLogger("ocrctl")


class RunningCorrector(Corrector):
    """For a field with `running: true`. Its postprocessors are revisers, which return changes and no n-best list."""

    def __init__(self, name: str, chosen: Mapping[str, Sequence[Choice]]) -> None:
        super().__init__(name, chosen)
        self.revisers: list[tuple[Choice, Reviser]] = list(zip(chosen["postprocessors"], self._built, strict=True))
        for choice, plugin in self.revisers:
            if not isinstance(plugin, Reviser):
                raise fault(choice.key, choice.name, f"{choice.entry} takes short fields, not running text")

    def load(self) -> None:
        self.correct("A word", Path())

    def adapted(self, passages: Sequence[Passage]) -> Self:
        """Return a copy for one run, whose revisers have adapted to its first passages."""
        adapted = copy(self)
        adapted.revisers = [(choice, self._adapted(choice, each, passages)) for choice, each in self.revisers]
        return adapted

    def _adapted(self, choice: Choice, reviser: Reviser, passages: Sequence[Passage]) -> Reviser:
        try:
            if isinstance(reviser, LearningReviser):
                reviser = choice.guard(reviser.study, _checked_reviser)(passages, self.field)
        except PluginError as error:
            log.warning("%s, as it studied the run. It goes on without.", error)
        return reviser

    def correct(self, cell: Any, folder: Path) -> FieldResult:
        if isinstance(cell, Exact):
            return FieldResult(str(cell), str(cell), CERTAIN, "accepted", changes=())
        try:
            passage, reading = text_in(cell), Reading("")
            if passage is None:
                reading = self.read(cell, folder)
                if not reading.text:
                    return unread(reading)
                passage = passage_of(reading, self.lattice)
            if not passage.text or passage.text.isspace():
                return FieldResult(passage.text, passage.text, 0.0, "empty", changes=())
            changes = with_engine_doubts(self._with_lines(passage, self._changes(passage), reading.doubt), reading)
            ceiling = reliability(reading.confidence)
            result = _result(passage, changes, reading.doubt or (LOW_CONFIDENCE if ceiling < UNRELIABLE else None))
            return result._replace(confidence=min(result.confidence, rounded(ceiling)))
        except OcrctlError as error:
            return failed(cell, str(error))

    def passage(self, cell: Any, folder: Path) -> Passage:
        """Return the text that a cell holds, or that the recognizer reads in its image."""
        return text_in(cell) or passage_of(self.read(cell, folder), self.lattice)

    def _with_lines(self, passage: Passage, changes: Sequence[Change], doubt: str | None) -> list[Change]:
        """Add an identity change, with its best path's probability, for each line of CTC frames that no change spans.

        In a field without revisers, every line gets one. A recognizer's doubt halves the confidence of each change that
        spans a whole line, and sends it to review.
        """
        judged = {change[:2] for change in changes}
        unjudged = [
            Change(start, end, passage.text[start:end], exp(-max(lattice.cost, 0)))
            for start, end, lattice in passage.lines
            if (lattice.in_context or not self.revisers) and (start, end) not in judged
        ]
        doubted = {line[:2] for line in passage.lines if doubt}
        return [
            each._replace(confidence=each.confidence / 2, doubt=doubt) if each[:2] in doubted else each
            for each in composed(unjudged, changes, passage.text)
        ]

    def _changes(self, passage: Passage) -> list[Change]:
        changes: list[Change] = []
        for left, (choice, reviser) in enumerate(self.revisers, 1 - len(self.revisers)):
            own = choice.guard(reviser.revise, partial(checked_changes, passage.text))(passage, self.field)
            changes = composed(changes, own, passage.text)
            passage = revised(passage, own) if left else passage
        return changes


def text_in(cell: Any) -> Passage | None:
    """Return the passage of a cell that holds text, or None for an image or a reading."""
    if isinstance(cell, str) and ("\n" in cell.strip() or not names_image(cell)):
        return Passage(cell)
    return cell if isinstance(cell, Passage) else None


def _checked_reviser(adapted: object) -> object:
    if not isinstance(adapted, Reviser):
        raise BreachError("study must give a Reviser")
    return adapted


def checked_changes(text: str, changes: Sequence[Change]) -> list[Change]:
    listed, done = list(changes), 0
    for start, end, after, confidence, *_ in listed:
        if not (done <= start < end <= len(text) and 0 <= confidence <= 1 + 1e-9):
            raise BreachError("changes must be in order, not overlap, and have a confidence from 0 to 1")
        if after.count("\n") != text.count("\n", start, end):
            raise BreachError("a change must keep the line breaks")
        done = end
    return listed


def _result(passage: Passage, changes: Sequence[Change], doubt: str | None) -> FieldResult:
    text, lines = passage.text, {line[:2] for line in passage.lines}
    revisions = tuple(
        Revision(start, end, text[start:end], after, rounded(confidence), "review" if own else "accepted", own)
        for start, end, after, confidence, own, _ in changes
        if own or after != text[start:end] or (start, end) in lines
    )
    confidence = rounded(prod(each.confidence for each in revisions))
    value = apply_changes(text, changes)
    rivals = changes[0].rivals if lines == {(0, len(text))} == {change[:2] for change in changes} else ()
    others = tuple(Alternative(rival, own) for rival, chance in rivals if (own := rounded(chance)))
    return FieldResult(text, value, confidence, "review" if doubt else "accepted", doubt, others, revisions)
