"""From a field's images to its readings, many at a call."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ocrctl.core.contracts import Image
from ocrctl.core.errors import BreachError, InputError, OcrctlError, PluginError
from ocrctl.core.host import Choice
from ocrctl.core.images import load_image
from ocrctl.core.reading import Reading

BATCH, BATCH_PIXELS = 32, 8_000_000  # a batch ends at whichever it reaches first


class Recognition:
    """A field's preprocessors and recognizer, built."""

    def __init__(self, preprocessors: Sequence[Choice], recognizer: Choice) -> None:
        self._preprocessors: list[Callable[..., Any]] = [choice.guarded(_grey) for choice in preprocessors]
        self._recognize, self._name = recognizer.guarded(), recognizer.entry

    def read(self, source: "Path | Image") -> Reading:
        """The reading of one image. An error names its file."""
        image = load_image(source) if isinstance(source, Path) else source
        try:
            return self._readings([self._prepared(image)])[0]
        except (InputError, PluginError) as error:
            raise type(error)(f"{source.name}: {error}" if isinstance(source, Path) else str(error)) from error

    def read_all(self, sources: Sequence["Path | Image"]) -> dict[int, Reading]:
        """Readings by place. It leaves out an image that fails, or whose batch does: `read` then tells which."""
        readings: dict[int, Reading] = {}
        for batch in self._batches(sources):
            with suppress(OcrctlError):
                readings.update(zip(batch, self._readings(list(batch.values())), strict=True))
        return readings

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
        found = self._recognize(images)
        if not isinstance(found, Sequence) or [isinstance(each, Reading) for each in found] != [True] * len(images):
            raise PluginError(f"{self._name} did not give one Reading for each image")
        return [replace(reading, recognized=True) for reading in found]


def _grey(image: object) -> object:
    if getattr(image, "ndim", None) != 2:
        raise BreachError("it must give a grey image")
    return image
