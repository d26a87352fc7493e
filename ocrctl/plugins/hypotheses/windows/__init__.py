"""Classify a sliding window over a field, and collapse runs into letters (Cruz González 2022, chapter 6)."""

from typing import Annotated

from pydantic import Field

from ocrctl import HypothesisBuilder, Lattice, PluginOptions, Reading


class Options(PluginOptions):
    widths: list[Annotated[float, Field(gt=0, le=4)]] = Field(
        [0.25, 0.4, 0.55, 0.7, 0.85, 1.0, 1.15, 1.3, 1.5, 1.75], min_length=1, max_length=20
    )
    """The windows' widths, in letter heights.

    With only one width, a narrow letter is never seen without a neighbour.
    """
    step: float = Field(0.15, gt=0, le=1)
    """How far a window moves at a time through a stroke, in letter heights."""
    keep: int = Field(10, ge=1, le=100)
    """The most alternatives to keep for one letter."""
    floor: float = Field(0.0001, gt=0, lt=1)
    """Drop an alternative that is less likely than this, unless it is the best."""


def build(options: Options) -> HypothesisBuilder:
    def lattice(reading: Reading) -> Lattice | None:
        if reading.ink is None or reading.classifier is None:
            return None
        from ocrctl.plugins.hypotheses.windows.sliding import slide
        from ocrctl.toolkit.vision._glyph_reading import segmenter_for
        from ocrctl.toolkit.vision._spans import likeliest

        segmenter = segmenter_for(reading.ink, reading.classifier)
        if not segmenter.line.components:
            return None
        found = slide(segmenter.line, segmenter, options.widths, options.step)
        ranked = (likeliest(slot, options.keep, options.floor) for slot in found)
        slots = [slot for slot in ranked if len(slot) > 1 or slot[0][0]]
        return Lattice.from_slots(slots) if slots else None

    return lattice
