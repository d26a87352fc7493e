"""The recognizer's best guess alone."""

from ocrctl import HypothesisBuilder, Lattice, PluginOptions


class Options(PluginOptions):
    pass


def build(options: Options) -> HypothesisBuilder:
    return lambda reading: Lattice.from_text(reading.text)
