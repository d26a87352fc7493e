"""The protocols that plugins implement. Constraints and formats have modules of their own.

A built plugin is called for many records, perhaps in several processes, and must be deterministic. If it raises, that
one field gets the status `error`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from ocrctl.core.contracts.lattice import Lattice
    from ocrctl.core.contracts.reading import Reading
    from ocrctl.core.correction.field import Field

Image: TypeAlias = NDArray[np.uint8]
"""A greyscale image: a uint8 array of shape `(height, width)`, from 0 for black to 255 for white."""


class Candidate(NamedTuple):
    """One entry of a field's n-best list."""

    value: str
    confidence: float
    """The probability that `value` is right. A list may sum to under 1: the rest belongs to unlisted values."""
    doubt: str | None = None
    """A reason to send the value to review, whatever its confidence. It must not quote the value."""


class Preprocessor(Protocol):
    """Cleans up an image before it is recognized."""

    def __call__(self, image: Image, /) -> Image:
        """Return an `Image` of any size, and leave the given one unchanged."""


class Recognizer(Protocol):
    """An OCR engine: it transcribes a batch of images."""

    def __call__(self, images: Sequence[Image], /) -> Sequence[Reading]:
        """Return one reading for each image, in order. A reading must not depend on the rest of the batch.

        If this raises, the images are tried again one by one, so that a bad one fails alone.

        Args:
            images: uint8 arrays of shape `(height, width)`, of different sizes. Do not change them.

        Raises:
            InputError: An image cannot be read. The message becomes the field's reason.
        """


class GlyphScores(NamedTuple):
    """The output of a `GlyphClassifier`, with a row for each crop."""

    probabilities: NDArray[np.float32]
    """Shape `(crops, classes)`: each class's probability, given that the crop is one whole glyph. Rows sum to 1."""
    whole: NDArray[np.float32]
    """Shape `(crops,)`: the probability that the crop is one whole glyph, and not a fragment, a pair or a scribble."""
    rejected: NDArray[np.bool_]
    """Shape `(crops,)`: whether the crop is unlike anything that the classifier was trained on."""


class GlyphClassifier(Protocol):
    """Classifies single glyphs, for the hypothesis builders that segment a field."""

    @property
    def classes(self) -> Sequence[str]: ...

    def __call__(self, crops: Sequence[NDArray[np.float32]], /) -> GlyphScores:
        """Score a batch of crops.

        Args:
            crops: float32 arrays of shape `(height, width)`, from 0 for paper to 1 for ink, with any margin.
        """


class HypothesisBuilder(Protocol):
    """Turns a reading into a lattice of hypotheses."""

    def __call__(self, reading: Reading, /) -> Lattice | None:
        """Return the lattice, or None if the reading lacks what this builder needs. The field's next builder is then
        tried.
        """


class ErrorModel(Protocol):
    """The channel of a noisy-channel model: the probability of each OCR error."""

    def probability(self, read: str, written: str, /) -> float:
        """Return P(read | written) for single characters, from 0 to 1.

        Args:
            read: The character that the engine gave, or "" if it dropped `written`.
            written: The true character, or "" if the engine inserted `read`. It equals `read` for a right reading.
        """

    def rules(self) -> Iterable[tuple[str, str, float]]:
        """Return the edits of several characters, as `(read, written, probability)`: `("rn", "m", 0.01)`."""


class Postprocessor(Protocol):
    """Proposes, rescores or filters the candidates of a short field. Postprocessors form a chain."""

    def __call__(self, lattice: Lattice, candidates: Sequence[Candidate], field: Field, /) -> Sequence[Candidate]:
        """Return the candidates, the best first. Their confidences sum to at most 1.

        Args:
            lattice: The hypotheses of the reading. Do not change it.
            candidates: The previous postprocessor's output. The first gets the reading as its only candidate.
            field: The field's error model and constraint, and a search over them.
        """
