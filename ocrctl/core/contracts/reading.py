"""A reading: what a recognizer saw in one field."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ocrctl.core.contracts.protocols import GlyphClassifier
from ocrctl.core.contracts.records import Corners

Slot = Sequence[tuple[str, float]]


@dataclass(frozen=True, slots=True, eq=False)
class Reading:
    """The recognizer's best guess, with whatever more it said."""

    text: str
    alternatives: Sequence[Slot] | None = None
    """For each place, rival characters with their probabilities. A rival may be empty, or several characters."""
    ctc: NDArray[np.float64] | None = None
    """Probabilities, a row a frame and a column a class."""
    classes: Sequence[str] = ()
    """The character of each column of `ctc`; the blank is the empty string."""
    ink: NDArray[np.float32] | None = None
    """From a recognizer of single glyphs: the field's image, from 0 for paper to 1, for a builder to cut up."""
    classifier: GlyphClassifier | None = None
    """With `ink`: what reads the pieces."""
    doubt: str | None = None
    """A reason to have a person look, such as a scribble. It must not quote the value."""
    recognized: bool = False
    """Whether the field's recognizer made it from an image. The host sets this."""
    line_corners: Sequence[Corners] = ()
    """For each line of `text` that is not blank, its four corners in the image, clockwise from the top left."""
