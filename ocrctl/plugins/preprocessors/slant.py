"""Shears each line of handwriting until its strokes stand upright."""

from functools import partial

from pydantic import Field

from ocrctl import PluginOptions, Preprocessor
from ocrctl.toolkit.vision.linewise import line_by_line
from ocrctl.toolkit.vision.normalisation import MOST_SLANT, upright


class Options(PluginOptions):
    most: float = Field(MOST_SLANT, gt=0, le=70)
    """The greatest slant to try, in degrees either way."""


def build(options: Options) -> Preprocessor:
    return partial(line_by_line, step=partial(upright, most=options.most))
