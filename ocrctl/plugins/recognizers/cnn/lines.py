"""Read a cursive line, or a page of them, with a CTC network."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ocrctl import ModelView, Reading, Recognizer
from ocrctl.plugins.recognizers.cnn.fields import SURELY_BLANK
from ocrctl.plugins.recognizers.cnn.line_framing import trace_line
from ocrctl.toolkit.vision import Line, find_lines, page_ink
from ocrctl.toolkit.vision._network import Network

ALONE = 0.6  # a line with a smaller share of its image's writing has other lines beside it


class _Line(NamedTuple):
    text: str
    frames: NDArray[np.float64]
    is_alone: bool
    place: Line


def reader(network: Network) -> Recognizer:
    classes: list[str] = [*network.about["classes"], "\n"]
    line_feed = np.eye(len(classes))[-1:]

    def read_line(line: Line) -> _Line:
        course = trace_line(line.ink)
        logits = network(course.sampled()[None, None])[0][0].astype(np.float64)
        frames = np.pad(np.exp(logits - logits.max(axis=1, keepdims=True)), ((0, 0), (0, 1)))
        text = "".join(classes[column] for column, _ in groupby(frames.argmax(axis=1)))
        return _Line(" ".join(text.split()), frames / frames.sum(axis=1, keepdims=True), course.share >= ALONE, line)

    def read_band(band: Line) -> list[_Line]:
        """Lines that are much smaller than the page's others may have been cut out as one."""
        line = read_line(band)
        if line.is_alone or len(parts := find_lines(band.ink)) < 2:
            return [line]
        return [read_line(part.within(band)) for part in parts]

    def read(image: NDArray[np.uint8]) -> Reading:
        ink = page_ink(image)
        found = [line for band in find_lines(ink) for line in read_band(band)]
        lines = [line for line in found if line.text]
        if not lines:
            is_blank = all(np.prod(line.frames[:, 0]) >= SURELY_BLANK for line in found)
            return Reading("", doubt=None if is_blank else "it has marks that could not be read")
        frames = np.concatenate([part for line in lines for part in (line_feed, line.frames)][1:])
        doubt = None if all(line.is_alone for line in lines) else "it has lines that could not be told apart"
        text, corners = "\n".join(x.text for x in lines), [x.place.corners(len(image) / len(ink)) for x in lines]
        return Reading(text, ctc=frames, classes=classes, doubt=doubt, line_corners=corners)

    def recognize(images: Sequence[NDArray[np.uint8]]) -> list[Reading]:
        return list(map(read, images))

    return recognize


def show(network: Network) -> ModelView:
    about = network.about
    return ModelView(
        {
            "reads": "cursive lines",
            "classes": "".join(about["classes"]).strip() + " and the space",
            "last trained": "for {steps:,} steps, on {lines:,} lines".format_map(about),
        }
    )
