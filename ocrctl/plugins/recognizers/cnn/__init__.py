"""A convolutional network: one that reads a whole field, single glyphs, or a cursive line."""

from typing import Literal

from ocrctl import PluginOptions, ProfileError, ProfilePath, Recognizer

Unit = Literal["fields", "glyphs", "lines"]


class Options(PluginOptions):
    reads: Unit | None = None
    """Which shipped network to use: for whole `fields`, the default, single `glyphs`, or cursive `lines`."""
    model: ProfilePath | None = None
    """Another network, as `ocrctl model train cnn` makes. It knows what it reads."""


def build(options: Options) -> Recognizer:
    # Every field names this plugin, but only an image needs OpenCV and onnxruntime.
    from ocrctl.plugins.recognizers.cnn import fields, glyphs, lines
    from ocrctl.vision.network import MODELS, load_network

    network = load_network(options.model or MODELS / f"{options.reads or 'fields'}.onnx")
    readers = {"fields": fields.reader, "glyphs": glyphs.reader, "lines": lines.reader}
    reads = str(network.about.get("reads"))
    if reads not in readers or options.reads not in (None, reads):
        raise ProfileError(f"{options.model} reads {reads}, not {options.reads or 'fields, glyphs or lines'}")
    return readers[reads](network)
