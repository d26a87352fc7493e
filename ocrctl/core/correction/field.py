"""One field's plugins, and the way from a cell to its result."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ocrctl.core.base import limits
from ocrctl.core.base.errors import BreachError, InputError, OcrctlError, PluginError
from ocrctl.core.contracts.lattice import Lattice
from ocrctl.core.contracts.protocols import Candidate, ErrorModel
from ocrctl.core.contracts.reading import Reading
from ocrctl.core.contracts.records import Alternative, FieldResult, Status, failed
from ocrctl.core.correction.calibration import Calibration
from ocrctl.core.correction.recognition import Recognition
from ocrctl.core.host.manager import Choice
from ocrctl.core.io.cells import Exact, image_in, parse_cell, tidy
from ocrctl.core.wfst.constraint import Constraint
from ocrctl.core.wfst.search.composer import Composer

DIGITS = 5  # of a confidence
CERTAIN = 1.0  # the confidence of an exact value, which no reading reaches
STORED = "a stored value, but"  # how the reason starts when one goes to review
_SUREST = 1 - 10**-DIGITS


class Field:
    """What a postprocessor may use of the field that it works for."""

    def __init__(self, name: str, error_model: ErrorModel, constraint: Constraint) -> None:
        self.name = name
        self.error_model = error_model
        self.constraint = constraint

    @cached_property
    def composer(self) -> Composer:
        """The search under this field's error model and constraint."""
        return Composer(self.error_model, self.constraint)


class Corrector:
    """Runs a field's plugins. Its results are not gated yet: `accepted` means only that nothing speaks against it."""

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
        """Build now what would otherwise wait for the first cell that needs it."""
        _ = self.recognition
        self.candidates(Lattice.from_text("0"))

    def correct(self, cell: Any, folder: Path) -> FieldResult:
        """The result for one cell. Whatever goes wrong with it becomes the status `error`."""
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
                found: Sequence[Candidate] = [Candidate(reading.text, self._chance_as_read(read, cost), reading.doubt)]
                calibration = self._calibrations[False]
                return to_result(reading.text, calibration.apply(found, read, cost) if calibration else found)
            return to_result(read, self.candidates(self.lattice(reading)))
        except OcrctlError as error:
            return failed(reading.text if reading else cell, str(error))

    def check(self, text: str) -> FieldResult:
        """The result for an exact value. It stays as it is, and goes to review only if the field cannot hold it."""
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
        """Some cells, each given with its folder, with readings in the place of the images that could be read.

        A recognizer that cannot be built is the profile's fault and not a cell's, so that is raised.
        """
        images = {place: image for place, cell in enumerate(cells) if (image := image_in(*cell)) is not None}
        read = [cell for cell, _ in cells]
        if images and self.recognition:
            places = list(images)
            for number, reading in self.recognition.read_all(list(images.values())).items():
                read[places[number]] = reading
        return read

    def lattice(self, reading: Reading) -> Lattice:
        """From the first hypothesis builder that can use the reading, or else from its text."""
        text = tidy(reading.text)
        if len(text) > limits.FIELD_LENGTH:
            raise InputError(f"{len(text):,} characters; the limit for a field is {limits.FIELD_LENGTH:,}")
        if text != reading.text:
            reading = replace(reading, text=text)
        built = (own for build in self._builders if (own := build(reading)) is not None)
        lattice: Lattice = next(built, None) or Lattice.from_text(text)
        if reading.recognized or reading.doubt:
            return replace(lattice, recognized=reading.recognized, doubt=reading.doubt)
        return lattice

    def candidates(self, lattice: Lattice) -> Sequence[Candidate]:
        """The candidates after the whole chain of postprocessors."""
        text = tidy(lattice.text)
        found: Sequence[Candidate] = [Candidate(text, self._chance_as_read(text, lattice.cost))]
        for process in self._postprocessors:
            found = process(lattice, found, self.field)
        found = doubted(found, lattice.doubt)
        calibration = self._calibrations[lattice.recognized]
        return calibration.apply(found, text, lattice.cost) if calibration else found

    def _chance_as_read(self, text: str, lattice_cost: float) -> float:
        return math.exp(-max(lattice_cost, 0)) * math.prod(map(self.field.error_model.probability, text, text))

    @cached_property
    def recognition(self) -> Recognition | None:
        """Built on the first image, since a recognizer is slow to load and text does not need one."""
        chosen = self._chosen
        return Recognition(chosen["preprocessors"], chosen["recognizer"][0]) if chosen["recognizer"] else None


def is_exact(result: FieldResult) -> bool:
    """Whether a result is for a value that must not be corrected."""
    return result.confidence == CERTAIN or (result.reason or "").startswith(STORED)


def unread(reading: Reading) -> FieldResult:
    """The result for a reading with no text: a blank field, or marks that a person should see."""
    return FieldResult("", "", 0.0, "review" if reading.doubt else "empty", reading.doubt)


def doubted(candidates: Sequence[Candidate], doubt: str | None) -> Sequence[Candidate]:
    """The candidates under a recognizer's doubt: as likely as not, the reading then stands for nothing."""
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
    """The ungated result for some candidates, the best first."""
    if not candidates:
        return FieldResult(read, read, 0.0, "review", "no candidate was found")
    best, *rest = candidates
    rivals = tuple(Alternative(each.value, own) for each in rest if (own := round(each.confidence, DIGITS)))
    status: Status = "review" if best.doubt else "accepted"
    return FieldResult(read, best.value, rounded(best.confidence), status, best.doubt, rivals)


def rounded(confidence: float) -> float:
    """A confidence as results give it: never quite certain."""
    return min(round(float(confidence), DIGITS), _SUREST)
