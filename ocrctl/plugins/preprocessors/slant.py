"""Deslant each line of handwriting: shear it until its strokes are upright."""

from functools import partial

from pydantic import Field

from ocrctl import PluginOptions, Preprocessor
from ocrctl.toolkit.vision import map_lines
from ocrctl.toolkit.vision._normalisation import MOST_SLANT, deslant


class Options(PluginOptions):
    most: float = Field(MOST_SLANT, gt=0, le=70)
    """The greatest slant to try, in degrees either way."""


def build(options: Options) -> Preprocessor:
    return partial(map_lines, step=partial(deslant, most=options.most))
