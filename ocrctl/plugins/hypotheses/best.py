"""Build a lattice of the recognizer's 1-best text alone."""

from ocrctl import HypothesisBuilder, Lattice, PluginOptions


class Options(PluginOptions):
    pass


def build(options: Options) -> HypothesisBuilder:
    return lambda reading: Lattice.from_text(reading.text)
