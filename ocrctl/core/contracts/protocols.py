"""What the plugins of each extension point take and give. Constraints and formats have modules of their own.

A built plugin is called for many records, perhaps in several processes. It must give the same answer for the same
input. If it raises, that one field gets the status `error`.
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
"""Rows of grey levels, 0 for black."""


class Candidate(NamedTuple):
    """A value that the field may hold."""

    value: str
    confidence: float
    """The probability that it is right. What a list of candidates leaves of 1 belongs to values not listed."""
    doubt: str | None = None
    """A reason to have a person look, whatever the confidence. It must not quote the value."""


class Preprocessor(Protocol):
    """Makes an image easier to read."""

    def __call__(self, image: Image, /) -> Image: ...


class Recognizer(Protocol):
    """Gives one reading for each image."""

    def __call__(self, images: Sequence[Image], /) -> Sequence[Reading]: ...


class GlyphScores(NamedTuple):
    """What a `GlyphClassifier` makes of some crops, a row a crop."""

    probabilities: NDArray[np.float32]
    """Of each class, given that the crop is one whole glyph. A row sums to 1."""
    whole: NDArray[np.float32]
    """The chance that it is one whole glyph, and not a piece, a pair or a scribble."""
    rejected: NDArray[np.bool_]
    """Whether it is like nothing that the classifier knows."""


class GlyphClassifier(Protocol):
    """Reads single glyphs, for the hypothesis builders that cut a field up."""

    @property
    def classes(self) -> Sequence[str]: ...

    def __call__(self, crops: Sequence[NDArray[np.float32]], /) -> GlyphScores:
        """Each crop is ink, from 0 for paper to 1, of any size and with any margin."""


class HypothesisBuilder(Protocol):
    """Gives the lattice of a reading, or None if the reading lacks what this builder needs."""

    def __call__(self, reading: Reading, /) -> Lattice | None: ...


class ErrorModel(Protocol):
    """How a recognizer errs."""

    def probability(self, read: str, written: str, /) -> float:
        """The chance of reading one character where another, or the same, was written.

        `read` is empty for a character that was dropped, and `written` for one that was added.
        """

    def rules(self) -> Iterable[tuple[str, str, float]]:
        """Edits of several characters, as `(read, written, probability)`, such as `("rn", "m", 0.01)`."""


class Postprocessor(Protocol):
    """Gives candidates, the best first. The first in a chain is handed the reading as its only candidate."""

    def __call__(self, lattice: Lattice, candidates: Sequence[Candidate], field: Field, /) -> Sequence[Candidate]: ...
