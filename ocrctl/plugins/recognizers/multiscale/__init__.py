"""Read print in one trained typeface, classifying each letter on a coarse grid and then on finer ones."""

from pydantic import Field

from ocrctl import PluginOptions, ProfileError, ProfilePath, Recognizer
from ocrctl.plugins.recognizers.multiscale.grids import SIDES
from ocrctl.plugins.recognizers.multiscale.model import load_typeface
from ocrctl.plugins.recognizers.multiscale.reader import Reader

UNTAUGHT = "multiscale has no model of its own. Train one with 'ocrctl model train multiscale LINES -o font.npz'"


class Options(PluginOptions):
    model: ProfilePath | None = None
    """The typeface that `ocrctl model train multiscale` made. It is required."""
    scales: int = Field(len(SIDES), ge=1, le=len(SIDES))
    """How many grids to use, ending with the finest.

    With 1, every candidate letter is compared with every class at full scale.
    """


def build(options: Options) -> Recognizer:
    if not options.model:
        raise ProfileError(f"{UNTAUGHT}, and name it: {{use: multiscale, model: font.npz}}")
    return Reader(load_typeface(options.model), options.scales)
