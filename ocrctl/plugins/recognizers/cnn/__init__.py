"""Recognize whole fields, single glyphs or cursive lines with a convolutional network."""

from importlib import import_module
from typing import Literal, get_args

from ocrctl import PluginOptions, ProfileError, ProfilePath, Recognizer

Unit = Literal["fields", "glyphs", "lines"]


class Options(PluginOptions):
    reads: Unit | None = None
    """Which shipped network to use: for whole `fields`, the default, single `glyphs`, or cursive `lines`."""
    model: ProfilePath | None = None
    """Another network, from `ocrctl model train cnn`. Its file says which of those it reads."""


def build(options: Options) -> Recognizer:
    # Every field names this plugin, but only an image needs OpenCV and onnxruntime, and only a line SciPy.
    from ocrctl.toolkit.vision._network import MODELS, load_network

    network = load_network(options.model or MODELS / f"{options.reads or 'fields'}.onnx")
    reads = str(network.about.get("reads"))
    if reads not in get_args(Unit) or options.reads not in (None, reads):
        raise ProfileError(f"{options.model} reads {reads}, not {options.reads or 'fields, glyphs or lines'}")
    recognizer: Recognizer = import_module(f"{__name__}.{reads}").reader(network)
    return recognizer
