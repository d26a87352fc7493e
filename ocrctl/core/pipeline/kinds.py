"""The two kinds of field, short values and running text, behind one interface.

The profile key `running` is read here alone. `Plan.kind` gives a column's kind, and `kind_of` that of a result whose
profile is not at hand. A layer with strategies of its own (input, scoring, review) looks them up by kind, once.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from ocrctl.core.contracts.lattice import Lattice
from ocrctl.core.contracts.passages import Passage
from ocrctl.core.contracts.protocols import Candidate
from ocrctl.core.contracts.records import FieldResult, Revision
from ocrctl.core.contracts.summary import FieldSummary
from ocrctl.core.pipeline.gate import gate, is_changed, is_eligible
from ocrctl.core.profiles.settings import Settings

if TYPE_CHECKING:
    from ocrctl.core.correction.field import Corrector
    from ocrctl.core.correction.text.corrector import RunningCorrector
    from ocrctl.core.pipeline.plan import Plan

Locator = Callable[[int], str]
"""Describes where a character offset lies, such as "line 3, notes, character 12"."""


class FieldKind(ABC):
    """Everything that differs between the kinds. Only `corrector` builds plugins."""

    @abstractmethod
    def corrector(self, plan: "Plan", field: str) -> "Corrector":
        """Build the corrector of a field."""

    @abstractmethod
    def passage(self, cell: Any) -> Passage | None:
        """Return the text in a cell that the field's revisers can adapt to, if any."""

    @abstractmethod
    def adapted(self, corrector: "Corrector", passages: Sequence[Passage]) -> "Corrector":
        """Return a field's corrector, adapted to the first passages of a run."""

    @abstractmethod
    def deferred_candidates(self, corrector: "Corrector", lattice: Lattice) -> Callable[[], Sequence[Candidate]] | None:
        """Return a function that computes the n-best candidates, or None if the postprocessors rank none."""

    @abstractmethod
    def literal(self, text: str) -> Passage | None:
        """Return a cell that holds this text even if it looks like an image's name, or None if there is none."""

    @abstractmethod
    def gate(self, result: FieldResult, threshold: float, floor: float) -> FieldResult:
        """Send to review whatever in an ungated result is less confident than the threshold.

        A change must also reach the floor, which is `Plan.change_floor`.
        """

    @abstractmethod
    def confidences(self, result: FieldResult, floor: float) -> Iterable[float]:
        """Return the confidences that an ungated result contributes to its batch's threshold."""

    @abstractmethod
    def count(self, summary: FieldSummary, result: FieldResult) -> None:
        """Add a gated result to its column's summary."""

    @abstractmethod
    def revisions(self, result: FieldResult) -> tuple[Revision, ...]:
        """Return the changes that turn the reading into the value."""

    @abstractmethod
    def locator(self, cell: str, in_document: Locator | None) -> Locator:
        """Return what locates the changes, given the location of the cell and the locator of its document, if any."""


class ShortValue(FieldKind):
    """A form field such as a name or a date, which is corrected and gated as a whole."""

    def corrector(self, plan: "Plan", field: str) -> "Corrector":
        from ocrctl.core.correction.field import Corrector  # numba is slow to import

        calibrations = plan.calibration(field, "calibration"), plan.calibration(field, "image_calibration")
        return Corrector(field, plan.plugins(field), *calibrations)

    def passage(self, cell: Any) -> None:
        return None

    def adapted(self, corrector: "Corrector", passages: Sequence[Passage]) -> "Corrector":
        return corrector

    def deferred_candidates(self, corrector: "Corrector", lattice: Lattice) -> Callable[[], Sequence[Candidate]]:
        return partial(corrector.candidates, lattice)

    def literal(self, text: str) -> None:
        return None

    def gate(self, result: FieldResult, threshold: float, floor: float) -> FieldResult:
        return gate(result, threshold, floor)

    def confidences(self, result: FieldResult, floor: float) -> Iterable[float]:
        """Leave out exact values (confidence 1), which must not earn the readings a larger error budget."""
        return (result.confidence,) if is_eligible(result, floor) and result.confidence < 1 else ()

    def count(self, summary: FieldSummary, result: FieldResult) -> None:
        _count(summary, result)

    def revisions(self, result: FieldResult) -> tuple[Revision, ...]:
        read, value, confidence, status, reason = result[:5]
        return () if value == read else (Revision(0, len(read), read, value, confidence, status, reason),)

    def locator(self, cell: str, in_document: Locator | None) -> Locator:
        return lambda _: cell


class RunningText(FieldKind):
    """A passage, which is corrected by local changes. Each change is gated on its own."""

    def corrector(self, plan: "Plan", field: str) -> "Corrector":
        from ocrctl.core.correction.text.corrector import RunningCorrector  # numba is slow to import

        return RunningCorrector(field, plan.plugins(field))

    def passage(self, cell: Any) -> Passage | None:
        from ocrctl.core.correction.text.corrector import text_in

        return text_in(cell)

    def adapted(self, corrector: "Corrector", passages: Sequence[Passage]) -> "Corrector":
        return cast("RunningCorrector", corrector).adapted(passages)

    def deferred_candidates(self, corrector: "Corrector", lattice: Lattice) -> None:
        return None

    def literal(self, text: str) -> Passage:
        return Passage(text)

    def gate(self, result: FieldResult, threshold: float, floor: float) -> FieldResult:
        changes = tuple(gate(each, threshold, floor) for each in self.revisions(result))
        doubtful = sum(each.status == "review" for each in changes)
        if doubtful and result.status == "accepted":
            result = result._replace(status="review", reason=f"changes in doubt: {doubtful:,} of {len(changes):,}")
        return result._replace(changes=changes)

    def confidences(self, result: FieldResult, floor: float) -> Iterable[float]:
        return [each.confidence for each in self.revisions(result) if is_eligible(each, floor)]

    def count(self, summary: FieldSummary, result: FieldResult) -> None:
        _count(summary, result)
        summary.changes = summary.changes or FieldSummary()
        for each in self.revisions(result):
            _count(summary.changes, each)

    def revisions(self, result: FieldResult) -> tuple[Revision, ...]:
        return result.changes or ()

    def locator(self, cell: str, in_document: Locator | None) -> Locator:
        return in_document or (lambda offset: f"{cell}, character {offset + 1}")


SHORT_VALUE: FieldKind = ShortValue()
RUNNING_TEXT: FieldKind = RunningText()


def declared_kind(settings: Settings) -> FieldKind:
    """Return the kind that a field's settings ask for."""
    return RUNNING_TEXT if settings.get("running") else SHORT_VALUE


def kind_of(result: FieldResult) -> FieldKind:
    """Return the kind of a result. Text that could not be read has no changes, and counts as one value."""
    return SHORT_VALUE if result.changes is None else RUNNING_TEXT


def _count(summary: FieldSummary, judged: FieldResult | Revision) -> None:
    summary.changed += is_changed(judged)
    vars(summary)[judged.status] += 1
    if judged.status == "accepted":
        summary.expected_errors += 1 - judged.confidence
    if judged.status in ("accepted", "review"):
        summary.doubt += 1 - judged.confidence
