"""Reading a cursive line with a network that was trained with CTC."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ocrctl import ModelView, Reading, Recognizer
from ocrctl.plugins.recognizers.cnn.fields import SURELY_BLANK
from ocrctl.plugins.recognizers.cnn.line_framing import follow
from ocrctl.vision.ink import INKED, to_ink
from ocrctl.vision.network import Network

ALONE = 0.6  # a line with a smaller share of its image's writing has company


def reader(network: Network) -> Recognizer:
    classes: list[str] = network.about["classes"]

    def read(image: NDArray[np.uint8]) -> Reading:
        ink = to_ink(image)
        if ink.max() <= INKED:
            return Reading("")
        course = follow(ink)
        logits = network(course.sampled()[None, None])[0][0].astype(np.float64)
        frames = np.exp(logits - logits.max(axis=1, keepdims=True))
        frames /= frames.sum(axis=1, keepdims=True)
        best = frames.argmax(axis=1)
        text = " ".join("".join(classes[column] for column in best[np.diff(best, prepend=-1) != 0]).split())
        doubt = "it holds more than one line, and only one was read" if course.share < ALONE else None
        if not text and np.prod(frames[:, 0]) < SURELY_BLANK:
            doubt = doubt or "it has marks that could not be read"
        return Reading(text, ctc=frames, classes=classes, doubt=doubt)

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
