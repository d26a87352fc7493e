"""Running text: passages, the changes to them, and the protocols of revisers and document formats."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, runtime_checkable

if TYPE_CHECKING:
    from ocrctl.core.contracts.lattice import Lattice
    from ocrctl.core.contracts.reading import Reading, Slot
    from ocrctl.core.correction.field import Field


class Word(NamedTuple):
    """The engine's confidence and alternatives for `passage.text[start:end]`."""

    start: int
    end: int
    confidence: float | None = None
    """The engine's own score, from 0 to 1."""
    rivals: Sequence[tuple[str, float]] = ()
    """The n-best alternatives for the whole word, as `(text, probability)`."""
    alternatives: Sequence[Slot] | None = None
    """One `Slot` for each character, with the character as read first."""


@dataclass(frozen=True, slots=True)
class Passage:
    """A document's text in reading order, with its line breaks and end-of-line hyphens."""

    text: str
    words: Sequence[Word] = ()
    """In order. It is empty if the engine gave only the text."""
    lines: Sequence[tuple[int, int, Lattice]] = ()
    """`(start, end, lattice)` for each line, if the reading had CTC frames or alternatives.

    A change that spans exactly such a line gives the probability that the line is right, even if it keeps the text.
    """


class Change(NamedTuple):
    """A replacement for the non-empty span `passage.text[start:end]`. It must keep the number of line breaks."""

    start: int
    end: int
    after: str
    confidence: float
    """The probability that `after` is right."""
    doubt: str | None = None
    """A reason to send the change to review. To flag a span without changing it, give its own text as `after`."""
    rivals: Sequence[tuple[str, float]] = ()
    """The n-best alternatives for the span, as `(text, probability)`. The next reviser gets them in a `Word`."""


def apply_changes(text: str, changes: Iterable[Change]) -> str:
    """Return `text` with the changes made. They must be in order, and not overlap."""
    pieces: list[str] = []
    done = 0
    for change in changes:
        pieces += text[done : change.start], change.after
        done = change.end
    return "".join([*pieces, text[done:]])


@runtime_checkable
class Reviser(Protocol):
    """A postprocessor for running text. The next reviser in the chain sees the text with this one's changes made."""

    def revise(self, passage: Passage, field: Field, /) -> Sequence[Change]:
        """Return the changes to a passage, in order and not overlapping.

        Args:
            passage: The text, with the engine's confidences and alternatives.
            field: The field's error model and constraint.
        """


@runtime_checkable
class LearningReviser(Reviser, Protocol):
    """A reviser that adapts to the collection that it corrects, and that `ocrctl train` can train."""

    def study(self, passages: Sequence[Passage], field: Field, /) -> Reviser:
        """Return a reviser adapted to one run, without ground truth.

        Args:
            passages: The run's first passages. The returned reviser then revises these too.
            field: The field's error model and constraint.
        """

    def learn(
        self, passages: Sequence[Passage], truths: Sequence[str] | None, field: Field, folder: Path, /
    ) -> Mapping[str, Any]:
        """Train for `ocrctl train`, and write the model's files.

        Args:
            passages: The training data.
            truths: The ground truth of each passage, or None.
            field: The field's error model and constraint.
            folder: An existing folder for the files.

        Returns:
            Settings, which name each file by its `Path`. Those under `options` update the plugin's own.
            `error_model` and `constraint` update the field's, as in a profile.
        """


@dataclass(frozen=True, kw_only=True)
class Document:
    """An opened file of running text, as a `DocumentFormat` returns it."""

    passage: Passage
    place: Callable[[int], str]
    """Describes where an offset of the text is in the file, for a person: `line 3, word_1_7`."""
    rewrite: Callable[[Sequence[Change]], bytes] | None = None
    """Returns the file's content with some changes made; None for a read-only format. It is called at most once."""
    pairs: Mapping[str, Reading] = field(default_factory=dict)
    """The form fields (key-value pairs) that the engine found, by key."""


@runtime_checkable
class DocumentFormat(Protocol):
    """A format in which each file is one document, such as hOCR. Its `Plugin` has a `signature`."""

    def open(self, content: bytes, name: str, /) -> Document:
        """Parse a file.

        Args:
            content: The whole file.
            name: The file's name, for messages.

        Raises:
            InputError: The file is damaged. The message must start with `name`.
        """
