"""Any writing, with no set-up: a handwriting network fused with RapidOCR, and further readers in case of doubt."""

from collections.abc import Callable
from typing import Annotated

from pydantic import Field

from ocrctl import PluginOptions, ProfilePath, Recognizer, nested

Further = Annotated[Callable[[], Recognizer], nested("recognizer")] | None


class Options(PluginOptions):
    model: ProfilePath | None = None
    """Another handwriting network, as `ocrctl model train auto` makes."""
    capitals: Further = Field("cnn", validate_default=True)
    """The further reader for capitals and digits, or null. It must give CTC frames."""
    cursive: Further = Field({"use": "cnn", "reads": "lines"}, validate_default=True)
    """The same for small letters."""
    sure: float = Field(0.97, ge=0, le=1)
    """Ask no further reader once a line is this likely to be right. Lower is quicker, and 1 asks them all."""
    line_breaks: bool = False
    """Whether to keep the lines of an image apart; by default, only for running text. If not, a space joins them."""


def build(options: Options) -> Recognizer:
    # Every field names this plugin, but only an image needs OpenCV and onnxruntime.
    from ocrctl.plugins.recognizers.auto.reader import Auto

    return Auto(options)
