"""`Reading`: the output of an OCR engine for one field."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ocrctl.core.contracts.protocols import GlyphClassifier
from ocrctl.core.contracts.records import Corners

Slot = Sequence[tuple[str, float]]
"""The alternatives at one position of a reading, as `(text, probability)` pairs: one bin of a confusion network."""


@dataclass(frozen=True, slots=True, eq=False)
class Reading:
    """An OCR engine's output for one field: its best text, and any alternatives, scores or confidences.

    A recognizer returns these, and `Profile.correct` takes one as a value. Only `text` is required. If a recognizer's
    reading is malformed, the field gets the status `error`, with a reason that names the recognizer and the attribute.
    """

    text: str
    """The best transcription. It is empty for a blank field."""
    alternatives: Sequence[Slot] | None = None
    """A confusion network: one `Slot` for each position. An alternative may be empty, or several characters."""
    ctc: NDArray[np.float64] | None = None
    """The softmax output of a CTC network, of shape `(frames, len(classes))`. Each row sums to 1."""
    classes: Sequence[str] = ()
    """The text of each column of `ctc`, usually one character. The blank is the empty string."""
    ink: NDArray[np.float32] | None = None
    """From a single-glyph recognizer: the field's image, of shape `(height, width)`, from 0 for paper to 1 for ink. A
    hypothesis builder segments it.
    """
    classifier: GlyphClassifier | None = None
    """With `ink`: the classifier that scores the segments."""
    doubt: str | None = None
    """A reason to send the field to review, such as a scribble. It must not quote the value."""
    recognized: bool = False
    """Whether the field's recognizer made it from an image. ocrctl sets this."""
    line_corners: Sequence[Corners] = ()
    """For each line of `text` that is not blank, its four corners in the image, clockwise from the top left."""
    confidence: float | None = None
    """The engine's score for the whole text, from 0 to 1, or None if it gives none. A low score makes edits cheaper and
    lowers the result's confidence. It need not be a true probability: `ocrctl train` calibrates it.
    """
    word_confidences: Sequence[float] | None = None
    """The same for each word of `text.split()`."""
    character_confidences: Sequence[float] | None = None
    """The same for each character of `text`, spaces included."""
