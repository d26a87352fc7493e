"""Run a field's preprocessors and recognizer on images, in batches."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ocrctl.core.base.errors import BreachError, InputError, OcrctlError, PluginError
from ocrctl.core.contracts.protocols import Image
from ocrctl.core.contracts.reading import Reading
from ocrctl.core.contracts.records import Corners
from ocrctl.core.contracts.validation import check_reading
from ocrctl.core.host.manager import Choice
from ocrctl.core.io.images import load_image

BATCH, BATCH_PIXELS = 32, 8_000_000  # a batch ends at whichever it reaches first


class Recognition:
    """A field's preprocessors and recognizer, built."""

    def __init__(self, preprocessors: Sequence[Choice], recognizer: Choice) -> None:
        self._preprocessors: list[Callable[..., Any]] = [choice.guarded(_grey) for choice in preprocessors]
        self._recognize, self._name = recognizer.guarded(_checked), recognizer.entry

    def read(self, source: "Path | Image") -> Reading:
        """Return the reading of one image. An error names its file."""
        image = load_image(source) if isinstance(source, Path) else source
        try:
            return self._readings([self._prepared(image)])[0]
        except (InputError, PluginError) as error:
            raise type(error)(f"{source.name}: {error}" if isinstance(source, Path) else str(error)) from error

    def read_all(self, sources: Sequence["Path | Image"]) -> dict[int, Reading]:
        """Return readings by index. One that fails, or whose batch does, is left out: `read` gives its error."""
        readings: dict[int, Reading] = {}
        for batch in self._batches(sources):
            with suppress(OcrctlError):
                readings.update(zip(batch, self._readings(list(batch.values())), strict=True))
        return readings

    def locate_lines(self, image: Image) -> tuple[Image, list[tuple[str, Corners]]]:
        """Return the preprocessed image, and the text and corners of each line that the recognizer finds in it."""
        (reading,) = self._recognized([prepared := self._prepared(image)])
        return prepared, list(zip(_lines(reading), _corners(reading), strict=False))

    def _batches(self, sources: Sequence["Path | Image"]) -> Iterator[dict[int, Image]]:
        batch: dict[int, Image] = {}
        for place, source in enumerate(sources):
            with suppress(OcrctlError):
                batch[place] = self._prepared(load_image(source) if isinstance(source, Path) else source)
            if len(batch) == BATCH or sum(image.size for image in batch.values()) >= BATCH_PIXELS:
                yield batch
                batch = {}
        if batch:
            yield batch

    def _prepared(self, image: Image) -> Image:
        for preprocess in self._preprocessors:
            image = preprocess(image)
        return image

    def _readings(self, images: Sequence[Image]) -> list[Reading]:
        """Recognize a batch. Corners are dropped after any preprocessor, which may have moved the lines."""
        return [
            replace(reading, recognized=True, line_corners=() if self._preprocessors else _corners(reading))
            for reading in self._recognized(images)
        ]

    def _recognized(self, images: Sequence[Image]) -> Sequence[Reading]:
        found: Sequence[Reading] = self._recognize(images)
        if not isinstance(found, Sequence) or [isinstance(each, Reading) for each in found] != [True] * len(images):
            raise PluginError(f"{self._name} did not give one Reading for each image")
        return found


def _checked(found: object) -> object:
    for reading in found if isinstance(found, Sequence) else ():
        if isinstance(reading, Reading):
            try:
                check_reading(reading)
            except BreachError as error:
                raise BreachError(f"in its Reading, {error}") from None
    return found


def _lines(reading: Reading) -> list[str]:
    return [line for line in reading.text.split("\n") if line.strip()]


def _corners(reading: Reading) -> tuple[Corners, ...]:
    """Return the lines' corners in whole pixels, or none unless there are four for each line."""
    with suppress(TypeError, ValueError, OverflowError):
        lines = tuple(tuple((round(float(x)), round(float(y))) for x, y in line) for line in reading.line_corners)
        if lines and list(map(len, lines)) == [4] * len(_lines(reading)):
            return lines
    return ()


def _grey(image: object) -> object:
    if getattr(image, "ndim", None) != 2:
        raise BreachError("it must give a grey image")
    return image
