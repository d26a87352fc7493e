"""Reading a whole field with a network that was trained with CTC."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ocrctl import ModelView, Reading, Recognizer
from ocrctl.plugins.recognizers.cnn.framing import framed, network_input
from ocrctl.vision.ink import INKED, to_ink
from ocrctl.vision.network import Network

SCRIBBLE = "\ufffd"  # the class of marks that are not writing
SUSPECT = 0.25  # a scribble that is likelier than this sends the field to review
SURELY_BLANK = 0.5  # a field that is less surely blank than this, though nothing was read, goes there too


def reader(network: Network) -> Recognizer:
    classes: list[str] = network.about["classes"]
    scribble = classes.index(SCRIBBLE)
    kept = [char for char in classes if char != SCRIBBLE]

    def read(image: NDArray[np.uint8]) -> Reading:
        ink = to_ink(image)
        if ink.max() <= INKED:
            return Reading("")
        # One image a call: padding it to its neighbours' size would make its reading depend on them.
        logits = network(framed([network_input(ink)]))[0][0].astype(np.float64)
        frames = np.exp(logits - logits.max(axis=1, keepdims=True))
        frames /= frames.sum(axis=1, keepdims=True)
        is_scribble = 1 - np.prod(1 - frames[:, scribble]) > SUSPECT
        frames[:, 0] += frames[:, scribble]
        frames = np.delete(frames, scribble, axis=1)
        best = frames.argmax(axis=1)
        text = "".join(kept[column] for column in best[np.diff(best, prepend=-1) != 0]).strip()
        doubt = "it looks like a scribble" if is_scribble else None
        if not text and np.prod(frames[:, 0]) < SURELY_BLANK:
            doubt = doubt or "it has marks that could not be read"
        return Reading(text, ctc=frames, classes=kept, doubt=doubt)

    def recognize(images: Sequence[NDArray[np.uint8]]) -> list[Reading]:
        return list(map(read, images))

    return recognize


def show(network: Network) -> ModelView:
    about = network.about
    return ModelView(
        {
            "reads": "whole fields",
            "classes": "".join(about["classes"]).replace(SCRIBBLE, "").strip() + " and the space",
            "last trained": "for {steps:,} steps, on {fields:,} fields and {glyphs:,} glyphs".format_map(about),
        }
    )
