"""The contracts of formats."""

import io
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.passages import Change, Document, apply_changes
from ocrctl.core.contracts.records import Batch, FieldResult, Input, Layout, Record, Result
from ocrctl.testing.cases import Case, Fixture, require, require_type

FIELD = "surname"
VALUES = ("GARCIA", "Núñez", "00501", "O'Neil, Jr.", "SMITH")
OTHER_FILES = {
    "an empty file": b"",
    "a file of noise": bytes(range(256)) * 4,
    "a line of text": b"The committee met.\n",
    "some XML": b'<?xml version="1.0"?>\n<shelf><book id="1">A title</book></shelf>',
    "some JSON": b'{"shelf": [{"book": 1}]}',
    "a table": b"id,surname\n1,GARCIA\n",
}
HEAD = 64_000  # bytes, in which a signature is sought
REFUSES = "refuses a damaged file with InputError, or reads it"


def cases(fixture: Fixture, first: object) -> Iterator[Case]:
    samples = {path.name: path.read_bytes() for path in fixture.files}
    return _documents(fixture, samples) if hasattr(first, "open") else _records(fixture, samples)


def _records(fixture: Fixture, samples: dict[str, bytes]) -> Iterator[Case]:
    def read(content: bytes, built: Any) -> list[Record]:
        path = Path(fixture.folder, f"input{''.join(fixture.entry.plugin.suffixes[:1])}")
        path.write_bytes(content)
        require_type(batch := built.read(Input(path.name, path, FIELD.__eq__, FIELD)), Batch, "a Batch")
        for record in (records := list(batch.records)):
            require_type(record, Record, "a Record")
            require(isinstance(record.id, str), "a record's id is not a str")
            require(all(isinstance(name, str) for name in record.cells.keys()), "a column's name is not a str")  # noqa: SIM118
        return records

    def write(fields: list[FieldResult], built: Any) -> bytes:
        source = {"input": "input", "line": 1, "profile": "forms", "profile_hash": "0"}
        results = (Result(str(number), {FIELD: field}, {}, source) for number, field in enumerate(fields, 1))
        built.write(results, Layout(["id", FIELD], [FIELD]), stream := io.BytesIO())
        require(not stream.closed, "it closed the stream")
        require(next(results, None) is None, "it did not take every result")
        return stream.getvalue()

    def round_trip(built: Any) -> object:
        records = read(write(fields, built), built)
        require(len(records) == len(VALUES), f"it wrote {len(VALUES)} records, and read {len(records)} back")
        for value, record in zip(VALUES, records, strict=True):
            require(any(value in str(cell) for cell in record.cells.values()), f"{value!r} was not read back")
        return records

    fields = [FieldResult(value.lower(), value, 0.9, "accepted") for value in VALUES]
    others = [FieldResult("", "", 0, "empty"), FieldResult("x", "x", 0, "error", "why"), *fields]
    # A format that only reads, or only writes, raises InputError for the other.
    for name, own in ("no results", []), ("results of every status", others):
        yield Case("writes every result, and leaves the stream open", name, partial(write, own), True)
    yield Case("reads back what it wrote", f"{len(VALUES)} results", round_trip, True)
    yield from (Case("reads the samples", name, partial(read, content)) for name, content in samples.items())
    yield from (Case(REFUSES, name, partial(read, content), True) for name, content in _damaged(samples).items())


def _documents(fixture: Fixture, samples: dict[str, bytes]) -> Iterator[Case]:
    def is_signed(content: bytes) -> bool:
        return bool(signature and re.search(signature, content[:HEAD].decode("utf-8-sig", "replace")))

    def opened(name: str, content: bytes, built: Any) -> Any:
        try:
            document = built.open(content, name)
        except InputError as error:
            require(str(error).startswith(name), "its InputError does not start with the file's name")
            raise
        require_type(document, Document, "a Document")
        text = document.passage.text
        require(all(0 <= word.start <= word.end <= len(text) for word in document.passage.words), "a word is misplaced")
        require_type(document.place(0) if text else "", str, "text from place(0)")
        return document

    def text_of(name: str, content: bytes, built: Any) -> str:
        return str(opened(name, content, built).passage.text)

    def rewrite(name: str, content: bytes, built: Any) -> object:
        require(is_signed(content) or not signature, "its signature is not found in the file")
        document = opened(name, content, built)
        text = document.passage.text
        if not document.rewrite:
            return text
        require(text_of(name, document.rewrite([]), built) == text, "with no changes, the text is not as it was")
        changes = [Change(*word.span(), "Señor", 0.9) for word in re.finditer(r"(?<!\S)\w{2,}(?= )", text)][:1]
        written = opened(name, content, built).rewrite(changes)
        require(text_of(name, written, built) == apply_changes(text, changes), "a change was not written")
        return written

    signature, rule = fixture.entry.plugin.signature, "opens a file, and writes changes back if it can"
    for name, content in OTHER_FILES.items():
        claims = partial(lambda content, _: require(not is_signed(content), "its signature is found there"), content)
        yield Case("leaves other files to their formats", name, claims)
    yield from (Case(rule, name, partial(rewrite, name, content)) for name, content in samples.items())
    if not samples:
        yield Case(rule, "it needs a sample", None)
    for name, content in _damaged(samples).items():
        yield Case(REFUSES, name, partial(text_of, "input", content), True)


def _damaged(samples: dict[str, bytes]) -> dict[str, bytes]:
    return OTHER_FILES | {f"half of {name}": content[: len(content) // 2] for name, content in samples.items()}
