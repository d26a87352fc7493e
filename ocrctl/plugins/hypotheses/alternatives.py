"""Build a confusion network from the recognizer's alternatives for each character."""

from pydantic import Field

from ocrctl import HypothesisBuilder, Lattice, PluginOptions, Reading, Share


class Options(PluginOptions):
    keep: int = Field(10, ge=1)
    """The most alternatives to keep for one character."""
    floor: Share = 0.0001
    """Drop an alternative that is less likely than this, unless it is the best."""


def build(options: Options) -> HypothesisBuilder:
    def lattice(reading: Reading) -> Lattice | None:
        if reading.alternatives is None:
            return None
        slots = []
        for slot in filter(None, reading.alternatives):
            best, *rest = sorted(slot, key=lambda alternative: -alternative[1])[: options.keep]
            slots.append([best, *(alternative for alternative in rest if alternative[1] >= options.floor)])
        return Lattice.from_slots(slots)

    return lattice
