"""Takes each question mark to be a letter that the engine could not read."""

import string

import ocrctl


class Options(ocrctl.PluginOptions):
    mark: str = "?"
    """What the engine writes for such a letter."""


def build(options: Options) -> ocrctl.HypothesisBuilder:
    any_letter = [(letter, 1 / 26) for letter in string.ascii_uppercase]

    def lattice(reading: ocrctl.Reading) -> ocrctl.Lattice | None:
        if options.mark not in reading.text:
            return None  # the field's next builder takes it
        slots = [any_letter if char == options.mark else [(char, 1.0)] for char in reading.text]
        return ocrctl.Lattice.from_slots(slots)

    return lattice
