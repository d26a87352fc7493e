"""Classify glyphs with a weighted entropic associative memory."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from ocrctl import GlyphScores, PluginOptions, ProfilePath, Recognizer
from ocrctl.plugins.recognizers.eam.memory import SHIPPED, Choice, Memory, load_memory
from ocrctl.plugins.recognizers.eam.tables import Tolerance
from ocrctl.toolkit.vision import GlyphRecognizer, Ink


class Options(PluginOptions):
    model: ProfilePath = SHIPPED
    """A memory that `ocrctl model train eam` made."""
    xi: int = Field(default=4, ge=0)
    """ξ: a table accepts a glyph only if at most this many of its features fall on empty cells."""
    iota: float = Field(default=0.1, ge=0)
    """ι: a cell counts as empty when it is under this many times the mean of its column's filled cells."""
    kappa: float = Field(default=1, ge=0)
    """κ: the glyph's cells must hold, on average, at least this many times the mean of the table's filled cells."""
    choice: Choice = "likelihood"
    """What ranks the tables: the glyph's `likelihood` in each, or its weight over the table's `entropy`."""

    @property
    def tolerance(self) -> Tolerance:
        return Tolerance(self.xi, self.iota, self.kappa)


class Classifier:
    def __init__(self, memory: Memory, options: Options) -> None:
        self._memory, self._options = memory, options
        self.classes = memory.classes

    def __call__(self, crops: Sequence[Ink], /) -> GlyphScores:
        memory, choice = self._memory, self._options.choice
        encoded = memory.network.encode(crops)
        cues = memory.cues(encoded.features)
        accepted = memory.tables.recognise(cues, self._options.tolerance) & (encoded.whole > 0)[:, None]
        shares = memory.shares(memory.evidence(cues, choice), accepted, memory.gradings[choice])
        # The network may take a shape that it never saw for a scribble, so an added table vouches for its own.
        vouched = (shares * accepted)[:, np.array(memory.added)].sum(axis=1)
        return GlyphScores(shares @ memory.membership, np.maximum(encoded.whole, vouched), accepted.sum(axis=1) == 0)


def build(options: Options) -> Recognizer:
    return GlyphRecognizer(Classifier(load_memory(options.model), options))
