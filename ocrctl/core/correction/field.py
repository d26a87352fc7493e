"""Correct one short field: read the cell, build its lattice, run the postprocessors, and calibrate."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from ocrctl.core.base import limits
from ocrctl.core.base.errors import BreachError, InputError, OcrctlError, PluginError
from ocrctl.core.contracts.lattice import Lattice
from ocrctl.core.contracts.protocols import Candidate, ErrorModel
from ocrctl.core.contracts.reading import Reading
from ocrctl.core.contracts.records import Alternative, FieldResult, Status, failed
from ocrctl.core.correction.calibration import Calibration
from ocrctl.core.correction.engine_confidence import (
    character_confidences,
    discounted,
    overall_confidence,
    with_misreadings,
)
from ocrctl.core.correction.lookalikes import with_restored_letters
from ocrctl.core.correction.recognition import Recognition
from ocrctl.core.host.manager import Choice
from ocrctl.core.io.cells import Exact, image_in, parse_cell, tidy
from ocrctl.core.wfst.constraint import Constraint
from ocrctl.core.wfst.search.composer import Composer, Matches, SearchSettings

DIGITS = 5  # of a confidence
CERTAIN = 1.0  # the confidence of an exact value, which no reading reaches
STORED = "a stored value, but"  # how the reason starts when one goes to review
_SUREST = 1 - 10**-DIGITS


class Field:
    """The context that a postprocessor is given.

    Attributes:
        name: The field's name in the profile.
        error_model: Its `ErrorModel`.
        constraint: Its `Constraint`.
    """

    def __init__(self, name: str, error_model: ErrorModel, constraint: Constraint) -> None:
        self.name = name
        self.error_model = error_model
        self.constraint = constraint

    @cached_property
    def composer(self) -> Composer:
        """The search under this field's error model and constraint. It heeds a lattice's `character_confidences`."""
        return _FieldComposer(self.error_model, self.constraint)


class _FieldComposer(Composer):
    """A search in which edits are cheaper where the engine's confidence is low."""

    def __init__(self, error_model: ErrorModel, constraint: Constraint) -> None:
        super().__init__(error_model, constraint)
        self._misreadings = partial(with_misreadings, error_model=error_model, alphabet=constraint.acceptor.alphabet)

    def search(self, lattice: Lattice, n: int, settings: SearchSettings, ceiling: float = math.inf) -> Matches:
        return super().search(self._misreadings(lattice), n, settings, ceiling)


class Corrector:
    """Runs a field's plugins. Results are not gated yet: `accepted` means only that there is no reason for review."""

    def __init__(
        self,
        name: str,
        chosen: Mapping[str, Sequence[Choice]],
        calibration: Calibration | None = None,
        image_calibration: Calibration | None = None,
    ) -> None:
        self._calibrations = calibration, image_calibration
        self._chosen = chosen
        self._builders = [choice.guarded(_lattice_or_none) for choice in chosen["hypotheses"]]
        self._built = [choice.build() for choice in chosen["postprocessors"]]
        self._postprocessors = [
            choice.guard(plugin, _checked) for choice, plugin in zip(chosen["postprocessors"], self._built, strict=True)
        ]
        self.field = Field(name, chosen["error_model"][0].build(), chosen["constraint"][0].build())
        if not isinstance(self.field.constraint, Constraint):
            raise PluginError(f"{chosen['constraint'][0].entry} did not build a Constraint")

    def load(self) -> None:
        """Build everything that is otherwise built lazily, on the first cell."""
        _ = self.recognition
        self.candidates(Lattice.from_text("0"))

    def correct(self, cell: Any, folder: Path) -> FieldResult:
        """Return the result for one cell. Any failure becomes the status `error`."""
        if isinstance(cell, Exact):
            return self.check(str(cell))
        reading = None
        try:
            reading = self.read(cell, folder)
            read = tidy(reading.text)
            if not read:
                return unread(reading)
            if not self._postprocessors and not reading.recognized:
                cost = 0.0 if reading.alternatives is None and reading.ctc is None else self.lattice(reading).cost
                confidence = overall_confidence(reading)
                found = [Candidate(reading.text, self._probability_as_read(read, cost, confidence), reading.doubt)]
                return to_result(reading.text, _calibrated(found, self._calibrations[False], read, cost, confidence))
            return to_result(read, self.candidates(self.lattice(reading)))
        except OcrctlError as error:
            return failed(reading.text if reading else cell, str(error))

    def check(self, text: str) -> FieldResult:
        """Return the result for an exact value: unchanged, and for review only if the constraint rejects it."""
        try:
            found = self.candidates(self.lattice(Reading(text)))
        except OcrctlError as error:
            return failed(text, str(error))
        constraint = self.field.constraint
        invalid = f"not {constraint.description}"
        same = next((each for each in found if constraint.key(each.value) == constraint.key(text)), None)
        if same and same.doubt != invalid:
            return FieldResult(text, text, CERTAIN, "accepted")
        confidence = rounded(same.confidence) if same else 0.0
        return FieldResult(text, text, confidence, "review", f"{STORED} {invalid}")

    def read(self, cell: Any, folder: Path) -> Reading:
        content = parse_cell(cell, folder)
        if isinstance(content, Reading):
            return content
        if not self.recognition:
            raise InputError(f"the cell names an image, but fields.{self.field.name} has no recognizer")
        return self.recognition.read(content)

    def read_images(self, cells: Sequence[tuple[Any, Path]]) -> list[Any]:
        """Return the cells, given as `(cell, folder)`, with each readable image replaced by its reading.

        A recognizer that cannot be built is the profile's fault and not a cell's, so that error is raised.
        """
        images = {place: image for place, cell in enumerate(cells) if (image := image_in(*cell)) is not None}
        read = [cell for cell, _ in cells]
        if images and self.recognition:
            places = list(images)
            for number, reading in self.recognition.read_all(list(images.values())).items():
                read[places[number]] = reading
        return read

    def lattice(self, reading: Reading) -> Lattice:
        """Return the lattice from the first hypothesis builder that can use the reading, or else from its text."""
        text = tidy(reading.text)
        if len(text) > limits.FIELD_LENGTH:
            raise InputError(f"{len(text):,} characters; the limit for a field is {limits.FIELD_LENGTH:,}")
        confidence = overall_confidence(reading)
        scores = () if confidence is None else character_confidences(reading)
        if text != reading.text:
            reading = replace(reading, text=text, character_confidences=scores or None)
        reading = with_restored_letters(reading, self.field.constraint)
        text = reading.text
        built = (own for build in self._builders if (own := build(reading)) is not None)
        lattice: Lattice = next(built, None) or Lattice.from_text(text)
        if confidence is not None:
            is_one_path = lattice.text == text and len(lattice.arcs) == len(text) == len(scores)
            lattice = replace(lattice, confidence=confidence, character_confidences=scores if is_one_path else ())
        if reading.recognized or reading.doubt:
            return replace(lattice, recognized=reading.recognized, doubt=reading.doubt)
        return lattice

    def candidates(self, lattice: Lattice) -> Sequence[Candidate]:
        """Run the chain of postprocessors, and return the calibrated candidates."""
        text = tidy(lattice.text)
        found: Sequence[Candidate] = [
            Candidate(text, self._probability_as_read(text, lattice.cost, lattice.confidence))
        ]
        for process in self._postprocessors:
            found = process(lattice, found, self.field)
        found = doubted(found, lattice.doubt)
        return _calibrated(found, self._calibrations[lattice.recognized], text, lattice.cost, lattice.confidence)

    def after_group(self, lattice: Lattice, candidates: Sequence[Candidate]) -> Sequence[Candidate]:
        """Pass a group's candidates through the postprocessors whose `follows_groups` is true."""
        for plugin, process in zip(self._built, self._postprocessors, strict=True):
            if getattr(plugin, "follows_groups", False):
                candidates = process(lattice, candidates, self.field)
        return candidates

    def _probability_as_read(self, text: str, lattice_cost: float, confidence: float | None) -> float:
        chance = math.exp(-max(lattice_cost, 0)) * math.prod(map(self.field.error_model.probability, text, text))
        return chance if confidence is None else min(chance, confidence)

    @cached_property
    def recognition(self) -> Recognition | None:
        """Built on the first image, since a recognizer is slow to load and text does not need one."""
        chosen = self._chosen
        return Recognition(chosen["preprocessors"], chosen["recognizer"][0]) if chosen["recognizer"] else None


def _calibrated(
    found: Sequence[Candidate], calibration: Calibration | None, read: str, cost: float, confidence: float | None
) -> Sequence[Candidate]:
    """Apply the engine's confidence and the calibration. One that was fitted without such scores cannot undo them."""
    if calibration is None:
        return discounted(found, confidence)
    if calibration.engine_weights:
        return calibration.apply(discounted(found, confidence), read, cost, confidence)
    return discounted(calibration.apply(found, read, cost), confidence)


def is_exact(result: FieldResult) -> bool:
    """Tell whether a result is for a value that must not be corrected."""
    return result.confidence == CERTAIN or (result.reason or "").startswith(STORED)


def unread(reading: Reading) -> FieldResult:
    """Return the result for a reading with no text: a blank field, or marks that a person should see."""
    return FieldResult("", "", 0.0, "review" if reading.doubt else "empty", reading.doubt)


def doubted(candidates: Sequence[Candidate], doubt: str | None) -> Sequence[Candidate]:
    """Apply a recognizer's reason for review, which halves each confidence: the reading may well be spurious."""
    return [Candidate(each.value, each.confidence / 2, doubt) for each in candidates] if doubt else candidates


def _lattice_or_none(made: object) -> object:
    if made is not None and not isinstance(made, Lattice):
        raise BreachError("it must give a Lattice or None")
    return made


def _checked(candidates: Sequence[Candidate]) -> list[Candidate]:
    listed = list(candidates) if isinstance(candidates, Iterable) else None
    if listed is None or not all(isinstance(each, Candidate) for each in listed):
        raise BreachError("it must give a list of Candidates")
    if not all(isinstance(each.value, str) and 0 <= each.confidence <= 1 + 1e-9 for each in listed):
        raise BreachError("a candidate needs text and a confidence from 0 to 1")
    return listed


def to_result(read: str, candidates: Sequence[Candidate]) -> FieldResult:
    """Return the ungated result for an n-best list."""
    if not candidates:
        return FieldResult(read, read, 0.0, "review", "no candidate was found")
    best, *rest = candidates
    others = tuple(Alternative(each.value, own) for each in rest if (own := round(each.confidence, DIGITS)))
    status: Status = "review" if best.doubt else "accepted"
    return FieldResult(read, best.value, rounded(best.confidence), status, best.doubt, others)


def rounded(confidence: float) -> float:
    """Round a confidence for the results, and keep it under 1."""
    return min(round(float(confidence), DIGITS), _SUREST)
