"""Binarize an image with a threshold that adapts to the local background."""

import numpy as np
from pydantic import Field

from ocrctl import PluginOptions, Preprocessor, Share
from ocrctl.toolkit.vision._scans import Grey, normalise_ink


class Options(PluginOptions):
    threshold: Share = 0.4
    """How far from the paper's shade to the ink's a pixel must be to count as ink. Less makes strokes bolder."""
    window: int | None = Field(None, ge=3, le=2000)
    """The size in pixels of the window in which the background is estimated.

    It must be wider than any stroke. By default it follows the image's size.
    """


def build(options: Options) -> Preprocessor:
    def binarize(image: Grey) -> Grey:
        return np.where(normalise_ink(image, options.window) > 255 * options.threshold, np.uint8(0), np.uint8(255))

    return binarize
