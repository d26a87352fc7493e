"""Deskew a printed page by projection profiles."""

import numpy as np
from pydantic import Field

from ocrctl import PluginOptions, Preprocessor
from ocrctl.toolkit.vision._scans import Grey, normalise_ink, rotate, skew_of


class Options(PluginOptions):
    most: float = Field(15, gt=0, le=45)
    """The greatest rotation to try, in degrees either way."""


def build(options: Options) -> Preprocessor:
    def deskew(image: Grey) -> Grey:
        skew = skew_of(normalise_ink(image), options.most)
        return rotate(image, skew, int(np.median(image[::4, ::4]))) if skew else image

    return deskew
