"""Replaces a zero between two lower-case letters of running text."""

import re
from dataclasses import dataclass

import ocrctl

ZERO = re.compile(r"(?<=[a-z])0(?=[a-z])")


class Options(ocrctl.PluginOptions):
    confidence: ocrctl.Share = 0.95
    """How often such a change is right."""


@dataclass(frozen=True)
class Zeros:
    options: Options

    def revise(self, passage: ocrctl.Passage, field: ocrctl.Field, /) -> list[ocrctl.Change]:
        """Changes come in order, do not overlap, and keep the line breaks."""
        places = (found.start() for found in ZERO.finditer(passage.text))
        return [ocrctl.Change(place, place + 1, "o", self.options.confidence) for place in places]


def build(options: Options) -> ocrctl.Reviser:
    return Zeros(options)
