"""Rotate handwriting until its lines are level."""

import numpy as np
from pydantic import Field

from ocrctl import PluginOptions, Preprocessor
from ocrctl.toolkit.vision import page_ink
from ocrctl.toolkit.vision._ridges import STEEPEST, stroke_sides, tilt_of
from ocrctl.toolkit.vision._scans import Grey, turned


class Options(PluginOptions):
    most: float = Field(STEEPEST, gt=0, le=30)
    """The greatest rotation to try, in degrees either way."""


def build(options: Options) -> Preprocessor:
    def level(image: Grey) -> Grey:
        tilt = tilt_of(stroke_sides(page_ink(image)), options.most)
        is_level = abs(np.radians(tilt)) * max(image.shape) < 1.5
        return image if is_level else turned(image, tilt, int(np.median(image[::4, ::4])))

    return level
