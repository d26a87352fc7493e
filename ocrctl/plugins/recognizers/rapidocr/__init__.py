"""RapidOCR's PP-OCR models, for print: it finds the lines of a box or a page, and gives their CTC frames."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from pydantic import BeforeValidator

from ocrctl import PluginOptions, ProfilePath, Reading, Recognizer

if TYPE_CHECKING:
    from numpy.typing import NDArray

UNREAD = "it has marks that could not be read"


def _in_folder(written: object) -> object:
    """A folder stands for the one `.onnx` file in it."""
    if not isinstance(written, str | Path):
        return written
    folder = getattr(written, "folder", Path()) / os.path.expanduser(written)  # noqa: PTH111 (it never raises)
    if not folder.is_dir():
        return written
    models = sorted(folder.glob("*.onnx"))
    if len(models) != 1:
        raise ValueError(f"expected one .onnx file in {folder}, and found {len(models)}; name the recognition model")
    return models[0].absolute()


class Options(PluginOptions):
    model: Annotated[ProfilePath, BeforeValidator(_in_folder)] | None = None
    """Another PP-OCR recognition model: an ONNX file, or a folder with one and its `inference.yml`."""
    characters: Literal["latin", "all"] = "latin"
    """Which of the model's characters may be read."""
    layout: Literal["auto", "line", "page"] = "auto"
    """What each image holds: one line, or any number of them, which may be in columns."""


class RapidOcr:
    """Reads each image as one line, or finds its lines first."""

    def __init__(self, options: Options) -> None:
        # Running text names this plugin, but only an image needs OpenCV and onnxruntime.
        from ocrctl.toolkit.vision._ppocr import load_engine

        self._engine, self._layout = load_engine(options.model, latin=options.characters == "latin"), options.layout
        self._classes = (*self._engine.classes, "\n")

    def __call__(self, images: Sequence["NDArray[np.uint8]"], /) -> list[Reading]:
        return list(map(self._read, images))

    def _read(self, image: "NDArray[np.uint8]") -> Reading:
        from ocrctl.plugins.recognizers.rapidocr.detection import find_rows
        from ocrctl.toolkit.vision._ink import upright_tones
        from ocrctl.toolkit.vision._line_layout import extent_of

        if (extent := extent_of(image)) is None:
            return Reading("")
        image = upright_tones(image)
        is_line = self._layout == "line" or (self._layout == "auto" and extent.is_one_line)
        rows = ([] if is_line else find_rows(image)) or [([extent.cropped(image)], extent.corners)]
        lines = [(self._joined(parts, " "), corners) for row, corners in rows if (parts := self._read_row(row))]
        if not lines:
            return Reading("", doubt=UNREAD)
        frames = self._joined([own for own, _ in lines], "\n")
        text = "\n".join(" ".join(line.split()) for line in self._text(frames).split("\n"))
        return Reading(text, ctc=frames, classes=self._classes, line_corners=[corners for _, corners in lines])

    def _read_row(self, row: Sequence["NDArray[np.uint8]"]) -> list["NDArray[np.float64]"]:
        from ocrctl.toolkit.vision._ppocr import scaled_line

        parts = (np.pad(self._engine(scaled_line(part)).frames, ((0, 0), (0, 1))) for part in row)
        return [frames for frames in parts if self._text(frames).strip()]

    def _joined(self, parts: Sequence["NDArray[np.float64]"], separator: str) -> "NDArray[np.float64]":
        between = np.zeros((1, len(self._classes)))
        between[0, self._classes.index(separator)] = 1
        return np.concatenate([each for part in parts for each in (between, part)][1:])

    def _text(self, frames: "NDArray[np.float64]") -> str:
        best = frames.argmax(axis=1)
        return "".join(self._classes[column] for column in best[np.diff(best, prepend=-1) != 0])


def build(options: Options) -> Recognizer:
    return RapidOcr(options)
