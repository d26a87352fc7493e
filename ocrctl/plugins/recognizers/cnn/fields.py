"""Read a whole field with a CTC network."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ocrctl import InputError, ModelView, Reading, Recognizer
from ocrctl.plugins.recognizers.cnn.framing import LETTER, framed, network_input, stretched
from ocrctl.toolkit.vision import Ink, to_ink
from ocrctl.toolkit.vision._ink import INKED
from ocrctl.toolkit.vision._network import Network

SCRIBBLE = "\ufffd"  # the class of marks that are not writing
SUSPECT = 0.25  # a scribble that is likelier than this sends the field to review
SURELY_BLANK = 0.5  # a field that is less surely blank than this, though nothing was read, goes there too
UNSURE = 0.2  # a field is read again at other sizes if a character's presence and absence are both this likely
LOOKS = ((1.15, 2), (0.88, 5))  # how much taller each further look makes the writing, and how many rows lower


def reader(network: Network) -> Recognizer:
    classes: list[str] = network.about["classes"]
    scribble, letter = classes.index(SCRIBBLE), _letter(network)
    kept = [char for char in classes if char != SCRIBBLE]

    def look(seen: Ink) -> NDArray[np.float64]:
        # One image a call: padding it to its neighbours' size would make its reading depend on them.
        return np.asarray(network(framed([seen]))[0][0], np.float64)

    def read(image: NDArray[np.uint8]) -> Reading:
        ink = to_ink(image)
        if ink.max() <= INKED:
            return Reading("")
        logits = look(seen := network_input(ink, letter))
        if _is_unsure(frames := _chances(logits)):  # the looks have the same columns, so their frames line up
            frames = _chances(np.mean([logits, *(look(stretched(seen, *each)) for each in LOOKS)], axis=0))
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


def _letter(network: Network) -> int:
    letter = network.about.get("letter", LETTER)
    if not isinstance(letter, int) or not LETTER <= letter <= 4 * LETTER:
        raise InputError("the network is damaged: it names no usable height of letters")
    return letter


def _chances(logits: NDArray[np.float64]) -> NDArray[np.float64]:
    frames = np.exp(logits - logits.max(axis=1, keepdims=True))
    return np.asarray(frames / frames.sum(axis=1, keepdims=True))


def _is_unsure(frames: NDArray[np.float64]) -> bool:
    """Return whether a character's presence is in doubt, ignoring which of two neighbouring frames holds it."""
    chars = np.pad(frames[:, 1:], ((1, 1), (0, 0)))
    return bool(np.minimum(chars[1:-1], 1 - chars[:-2] - chars[1:-1] - chars[2:]).max() > UNSURE)


def show(network: Network) -> ModelView:
    about = network.about
    return ModelView(
        {
            "reads": "whole fields",
            "classes": "".join(about["classes"]).replace(SCRIBBLE, "").strip() + " and the space",
            "last trained": "for {steps:,} steps, on {fields:,} fields and {glyphs:,} glyphs".format_map(about),
        }
    )
