"""Rotate handwriting until its lines are level."""

import numpy as np
from pydantic import Field

from ocrctl import PluginOptions, Preprocessor
from ocrctl.toolkit.vision import page_ink
from ocrctl.toolkit.vision._ridges import STEEPEST, estimate_slope, vertical_edges
from ocrctl.toolkit.vision._scans import Grey, rotate


class Options(PluginOptions):
    most: float = Field(STEEPEST, gt=0, le=30)
    """The greatest rotation to try, in degrees either way."""


def build(options: Options) -> Preprocessor:
    def level(image: Grey) -> Grey:
        tilt = estimate_slope(vertical_edges(page_ink(image)), options.most)
        is_level = abs(np.radians(tilt)) * max(image.shape) < 1.5
        return image if is_level else rotate(image, tilt, int(np.median(image[::4, ::4])))

    return level
