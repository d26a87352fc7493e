"""Read the JSON responses of cloud OCR services and their form fields, in any client library's key spelling."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

from ocrctl import Document, InputError, Reading
from ocrctl.toolkit.markup._scores import number
from ocrctl.toolkit.markup._source import Source
from ocrctl.toolkit.markup._transcript import Transcript

T = TypeVar("T")
Pairs = Iterator[tuple[str, Reading]]

SELECTED, UNSELECTED = "selected", "unselected"
SELECTION_MARK = re.compile(r":((?:un)?selected):")  # as Azure writes one within text

_BLANK = re.compile(r"\s*")
_SURROGATE = re.compile("[\ud800-\udfff]")
_TEXT_KEYS = {"text", "content", "description", "markdown"}
_KINDS: dict[type, str] = {dict: "an object", list: "a list", str: "text"}


class Json:
    """A JSON object. Ask for a key in camelCase; it may be in snake_case or PascalCase, or be absent or null."""

    __slots__ = ("members",)

    def __init__(self, members: dict[str, Any]) -> None:
        self.members = members

    def __bool__(self) -> bool:
        return bool(self.members)

    def value(self, key: str) -> Any:
        for spelling in _spellings(key):
            if (value := self.members.get(spelling)) is not None:
                return value
        return None

    def has(self, *keys: str) -> bool:
        return any(self.value(key) is not None for key in keys)

    def text(self, *keys: str) -> str:
        """Return the first non-empty string under any of `keys`, or ""."""
        return next((clean(text) for key in keys if (text := self._typed(key, str))), "")

    def whole(self, key: str) -> int | None:
        value = number(self.value(key))
        return None if value is None else int(value)

    def child(self, key: str) -> Json:
        return Json(self._typed(key, dict))

    def children(self, key: str) -> list[Json]:
        return [Json(item) for item in self._list(key, dict)]

    def texts(self, key: str) -> list[str]:
        return self._list(key, str)

    def numbers(self, key: str) -> list[int]:
        return [int(value) for item in self._typed(key, list) if (value := number(item)) is not None]

    def _list(self, key: str, kind: type[T]) -> list[T]:
        return [_check(item, kind, f"an item of '{key}'") for item in self._typed(key, list) if item is not None]

    def _typed(self, key: str, kind: type[T]) -> T:
        value = self.value(key)
        return kind() if value is None else _check(value, kind, f"'{key}'")


def read_responses(source: Source, kind: str, *keys: str) -> list[Json]:
    """The objects that have one of `keys`: alone, in a list, one after another, or wrapped in other objects.

    An error that stands in the place of one counts too.
    """
    if not source.text.startswith(("{", "[")):
        raise InputError(f"this is not {kind}: it does not start as JSON does.")
    found = [response for value in _values(source) for response in _unwrap(value, keys)]
    if not found:
        raise InputError(f"this is not {kind}: it has no '{keys[0]}'.")
    return found


def failure(message: str) -> InputError:
    """Return the error for a response that reports a failure, or that was saved before the job finished."""
    return InputError(f"the service gave no result: {one_line(message)}.")


def one_line(message: str) -> str:
    """Shorten a service's message to one printable line, for quoting."""
    return " ".join("".join(char if char.isprintable() else " " for char in message).split())[:200].rstrip(".")


def error_in(response: Json) -> str:
    """The message, or else the code, of the error that a response reports. It is empty if there is none."""
    error = response.value("error")
    if isinstance(error, dict):
        return describe(Json(error))
    if isinstance(kind := response.members.get("__type"), str) and kind.endswith(("Exception", "Error")):  # Amazon's
        return response.text("message") or clean(kind)
    return clean(error) if isinstance(error, str) else ""


def describe(error: Json) -> str:
    """Return the message, or else the code, of an error or a warning. Google's code 0 means success."""
    return error.text("message") or (clean(f"error {code}") if (code := error.value("code")) else "")


def document_of(
    responses: Sequence[Json], transcript: Transcript[None], pairs: Iterable[tuple[str, Reading]] = ()
) -> Document:
    """Build the document. Raise `InputError` if it is empty although the responses hold text somewhere."""
    document = transcript.document(named_fields(pairs))
    if not document.passage.text and not document.pairs:
        for response in responses:
            if path := _path_to_text(response.members):
                raise InputError(f"its text is under '{one_line('.'.join(path))}', a shape that ocrctl does not read.")
    return document


def named_fields(pairs: Iterable[tuple[str, Reading]]) -> dict[str, Reading]:
    """Return the readings by key, less any closing colon. A repeated key is numbered: `Date`, `Date 2`."""
    tidy = [
        (" ".join(key.split()).rstrip(":： ") or "field", replace(value, text=" ".join(value.text.split())))
        for key, value in pairs
    ]
    printed = {key for key, _ in tidy}
    fields: dict[str, Reading] = {}
    repeats: Counter[str] = Counter()
    for key, value in tidy:
        name = key
        while name in fields or (name != key and name in printed):
            repeats[key] += 1
            name = f"{key} {repeats[key] + 1}"
        fields[name] = value
    return fields


def clean(text: str) -> str:
    """Replace lone surrogates, which JSON can escape but UTF-8 cannot encode."""
    return _SURROGATE.sub("\ufffd", text)


def _values(source: Source) -> Iterator[Any]:
    decoder, text, offset = json.JSONDecoder(strict=False), source.text, 0
    while offset < len(text):
        try:
            value, offset = decoder.raw_decode(text, offset)
        except json.JSONDecodeError as error:
            is_cut = error.pos >= len(text) or error.msg.startswith("Unterminated")
            cause = "it is cut short" if is_cut else error.msg[0].lower() + error.msg[1:]
            line = error.lineno + source.first_line - 1
            raise InputError(f"the JSON is damaged at line {line}, column {error.colno}: {cause}.") from None
        except ValueError:
            raise InputError("the JSON is damaged: a number in it has too many digits.") from None
        yield value
        offset = blank.end() if (blank := _BLANK.match(text, offset)) else offset


def _unwrap(value: Any, keys: tuple[str, ...]) -> Iterator[Json]:
    if isinstance(value, dict) and Json(value).has(*keys):
        yield Json(value)
    elif isinstance(value, dict):
        inner = [response for item in value.values() for response in _unwrap(item, keys)]
        yield from inner or ([Json(value)] if error_in(Json(value)) else [])
    elif isinstance(value, list):
        for item in value:
            yield from _unwrap(item, keys)


def _path_to_text(value: Any) -> list[str]:
    """The keys that lead to the first text in some JSON, if it has any."""
    if isinstance(value, list):
        return next(filter(None, map(_path_to_text, value)), [])
    for key, item in value.items() if isinstance(value, dict) else ():
        if key.lower() in _TEXT_KEYS and isinstance(item, str) and SELECTION_MARK.sub("", item).strip():
            return [key]
        if path := _path_to_text(item):
            return [key, *path]
    return []


def _check(value: Any, kind: type[T], what: str) -> T:
    if not isinstance(value, kind):
        raise InputError(f"the response is damaged: {what} should be {_KINDS[kind]}.")
    return value


@cache
def _spellings(key: str) -> tuple[str, ...]:
    snake = re.sub("[A-Z]", lambda capital: "_" + capital[0].lower(), key)
    return key, key[0].upper() + key[1:], snake, snake + "_"  # Google's client for Python writes `type_`
