"""Make handwriting black on white, and remove noise, specks and ruled lines."""

from ocrctl import PluginOptions, Preprocessor
from ocrctl.toolkit.vision import page_ink, to_grey
from ocrctl.toolkit.vision._normalisation import denoise

PIXELS = 10_000_000  # a larger image is shrunk to this many: a sheet of A4 at 320 dpi


class Options(PluginOptions):
    keep_ruling: bool = False
    """Leave ruled lines and margins in."""


def build(options: Options) -> Preprocessor:
    return lambda image: to_grey(denoise(page_ink(image, PIXELS), options.keep_ruling))
