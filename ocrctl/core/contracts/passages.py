"""Running text: what a document holds, the changes to it, and the contracts of the plugins that work on it."""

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
    """What an engine said of one stretch of a passage, beyond its text."""

    start: int
    end: int
    confidence: float | None = None
    """The engine's own, from 0 to 1."""
    rivals: Sequence[tuple[str, float]] = ()
    """Other readings of the whole word, with their probabilities."""
    alternatives: Sequence[Slot] | None = None
    """For each of its characters, the rivals with their probabilities, that character first."""


@dataclass(frozen=True, slots=True)
class Passage:
    """A document's text in reading order, with its line breaks, and a hyphen wherever one breaks a word."""

    text: str
    words: Sequence[Word] = ()
    """In order. There are none where the engine said no more than the text."""
    lines: Sequence[tuple[int, int, Lattice]] = ()
    """From a reading with frames or alternatives: where each line starts and ends, and its lattice.

    A change that spans just such a line tells the chance that the line is right, even if it leaves it as it was.
    """


class Change(NamedTuple):
    """A new text for `passage.text[start:end]`, which is not empty. It neither adds nor removes a line break."""

    start: int
    end: int
    after: str
    confidence: float
    """The probability that `after` is right."""
    doubt: str | None = None
    """A reason to have a person look. With one, `after` may be the text as it was, which only marks it."""
    rivals: Sequence[tuple[str, float]] = ()
    """Other texts for the same stretch, with their probabilities. The next reviser finds them in a `Word`."""


def apply_changes(text: str, changes: Iterable[Change]) -> str:
    """The text after some changes, which are in order and do not overlap."""
    pieces: list[str] = []
    done = 0
    for change in changes:
        pieces += text[done : change.start], change.after
        done = change.end
    return "".join([*pieces, text[done:]])


@runtime_checkable
class Reviser(Protocol):
    """A postprocessor that takes running text. The next in the chain sees the text with its changes made."""

    def revise(self, passage: Passage, field: Field, /) -> Sequence[Change]:
        """The changes, in order and not overlapping."""


@runtime_checkable
class LearningReviser(Reviser, Protocol):
    """One that adapts to a collection."""

    def study(self, passages: Sequence[Passage], field: Field, /) -> Reviser:
        """A reviser for one run, which knows these passages. They are the run's first, and it then revises them too."""

    def learn(
        self, passages: Sequence[Passage], truths: Sequence[str] | None, field: Field, folder: Path, /
    ) -> Mapping[str, Any]:
        """For `ocrctl train`: write files in `folder`, and give settings that name them by their `Path`.

        Under `options` are changes to the plugin's own. `error_model` and `constraint` change the field's, as in a
        profile.
        """


@dataclass(frozen=True, kw_only=True)
class Document:
    """One file of running text, opened."""

    passage: Passage
    place: Callable[[int], str]
    """Where an offset of the text is in the file, for a person: `line 3, word_1_7`."""
    rewrite: Callable[[Sequence[Change]], bytes] | None = None
    """The file with some changes made, if the format can be written. It is called at most once."""
    pairs: Mapping[str, Reading] = field(default_factory=dict)
    """The form fields that the engine found, by their keys."""


@runtime_checkable
class DocumentFormat(Protocol):
    """A format whose every file is one document. Its plugin has a `signature`."""

    def open(self, content: bytes, name: str, /) -> Document:
        """Raise `InputError`, starting with `name`, for a file that is damaged."""
