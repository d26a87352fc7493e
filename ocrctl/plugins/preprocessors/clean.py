"""Makes handwriting black on white, without grain, specks and ruled lines."""

from ocrctl import PluginOptions, Preprocessor
from ocrctl.toolkit.vision.linewise import to_grey
from ocrctl.toolkit.vision.normalisation import cleaned
from ocrctl.toolkit.vision.page_lines import page_ink

PIXELS = 10_000_000  # a larger image is shrunk to this many: a sheet of A4 at 320 dpi


class Options(PluginOptions):
    keep_ruling: bool = False
    """Leave ruled lines and margins in."""


def build(options: Options) -> Preprocessor:
    return lambda image: to_grey(cleaned(page_ink(image, PIXELS), options.keep_ruling))
