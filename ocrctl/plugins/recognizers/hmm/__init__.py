"""Reads cursive lines with hidden Markov models of the characters and a word bigram."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from ocrctl import PluginOptions, ProfilePath, Reading, Recognizer
from ocrctl.plugins.recognizers.hmm.decoding import PATHS, Decoder, slots_of
from ocrctl.plugins.recognizers.hmm.model import load_model
from ocrctl.vision.page_lines import page_ink, split_lines

NO_MODEL = "hmm ships no model. Make one with 'ocrctl model train hmm LINES -o FILE', and name that FILE as its model"


class Options(PluginOptions):
    model: ProfilePath
    """What `ocrctl model train hmm` made."""
    paths: int = Field(PATHS, ge=50, le=100_000)
    """About how many paths the search keeps alive. More is slower, and a little more accurate."""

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
        doubt = None
        for line in split_lines(page_ink(image)):
            if (prepared := framing.prepared(line)) is None:
                continue
            words = decoder.judged(*decoder.graph(framing.frames(prepared), tuning), tuning)
            doubt = doubt if words else "it has marks that could not be read"
            for place, slot in enumerate(slots_of(words, tuning)):
                slots += [[(" " if place else "\n", 1.0)], slot]
        return Reading("".join(slot[0][0] for slot in slots[1:]), alternatives=slots[1:] or None, doubt=doubt)

    def recognize(images: Sequence[NDArray[np.uint8]]) -> list[Reading]:
        return list(map(read, images))

    return recognize
