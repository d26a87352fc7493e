"""Reading a cursive line, or a page of them, with a network that was trained with CTC."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ocrctl import ModelView, Reading, Recognizer
from ocrctl.plugins.recognizers.cnn.fields import SURELY_BLANK
from ocrctl.plugins.recognizers.cnn.line_framing import follow
from ocrctl.vision.ink import Ink
from ocrctl.vision.network import Network
from ocrctl.vision.page_lines import page_ink, split_lines

ALONE = 0.6  # a line with a smaller share of its image's writing has company


class _Line(NamedTuple):
    text: str
    frames: NDArray[np.float64]
    is_alone: bool


def reader(network: Network) -> Recognizer:
    classes: list[str] = [*network.about["classes"], "\n"]
    line_feed = np.eye(len(classes))[-1:]

    def read_line(ink: Ink) -> _Line:
        course = follow(ink)
        logits = network(course.sampled()[None, None])[0][0].astype(np.float64)
        frames = np.pad(np.exp(logits - logits.max(axis=1, keepdims=True)), ((0, 0), (0, 1)))
        text = "".join(classes[column] for column, _ in groupby(frames.argmax(axis=1)))
        return _Line(" ".join(text.split()), frames / frames.sum(axis=1, keepdims=True), course.share >= ALONE)

    def read_band(ink: Ink) -> list[_Line]:
        """Lines that are much smaller than the page's others may have been cut out as one."""
        line = read_line(ink)
        return [line] if line.is_alone or len(parts := split_lines(ink)) < 2 else list(map(read_line, parts))

    def read(image: NDArray[np.uint8]) -> Reading:
        found = [line for band in split_lines(page_ink(image)) for line in read_band(band)]
        lines = [line for line in found if line.text]
        if not lines:
            is_blank = all(np.prod(line.frames[:, 0]) >= SURELY_BLANK for line in found)
            return Reading("", doubt=None if is_blank else "it has marks that could not be read")
        frames = np.concatenate([part for line in lines for part in (line_feed, line.frames)][1:])
        doubt = None if all(line.is_alone for line in lines) else "it has lines that could not be told apart"
        return Reading("\n".join(line.text for line in lines), ctc=frames, classes=classes, doubt=doubt)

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
