"""Parse a request's body into records and uploaded files."""

import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from starlette.exceptions import HTTPException
from starlette.requests import Request

from ocrctl.core.base.errors import InputError
from ocrctl.core.base.limits import NESTING
from ocrctl.core.contracts.records import Input
from ocrctl.core.io.tables.json_values import parse_record
from ocrctl.server.api.shapes import MOST_RECORDS

RECORDS = "records"  # the part of a form that holds them
_SKIMMER = json.JSONDecoder(parse_int=len, parse_float=len, object_pairs_hook=len, strict=False)
_BETWEEN = re.compile(r"\s*[\[,]\s*")
_OBJECT = re.compile(r"\s*\{")
# Each skips whole strings, and stops at the next bracket; the first stops at a comma too.
_NEXT_IN_LIST = re.compile(r'(?:[^"\[\]{},]++|"(?:[^"\\]++|\\.)*+")*+([\[\]{},])', re.DOTALL)
_NEXT_IN_ITEM = re.compile(r'(?:[^"\[\]{}]++|"(?:[^"\\]++|\\.)*+")*+([\[\]{}])', re.DOTALL)
_DEEP = re.compile(rf"(?:\s*\[){{{NESTING}}}")
_TOO_DEEP = "the body's lists and objects are nested too deeply"
_NOT_A_LIST = "the body must be a JSON list of records; put a single one in a list"


class Body(NamedTuple):
    records: bytes
    """JSON."""
    files: dict[str, bytes]
    """Keyed by part name, and also by file name where that is unique."""


async def read_body(request: Request, most: int) -> Body:
    """Read a multipart form. Any other body is taken as JSON whatever its content type, to suit `curl -d`."""
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        return Body(await request.body(), {})
    try:
        async with request.form(max_files=MOST_RECORDS, max_part_size=most) as form:
            parts = [
                (name, None, part.encode(errors="replace"))
                if isinstance(part, str)
                else (name, part.filename or name, await part.read())
                for name, part in form.multi_items()
            ]
    except (ValueError, LookupError):
        raise InputError("the body is not valid multipart/form-data") from None
    if not parts:
        raise InputError(f"the form has no parts. Send '{RECORDS}', or a part for each field of one record.")
    files = _unique([(own, content) for _, own, content in parts if own])
    files |= _unique([(name, content) for name, own, content in parts if own])
    listed = [content for name, _, content in parts if name == RECORDS]
    if len(listed) == 1:
        return Body(listed[0], files)
    record = {name: {"image": name} if own else content.decode() for name, own, content in parts}
    if len(record) < len(parts):
        raise InputError(f"two parts of the form have one name. Send several records as one list, in '{RECORDS}'.")
    return Body(json.dumps([record]).encode(), files)


def _unique(named: list[tuple[str, bytes]]) -> dict[str, bytes]:
    """Drop any name that several different files share, so that no record gets another's image."""
    files = dict(named)
    shared = {name for name, content in named if files[name] != content}
    return {name: content for name, content in files.items() if name not in shared}


def records_in(body: bytes, knows: Callable[[str], bool]) -> Iterator[dict[str, Any]]:
    """The cells of each record, read as those of a JSON file are. Each has an `id`."""
    source = Input("", Path(), knows)
    for number, text in enumerate(_items(body), 1):
        record = parse_record(text, number, number, source)
        if record.error:
            raise InputError(f"record {number}: {record.error}")
        yield record.cells | {"id": record.id}


def _items(body: bytes) -> Iterator[str]:
    try:
        text = body.decode(json.detect_encoding(body))  # Windows tools write UTF-16
        _check_outline(text)
        items = _SKIMMER.decode(text)
    except UnicodeDecodeError as error:
        raise InputError(f"the body is not {error.encoding.upper()}, at byte {error.start + 1}") from None
    except json.JSONDecodeError as error:
        cause = f"{error.msg.removesuffix(' at')} at line {error.lineno}, column {error.colno}"
        raise InputError(f"the body is not valid JSON: {cause}") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    if not isinstance(items, list):
        raise InputError(_NOT_A_LIST)
    end = 0
    for _ in items:
        gap = _BETWEEN.match(text, end)
        assert gap
        end = _SKIMMER.raw_decode(text, gap.end())[1]
        yield text[gap.end() : end]


def _check_outline(text: str) -> None:
    """Reject too many records, or wrapped ones, by scanning only brackets and commas.

    Parsed JSON takes up to 20 times the memory of its text, so this comes first. Bad syntax is left to the parser.
    """
    if _OBJECT.match(text):
        raise InputError(_NOT_A_LIST)
    depth, position, number = 0, 0, 1
    while found := (_NEXT_IN_ITEM if depth > 1 else _NEXT_IN_LIST).match(text, position):
        mark, position = found[1], found.end()
        if mark == "[" and depth == 1:
            is_deep = _DEEP.match(text, position)
            raise InputError(_TOO_DEEP if is_deep else f"record {number}: a record must be a JSON object")
        depth += (mark in "[{") - (mark in "]}")
        if depth < 1:
            return
        if mark == "," and (number := number + 1) > MOST_RECORDS:
            raise HTTPException(413, f"too many records; the limit for a request is {MOST_RECORDS:,}")
