"""Parse one JSON object into a record, losslessly."""

import json
import re
from collections import Counter
from decimal import Decimal
from typing import Any, NoReturn

from ocrctl.core.base.limits import NESTING
from ocrctl.core.contracts.records import Input, Record
from ocrctl.core.io.tables.headers import is_id

UNPARSED = "unparsed"  # the column that keeps the text of a bad record

_SURROGATE = re.compile("[\ud800-\udfff]")
_LEADING_ID = re.compile(r'\{\s*"id"\s*:\s*(?:"([^"\\]+)"|(\d+)\s*[,}])')
_TOO_DEEP = f"lists and objects are nested past the limit of {NESTING} levels"


class _Number(str):
    """A JSON number, kept as its source text."""


def parse_record(text: str, number: int, line: int, source: Input) -> Record:
    """The record that an item holds, or one that keeps the item's text and says what is wrong with it."""
    try:
        cells = _cells(text, source)
    except json.JSONDecodeError as fault:
        error = f"not valid JSON: {fault.msg.removesuffix(' at')} at character {fault.pos + 1}"
    except RecursionError:
        error = _TOO_DEEP
    except ValueError as fault:
        error = str(fault)
    else:
        return Record(cells.get("id", "").strip() or str(number), cells, source.name, line)
    found = _LEADING_ID.match(text)
    cells = {"id": found[1] or found[2], UNPARSED: text} if found else {UNPARSED: text}
    return Record(cells.get("id", str(number)), cells, source.name, line, error)


def _cells(text: str, source: Input) -> dict[str, Any]:
    item = _DECODER.decode(text)
    if not isinstance(item, dict):
        raise ValueError("a record must be a JSON object")
    if "\\u" in text and _SURROGATE.search(json.dumps(item, ensure_ascii=False)):
        raise ValueError("a \\u escape is half of a character (a lone surrogate)")
    id_key = "id" if "id" in item else next(filter(is_id, item), None)
    cells: dict[str, Any] = {}
    for key, value in item.items():
        if key == id_key:
            cells["id"] = _id_text(value)
        elif type(value) is str:
            cells[key] = value
        else:
            cells[key] = str(value) if type(value) is _Number and source.knows(key) else _plain(value, 2)
    return cells


def _id_text(value: object) -> str:
    if isinstance(value, str):
        return str(value)
    return "" if value is None else json.dumps(_plain(value, 2), ensure_ascii=False)


def _plain(value: object, level: int) -> object:
    """Convert a parsed value to built-in types, enforcing the nesting limit."""
    if type(value) is _Number:
        return _number(value)
    if not isinstance(value, list | dict):
        return value
    if level > NESTING:
        raise ValueError(_TOO_DEEP)
    if isinstance(value, list):
        return [_plain(item, level + 1) for item in value]
    return {key: _plain(item, level + 1) for key, item in value.items()}


def _number(spelt: str) -> int | float | str:
    """A number, or its text if no `int` or `float` holds it."""
    try:
        if spelt.lstrip("-").isdigit():
            return int(spelt)
        number = float(spelt)
        return number if abs(number) <= 1 or repr(number) == spelt or _is_close(number, spelt) else str(spelt)
    except (ValueError, ArithmeticError):
        return str(spelt)


def _is_close(number: float, spelt: str) -> bool:
    """Return whether a float round-trips the text, in its shortest form or with 17 significant digits."""
    return Decimal(spelt) in (Decimal(repr(number)), Decimal(f"{number:.17g}"))


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise ValueError(f"the key {Counter(key for key, _ in pairs).most_common(1)[0][0][:60]!r} appears twice")
    return members


def _constant(name: str) -> NoReturn:
    raise ValueError(f"not valid JSON: {name} is not a number")


_DECODER = json.JSONDecoder(
    object_pairs_hook=_object, parse_float=_Number, parse_int=_Number, parse_constant=_constant, strict=False
)
