"""A convolutional network: one that reads a whole field, or one that reads single glyphs."""

from typing import Literal

from ocrctl import PluginOptions, ProfileError, ProfilePath, Recognizer

Unit = Literal["fields", "glyphs"]


class Options(PluginOptions):
    reads: Unit | None = None
    """Which shipped network to use: for whole `fields`, the default, or for single `glyphs`, as in boxes."""
    model: ProfilePath | None = None
    """Another network, as `ocrctl model train cnn` makes. It knows what it reads."""


def build(options: Options) -> Recognizer:
    # Every field names this plugin, but only an image needs OpenCV and onnxruntime.
    from ocrctl.plugins.recognizers.cnn import fields, glyphs
    from ocrctl.vision.network import MODELS, load_network

    network = load_network(options.model or MODELS / f"{options.reads or 'fields'}.onnx")
    reads = network.about.get("reads")
    if reads not in ("fields", "glyphs") or options.reads not in (None, reads):
        raise ProfileError(f"{options.model} reads {reads}, not {options.reads or 'fields or glyphs'}")
    return (fields if reads == "fields" else glyphs).reader(network)
