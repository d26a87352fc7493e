"""Read cursive lines with character hidden Markov models and a word bigram language model."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from ocrctl import PluginOptions, ProfilePath, Reading, Recognizer
from ocrctl.plugins.recognizers.hmm.decoding import PATHS, Decoder, slots_of
from ocrctl.plugins.recognizers.hmm.model import load_model
from ocrctl.toolkit.vision import find_lines, page_ink

NO_MODEL = "hmm ships no model. Make one with 'ocrctl model train hmm LINES -o FILE', and name that FILE as its model"


class Options(PluginOptions):
    model: ProfilePath
    """What `ocrctl model train hmm` made."""
    paths: int = Field(PATHS, ge=50, le=100_000)
    """About how many hypotheses the beam search keeps active. More is slower, and a little more accurate."""

    @model_validator(mode="before")
    @classmethod
    def _has_model(cls, given: Any) -> Any:
        if isinstance(given, dict) and "model" not in given:
            raise ValueError(NO_MODEL)
        return given


def build(options: Options) -> Recognizer:
    model = load_model(options.model)
    decoder, framing, tuning = Decoder(model, options.paths), model.framing, model.tuning

    def read(image: NDArray[np.uint8]) -> Reading:
        slots: list[list[tuple[str, float]]] = []
        doubt, corners, ink = None, [], page_ink(image)
        for line in find_lines(ink):
            if (prepared := framing.prepared(line.ink)) is None:
                continue
            words = decoder.scored(*decoder.graph(framing.frames(prepared), tuning), tuning)
            doubt = doubt if words else "it has marks that could not be read"
            if words:
                corners.append(line.corners(len(image) / len(ink)))
            for place, slot in enumerate(slots_of(words, tuning)):
                slots += [[(" " if place else "\n", 1.0)], slot]
        text = "".join(slot[0][0] for slot in slots[1:])
        return Reading(text, alternatives=slots[1:] or None, doubt=doubt, line_corners=corners)

    def recognize(images: Sequence[NDArray[np.uint8]]) -> list[Reading]:
        return list(map(read, images))

    return recognize
