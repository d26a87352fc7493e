"""Stream the items of a JSON or JSON Lines file."""

import json
import re
from collections.abc import Iterator
from typing import TextIO

from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.records import Batch, Input, Record
from ocrctl.core.io.tables.json_values import parse_record
from ocrctl.core.io.tables.text import RECORD_LENGTH, open_text

_CHUNK = 1 << 16
_SKIMMER = json.JSONDecoder(parse_int=len, parse_float=len, strict=False)  # only finds where a value ends
_GAP = re.compile(r"[\s,]*")
_TOKEN = re.compile(r'"[^"\\\r\n]*+(?:\\.[^"\\\r\n]*+)*+"?|[\[\]{},]')
_LIST_OF_OBJECTS = re.compile(r"\[\s*[{\]]")
_OBJECT_LINE = re.compile(r"(?:^|\r)[ \t]*\{", re.MULTILINE)


def read_json(source: Input, *, encoding: str | None = None, lines: bool = False) -> Batch:
    """The records of a list of objects, or of objects one after another. `lines` says which to expect."""
    with open_text(source.path, encoding, name=source.name) as file:
        encoding = file.encoding
        by_line = _is_by_line(file.read(_CHUNK), source.name, expected=lines)
    return Batch(_records(source, encoding, by_line))


def _is_by_line(head: str, name: str, *, expected: bool) -> bool:
    """Return whether the file is JSON Lines. The content decides, since the extension is often wrong."""
    start = head.lstrip()
    first, rest = [*re.split(r"[\r\n]", start, maxsplit=1), ""][:2]
    if start.startswith("["):
        return expected and not _LIST_OF_OBJECTS.match(start) and bool(_OBJECT_LINE.search(rest))
    if start.startswith("{"):
        return first.strip() != "{" and (expected or (first.rstrip().endswith("}") and rest.lstrip()[:1] == "{"))
    if expected and (not start or _OBJECT_LINE.search(rest)):
        return True
    if not start:
        raise InputError(f"{name} is empty. A JSON file holds a list of objects.")
    line = len(re.split(r"\r\n?|\n", head[: len(head) - len(start)]))
    raise InputError(
        f"{name}: line {line} starts with {start[0]!r}, where JSON records start with [ or {{. "
        "Remove what comes before them or, if the file is not JSON, name its format with --from."
    )


def _records(source: Input, encoding: str, by_line: bool) -> Iterator[Record]:
    with open_text(source.path, encoding, name=source.name) as file:
        if by_line:
            filled = ((line, text) for line, text in enumerate(file, 1) if text.strip().strip("\0\x1a"))
            for number, (line, text) in enumerate(filled, 1):
                yield parse_record(text.strip().removeprefix("\ufeff"), number, line, source)
        else:
            for number, text in enumerate(_Items(file, source.name), 1):
                yield parse_record(text, number, number, source) if text else _cut_short(number, source)


def _cut_short(number: int, source: Input) -> Record:
    return Record(str(number), {}, source.name, number, "the list has no closing ], so the file may be cut short")


class _Items:
    """The items of lists, and the values between lists. A list that never closes ends with an empty item."""

    def __init__(self, file: TextIO, name: str) -> None:
        self._file = file
        self._name = name
        self._text = ""
        self._at = 0
        self._count = 0

    def __iter__(self) -> Iterator[str]:
        in_list = broken_off = False
        while character := self._skip_gap():
            if character == ("]" if in_list else "["):
                in_list = not in_list
                self._at += 1
                continue
            self._count += 1
            while (end := self._item_end()) is None and self._read_more():
                pass
            broken_off = end is None
            end = end or len(self._text)
            yield self._text[self._at : end].rstrip()
            self._at = end
        if in_list and not broken_off:
            yield ""

    def _skip_gap(self) -> str:
        """Move to the next item or bracket, and give its first character."""
        while True:
            gap = _GAP.match(self._text, self._at)
            assert gap
            self._at = gap.end()
            if self._at < len(self._text) or not self._read_more():
                return self._text[self._at : self._at + 1]

    def _item_end(self) -> int | None:
        """Where the next item ends, if that has been read. A broken item ends where its brackets balance."""
        if self._text[self._at] == "{":
            try:
                return _SKIMMER.raw_decode(self._text, self._at)[1]
            except (ValueError, RecursionError):
                pass
        depth = 0
        for token in _TOKEN.finditer(self._text, self._at):
            sign = token[0]
            if depth == 0 and sign in ",]}":
                return max(token.start(), self._at + 1)
            depth += (sign in "[{") - (sign in "]}")
            if depth == 0 and sign in "]}":
                return token.end()
        return None

    def _read_more(self) -> bool:
        waiting = len(self._text) - self._at
        if waiting >= RECORD_LENGTH:
            raise InputError(
                f"{self._name}: item {self._count} is over the limit of {RECORD_LENGTH:,} characters, or lacks a "
                "closing bracket. The file should be a list of objects, one for each record."
            )
        more = self._file.read(min(max(_CHUNK, waiting), RECORD_LENGTH - waiting))
        self._text, self._at = self._text[self._at :] + more, 0
        return bool(more)
