"""Reads tally marks: it counts the upright strokes."""

from collections.abc import Sequence

import ocrctl


class Options(ocrctl.PluginOptions):
    threshold: int = 128
    """A darker pixel is ink."""


def build(options: Options) -> ocrctl.Recognizer:
    def count(image: ocrctl.Image) -> ocrctl.Reading:
        inked = image.min(axis=0) < options.threshold
        strokes = int(inked[0]) + int((inked[1:] & ~inked[:-1]).sum())
        # A Reading can also carry a confidence from 0 to 1, each character's alternatives, or CTC frames.
        return ocrctl.Reading(str(strokes) if strokes else "")

    def read(images: Sequence[ocrctl.Image]) -> list[ocrctl.Reading]:
        return [count(image) for image in images]

    return read
