"""One field's plugins, and the way from a cell to its result."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, cast

from ocrctl.core import limits
from ocrctl.core.calibration import Calibration
from ocrctl.core.cells import parse_cell, tidy
from ocrctl.core.constraint import Constraint
from ocrctl.core.contracts import Candidate, ErrorModel
from ocrctl.core.errors import InputError, OcrctlError, PluginError
from ocrctl.core.host import Choice
from ocrctl.core.images import load_image
from ocrctl.core.lattice import Lattice
from ocrctl.core.reading import Reading
from ocrctl.core.records import Alternative, FieldResult, failed
from ocrctl.core.search.composer import Composer

DIGITS = 5  # of a confidence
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

    def __init__(self, name: str, chosen: Mapping[str, Sequence[Choice]], calibration: Calibration | None) -> None:
        self._calibration = calibration
        self._chosen = chosen
        self._builders = self._stages("hypotheses")
        self._postprocessors = self._stages("postprocessors")
        self.field = Field(name, chosen["error_model"][0].build(), chosen["constraint"][0].build())
        if not isinstance(self.field.constraint, Constraint):
            raise PluginError(f"{chosen['constraint'][0].entry} did not build a Constraint")

    def load(self) -> None:
        """Build now what would otherwise wait for the first cell that needs it."""
        _ = self._readers
        self.candidates(Lattice.from_text("0"))

    def correct(self, cell: Any, folder: Path) -> FieldResult:
        """The result for one cell. Whatever goes wrong with it becomes the status `error`."""
        reading = None
        try:
            reading = self.read(cell, folder)
            read = tidy(reading.text)
            if not read:
                return FieldResult("", "", 0.0, "empty")
            if not self._postprocessors:
                cost = 0.0 if reading.alternatives is None and reading.ctc is None else self.lattice(reading).cost
                found = [Candidate(reading.text, self._chance_as_read(read, cost))]
                return to_result(reading.text, self._calibrated(found, read, cost))
            return to_result(read, self.candidates(self.lattice(reading)))
        except OcrctlError as error:
            return failed(reading.text if reading else cell, str(error))

    def read(self, cell: Any, folder: Path) -> Reading:
        content = parse_cell(cell, folder)
        if isinstance(content, Reading):
            return content
        if not self._chosen["recognizer"]:
            raise InputError(f"the cell names an image, but fields.{self.field.name} has no recognizer")
        *preprocessors, recognizer = self._readers
        image = load_image(content)
        for preprocess in preprocessors:
            image = preprocess(image)
        match recognizer([image]):
            case [Reading() as reading]:
                return reading
        raise PluginError(f"{self._chosen['recognizer'][0].entry} did not give one Reading for each image")

    def lattice(self, reading: Reading) -> Lattice:
        """From the first hypothesis builder that can use the reading, or else from its text."""
        text = tidy(reading.text)
        if len(text) > limits.FIELD_LENGTH:
            raise InputError(f"{len(text):,} characters; the limit for a field is {limits.FIELD_LENGTH:,}")
        if text != reading.text:
            reading = replace(reading, text=text)
        for build in self._builders:
            if (lattice := build(reading)) is not None:
                return cast(Lattice, lattice)
        return Lattice.from_text(text)

    def candidates(self, lattice: Lattice) -> Sequence[Candidate]:
        """The candidates after the whole chain of postprocessors."""
        text = tidy(lattice.text)
        found: Sequence[Candidate] = [Candidate(text, self._chance_as_read(text, lattice.cost))]
        for process in self._postprocessors:
            found = process(lattice, found, self.field)
        return self._calibrated(found, text, lattice.cost)

    def _calibrated(self, found: Sequence[Candidate], read: str, lattice_cost: float) -> Sequence[Candidate]:
        return self._calibration.apply(found, read, lattice_cost) if self._calibration else found

    def _chance_as_read(self, text: str, lattice_cost: float) -> float:
        return math.exp(-max(lattice_cost, 0)) * math.prod(map(self.field.error_model.probability, text, text))

    @cached_property
    def _readers(self) -> list[Callable[..., Any]]:
        """Built on the first image, since a recognizer is slow to load and text does not need one."""
        return self._stages("preprocessors") + self._stages("recognizer")

    def _stages(self, key: str) -> list[Callable[..., Any]]:
        return [_guarded(choice, _checked if key == "postprocessors" else None) for choice in self._chosen[key]]


def _guarded(choice: Choice, check: Callable[[Any], Any] | None) -> Callable[..., Any]:
    """A built plugin whose failures name it. They do not quote its message, which may hold a field's value."""
    plugin = choice.build()

    def call(*arguments: Any) -> Any:
        try:
            return check(plugin(*arguments)) if check else plugin(*arguments)
        except OcrctlError:
            raise
        except Exception as error:
            raise PluginError(f"{choice.entry} failed with {type(error).__name__}") from error

    return call


def _checked(candidates: Sequence[Candidate]) -> list[Candidate]:
    listed = list(candidates)
    if not all(isinstance(each.value, str) and 0 <= each.confidence <= 1 + 1e-9 for each in listed):
        raise ValueError("a candidate needs text and a confidence from 0 to 1")
    return listed


def to_result(read: str, candidates: Sequence[Candidate]) -> FieldResult:
    """The ungated result for some candidates, the best first."""
    if not candidates:
        return FieldResult(read, read, 0.0, "review", "no candidate was found")
    best, *rest = candidates
    rivals = tuple(Alternative(each.value, rounded) for each in rest if (rounded := round(each.confidence, DIGITS)))
    confidence = min(round(float(best.confidence), DIGITS), _SUREST)
    return FieldResult(read, best.value, confidence, "review" if best.doubt else "accepted", best.doubt, rivals)
