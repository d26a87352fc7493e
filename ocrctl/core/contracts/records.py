"""Input records, their results, and the protocol of the file formats that hold them."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import Any, BinaryIO, Literal, NamedTuple, Protocol

RESULTS_VERSION = 1

Status = Literal["accepted", "review", "empty", "error"]
"""What became of a value: accepted, sent to review, blank, or not readable."""
WHOLE = -1  # stands for a field itself, where a number would name one of its changes
Corners = tuple[tuple[float, float], ...]
"""The four `(x, y)` corners of a quadrilateral, clockwise from the top left."""


class Place(NamedTuple):
    """The location of a field on a scanned form."""

    page: int
    """The page in its file, counted from 1."""
    corners: Corners
    """Clockwise from the top left as the field is read. They are in pixels, or in points for a PDF."""
    input: str | None = None
    """The file, if it is not the record's own."""

    def as_json(self) -> dict[str, Any]:
        """Return the keys that it adds to a field in the results format."""
        shape = {"page": self.page, **_outline(self.corners)}
        return shape | {"input": self.input} if self.input else shape


class SourceImage(NamedTuple):
    """The provenance of a field that was read from an image."""

    hash: str | None = None
    """The hash of the image's file."""
    lines: tuple[Corners, ...] = ()
    """For running text, where each line that is not blank lies in the field's image."""

    def as_json(self) -> dict[str, Any]:
        """Return the keys that it adds to a field in the results format."""
        shape = {"image_hash": self.hash, "lines": list(map(_outline, self.lines))}
        return {key: value for key, value in shape.items() if value}


def _outline(corners: Corners) -> dict[str, Any]:
    across, down = zip(*corners, strict=True)
    box = [min(across), min(down), round(max(across) - min(across), 1), round(max(down) - min(down), 1)]
    return {"box": box, "corners": [list(corner) for corner in corners]}


@dataclass(frozen=True)
class Unread:
    """Stands for a field that is missing from its form's scan."""

    reason: str


@dataclass(slots=True)
class Record:
    """One form or table row, before correction."""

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
    """By column, a reason to send the field to review whatever is read."""
    exact: frozenset[str] = frozenset()
    """The columns whose text spells a stored value, such as a workbook's number or date. They are never corrected."""


class Alternative(NamedTuple):
    """A runner-up in a field's n-best list, with the probability that it is right."""

    value: str
    confidence: float


class Revision(NamedTuple):
    """A change that was made to running text."""

    start: int
    end: int
    """`before` is `read[start:end]` of the field's result."""
    before: str
    after: str
    """The same as `before` if the span is only flagged."""
    confidence: float
    status: Status
    reason: str | None = None


class FieldResult(NamedTuple):
    """The result for one field: the text as read, the corrected value, its confidence and its status."""

    read: str
    value: str
    confidence: float
    """The probability that `value` is right; 0 for `empty` and `error`. For running text, that every change is."""
    status: Status
    reason: str | None = None
    """Why the status is `review` or `error`."""
    alternatives: tuple[Alternative, ...] = ()
    """The rest of the n-best list, the best first."""
    changes: tuple[Revision, ...] | None = None
    """The changes to running text; None for a short field."""

    def as_json(self) -> dict[str, Any]:
        """Return the field in the results format."""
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
    """Return the `error` result for a cell, which keeps the cell's content as text."""
    if cell is None or isinstance(cell, Unread) or hasattr(type(cell), "__array_interface__"):  # pixels make no text
        text = ""
    elif isinstance(held := getattr(cell, "text", None), str):  # a reading or a passage
        text = held
    else:
        text = str(cell) if isinstance(cell, str | PurePath) else json.dumps(cell, ensure_ascii=False, default=str)
    return FieldResult(text, text, 0.0, "error", reason)


def place_of(name: str, line: int) -> str:
    """Return the prefix of a message about a record. It is empty for a lone image, whose errors name it already."""
    return f"{name}: line {line}: " if line else ""


@dataclass(slots=True)
class Result:
    """The result for one record, with a `FieldResult` for each corrected column."""

    id: str
    fields: dict[str, FieldResult]
    extra: dict[str, Any]
    """The columns that passed through unchanged, except `id`."""
    source: dict[str, Any]
    """`input`, `line`, `profile` and `profile_hash`; `overrides`, if the profile had any; and a batch's `estimates`."""
    error: str | None = None
    reviewed: dict[tuple[str, int], str] | None = None
    """The review's decision for some values, by field and index of the change. The index is -1 for a whole field."""
    places: dict[str, Place] | None = None
    """For a scanned form, where each field was found."""
    images: dict[str, SourceImage] | None = None
    """For the fields that were read from images."""

    def as_json(self) -> dict[str, Any]:
        """Return the record in the results format: one line of `--to jsonl`."""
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
    """Tells whether the profile has a field for a column's name, which helps to detect a header row."""
    field: str | None = None
    """The field type that the user named for bare lines."""


@dataclass(frozen=True)
class Batch:
    """The records of one file, as `Format.read` returns them."""

    records: Iterator[Record]
    columns: Sequence[str] | None = None
    """The header, if the format has one; otherwise the columns are known only from the records."""
    style: Mapping[str, Any] = field(default_factory=dict)
    """What the same format needs to write the file as it was, such as the delimiter."""
    title_rows: int = 0
    """How many rows above the header were skipped, not counting empty ones."""


@dataclass(frozen=True)
class Layout:
    """The columns and settings of an output, as `Format.write` is given them."""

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
    """Reads records from, and writes results to, one kind of file. Both should stream."""

    def read(self, source: Input) -> Batch:
        """Open a file, and return its records lazily. For a bad record, set `Record.error` and go on.

        Raises:
            InputError: None of the file can be used, or the format is write-only.
        """

    def write(self, results: Iterable[Result], layout: Layout, stream: BinaryIO) -> None:
        """Write every result, and leave the stream open.

        Args:
            results: In input order. They can be iterated only once.
            layout: The columns, and the input's style.
            stream: The binary output.

        Raises:
            InputError: The format is read-only.
        """
