"""Records in, results out, and the contract of the formats that carry them."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import Any, BinaryIO, Literal, NamedTuple, Protocol

RESULTS_VERSION = 1

Status = Literal["accepted", "review", "empty", "error"]
WHOLE = -1  # stands for a field itself, where a number would name one of its changes
Corners = tuple[tuple[float, float], ...]


class Place(NamedTuple):
    """Where a field lies on a scan."""

    page: int
    """In its file, counted from 1."""
    corners: Corners
    """Clockwise from the top left as the field is read. They are in pixels, or in points for a PDF."""
    input: str | None = None
    """The file, if it is not the record's own."""

    def as_json(self) -> dict[str, Any]:
        """The keys that it adds to a field in the results format."""
        shape = {"page": self.page, **_outline(self.corners)}
        return shape | {"input": self.input} if self.input else shape


class SourceImage(NamedTuple):
    """What is known of the image that a field was read from."""

    hash: str | None = None
    """Of its file."""
    lines: tuple[Corners, ...] = ()
    """For running text, where each line that is not blank lies in the field's image."""

    def as_json(self) -> dict[str, Any]:
        """The keys that it adds to a field in the results format."""
        shape = {"image_hash": self.hash, "lines": list(map(_outline, self.lines))}
        return {key: value for key, value in shape.items() if value}


def _outline(corners: Corners) -> dict[str, Any]:
    across, down = zip(*corners, strict=True)
    box = [min(across), min(down), round(max(across) - min(across), 1), round(max(down) - min(down), 1)]
    return {"box": box, "corners": [list(corner) for corner in corners]}


@dataclass(frozen=True)
class Unread:
    """The cell of a field that its form's scan does not show."""

    reason: str


@dataclass(slots=True)
class Record:
    """One form, as read."""

    id: str
    cells: dict[str, Any]
    """Every column by name, `id` too if there is one: text, or a JSON value."""
    input: str = ""
    """The name of the file, to which paths in the cells are relative."""
    line: int = 0
    """Where the record starts in it, counted from 1: a line, a row of a sheet or an item of a JSON list."""
    error: str | None = None
    """Why the record could not be read properly. It is then passed on uncorrected."""
    places: dict[str, Place] | None = None
    """For a scanned form, where each field was found."""
    doubts: dict[str, str] | None = None
    """For some fields, a reason to have a person look whatever is read."""
    exact: frozenset[str] = frozenset()
    """The columns whose text spells a stored value, such as a workbook's number or date. They are never corrected."""


class Alternative(NamedTuple):
    """A rival of the chosen value."""

    value: str
    confidence: float


class Revision(NamedTuple):
    """A change that was made to running text."""

    start: int
    end: int
    """With `start`: where `before` stands in the text as read, in characters."""
    before: str
    after: str
    """The same as `before` if the stretch is only marked."""
    confidence: float
    status: Status
    reason: str | None = None


class FieldResult(NamedTuple):
    """What became of one field."""

    read: str
    value: str
    confidence: float
    """The probability that `value` is right; 0 for `empty` and `error`. For running text, that every change is."""
    status: Status
    reason: str | None = None
    alternatives: tuple[Alternative, ...] = ()
    changes: tuple[Revision, ...] | None = None
    """For running text alone."""

    def as_json(self) -> dict[str, Any]:
        """The field as the results format gives it."""
        shape: dict[str, Any] = dict(zip(("read", "value", "confidence", "status"), self, strict=False))
        if self.reason:
            shape["reason"] = self.reason
        shape["alternatives"] = [rival._asdict() for rival in self.alternatives]
        if self.changes is not None:
            shape["changes"] = [
                {key: value for key, value in each._asdict().items() if value is not None} for each in self.changes
            ]
        return shape


def failed(cell: Any, reason: str) -> FieldResult:
    """The result for a cell that could not be corrected. It keeps all that the cell held."""
    if cell is None or isinstance(cell, Unread) or hasattr(type(cell), "__array_interface__"):  # pixels make no text
        text = ""
    elif isinstance(held := getattr(cell, "text", None), str):  # a reading or a passage
        text = held
    else:
        text = str(cell) if isinstance(cell, str | PurePath) else json.dumps(cell, ensure_ascii=False, default=str)
    return FieldResult(text, text, 0.0, "error", reason)


def place_of(name: str, line: int) -> str:
    """The start of a message about a record. A lone image has no line, and what went wrong names it."""
    return f"{name}: line {line}: " if line else ""


@dataclass(slots=True)
class Result:
    """What became of one record."""

    id: str
    fields: dict[str, FieldResult]
    extra: dict[str, Any]
    """The columns that passed through, but for `id`."""
    source: dict[str, Any]
    """`input`, `line`, `profile` and `profile_hash`; and `overrides`, if the profile had any."""
    error: str | None = None
    reviewed: dict[tuple[str, int], str] | None = None
    """What a review made of some values, by their field and the number of their change, which is -1 for a field."""
    places: dict[str, Place] | None = None
    """For a scanned form, where each field was found."""
    images: dict[str, SourceImage] | None = None
    """For the fields that were read from images."""

    def as_json(self) -> dict[str, Any]:
        """The record as the results format gives it."""
        fields = {name: result.as_json() for name, result in self.fields.items()}
        for name, place in self.places.items() if self.places else ():
            fields[name] |= place.as_json()
        for name, image in self.images.items() if self.images else ():
            fields[name] |= image.as_json()
        for (name, change), mark in self.reviewed.items() if self.reviewed else ():
            (fields[name] if change == WHOLE else fields[name]["changes"][change])["reviewed"] = mark
        shape = {
            "id": self.id,
            "fields": fields,
            "version": RESULTS_VERSION,
            "extra": self.extra,
            "source": self.source,
        }
        return shape | {"error": self.error} if self.error else shape


@dataclass(frozen=True)
class Input:
    """A file for a format to read."""

    name: str
    """As the user gave it; `-` for standard input."""
    path: Path
    """A regular file with the content, which may be opened more than once."""
    knows: Callable[[str], bool]
    """Whether the profile knows a column of this name: the best sign of a header row."""
    field: str | None = None
    """The field type that the user named for bare lines."""


@dataclass(frozen=True)
class Batch:
    """The records of one file."""

    records: Iterator[Record]
    columns: Sequence[str] | None = None
    """The header, if the format has one; otherwise the columns are known only from the records."""
    style: Mapping[str, Any] = field(default_factory=dict)
    """What the same format needs to write the file as it was, such as the delimiter."""
    title_rows: int = 0
    """How many rows above the header were skipped, not counting empty ones."""


@dataclass(frozen=True)
class Layout:
    """What a writer knows before the first result."""

    columns: Sequence[str]
    """Every column of every input in order of appearance, with `id` only if an input had it."""
    fields: Sequence[str]
    """Those of the columns that were corrected."""
    style: Mapping[str, Any] = field(default_factory=dict)
    """The first input's `Batch.style`, if it has the output's format."""
    reviewed: bool = False
    """Whether the results have been through a review, so that a table marks what was decided."""
    name: str = ""
    """The output's name, if it is known, for a format whose content depends on the ending."""
    keep_read: bool = False
    """Whether a table also gives each field as it was read, and the reason for its status."""


class Format(Protocol):
    """Reads and writes one kind of file, a record at a time."""

    def read(self, source: Input) -> Batch:
        """Open a file. Raise `InputError` if none of it can be used; a bad record gets `Record.error` instead."""

    def write(self, results: Iterable[Result], layout: Layout, stream: BinaryIO) -> None:
        """Write every result, and leave the stream open."""
