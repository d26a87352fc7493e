"""Makes each pixel ink or paper, by how dark it is against the paper round it."""

import numpy as np
from pydantic import Field

from ocrctl import PluginOptions, Preprocessor, Share
from ocrctl.toolkit.vision._scans import Grey, even_ink


class Options(PluginOptions):
    threshold: Share = 0.4
    """How far from the paper's shade to the ink's a pixel must be to count as ink. Less makes strokes bolder."""
    window: int | None = Field(None, ge=3, le=2000)
    """The pixels over which the light is taken to be even. It must be broader than any stroke. By default it follows
    the image's size."""


def build(options: Options) -> Preprocessor:
    def binarize(image: Grey) -> Grey:
        return np.where(even_ink(image, options.window) > 255 * options.threshold, np.uint8(0), np.uint8(255))

    return binarize
