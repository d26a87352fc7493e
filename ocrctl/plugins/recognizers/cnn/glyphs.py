"""Use the glyph network as a recognizer, and plot its classes."""

from collections.abc import Sequence

import numpy as np

from ocrctl import GlyphScores, ModelView, Recognizer
from ocrctl.toolkit.vision import GlyphRecognizer, Ink
from ocrctl.toolkit.vision._contact_sheets import Tile, contact_sheet
from ocrctl.toolkit.vision._glyphs import GlyphNetwork, softmax
from ocrctl.toolkit.vision._ink import resized
from ocrctl.toolkit.vision._network import Network

HOPELESS = 0.02  # a crop that is less likely than this to be one glyph is rejected


class Classifier:
    def __init__(self, network: Network) -> None:
        self._network = GlyphNetwork(network)
        self.classes = self._network.classes

    def __call__(self, crops: Sequence[Ink], /) -> GlyphScores:
        encoded = self._network.encode(crops)
        return GlyphScores(softmax(encoded.logits), encoded.whole, encoded.whole < HOPELESS)


def reader(network: Network) -> Recognizer:
    return GlyphRecognizer(Classifier(network))


def show(network: Network) -> ModelView:
    glyphs = GlyphNetwork(network)
    tiles = [
        Tile(
            label,
            "",
            resized(np.hstack(list(glyphs.decode(np.resize(rows, (3, glyphs.features)) * network.about["step"]))), 2),
        )
        for label, rows in network.about["kept"].items()
    ]
    facts = {"reads": "single glyphs", "classes": "".join(glyphs.classes), "features": str(glyphs.features)}
    return ModelView(
        facts, contact_sheet("What the decoder draws from the features of three samples of each label", tiles)
    )
