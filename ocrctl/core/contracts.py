"""What the plugins of each extension point take and give. Constraints and formats have modules of their own.

A built plugin is called for many records, perhaps in several processes. It must give the same answer for the same
input. If it raises, that one field gets the status `error`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeAlias

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from ocrctl.core.field import Field
    from ocrctl.core.lattice import Lattice
    from ocrctl.core.reading import Reading

Image: TypeAlias = "NDArray[np.uint8]"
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
