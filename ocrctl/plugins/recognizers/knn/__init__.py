"""Classify each glyph by a distance-weighted vote of its k nearest neighbours."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from ocrctl import GlyphScores, PluginOptions, ProfilePath, Recognizer, Share
from ocrctl.plugins.recognizers.knn.neighbours import MISCUT, SHIPPED, Neighbours, load_neighbours
from ocrctl.toolkit.vision import GlyphRecognizer, Ink

# A crop is as likely whole as not when the nearest glyph is EVEN times as far as the nearest miscut crop, of which
# there are fewer. The odds fall with that ratio, to the power STEEPNESS.
EVEN, STEEPNESS = 0.9, 16


class Options(PluginOptions):
    model: ProfilePath = SHIPPED
    """Neighbours that `ocrctl model train knn` made."""
    neighbours: int = Field(10, ge=1, le=200)
    """How many neighbours vote."""
    floor: Share = 0.02
    """The probability that is spread over all classes, since the right one may have no neighbour."""


class Classifier:
    def __init__(self, model: Neighbours, options: Options) -> None:
        self._model, self._options = model, options
        self._owners = model.owners[model.owners != MISCUT]
        self.classes = model.classes

    def __call__(self, crops: Sequence[Ink], /) -> GlyphScores:
        places, floor = self._model.place(crops), self._options.floor
        numbers, distances = self._model.glyphs.nearest(places, self._options.neighbours)
        votes = np.zeros((len(crops), len(self.classes)), np.float32)
        np.add.at(votes, (np.arange(len(crops))[:, None], self._owners[numbers]), 1 / np.maximum(distances, 0.1))
        probabilities = (1 - floor) * votes / votes.sum(axis=1, keepdims=True) + floor / len(self.classes)
        to_glyph = distances[:, 0]
        to_miscut = self._model.miscuts.nearest(places, 1)[1].min(axis=1, initial=2 * self._model.reach)
        inked = np.array([crop.any() for crop in crops], bool)
        whole = inked / (1 + np.minimum((to_glyph + 1) / (EVEN * to_miscut + 1), 10) ** STEEPNESS)
        return GlyphScores(probabilities, whole, ~inked | (to_glyph > self._model.reach))


def build(options: Options) -> Recognizer:
    return GlyphRecognizer(Classifier(load_neighbours(options.model), options))
