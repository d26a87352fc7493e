"""Matching column names without regard to case, accents and separators."""

import re
from collections.abc import Collection, Mapping
from fnmatch import fnmatchcase
from typing import Any

from ocrctl.core.base.folding import fold, letters_and_digits

_WORDS = re.compile(r"[^\W\d_]+|\d+")
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])")
_ADDED = (
    "confidence",
    "status",
    "read",
    "reason",
    "reviewed",
    "input",
)  # the last word of the columns that ocrctl adds
_NUMBERS = 4  # that may follow a name
# Columns that hold a whole name when they stand alone, and otherwise the part that their neighbour does not.
_WHOLE_OR_PART = {"name", "nom", "nombre", "nombres", "nome", "naam"}
_OTHER_PART = {"given_name": "surname", "surname": "given_name"}
_NEVER_SURNAMES = {"nombre", "nombres", "nome"}


def plain_name(name: str) -> str:
    """Normalise a column name for comparison: keep its case-folded letters and digits."""
    return letters_and_digits(name) or name


class Aliases:
    """Finds the field that a column belongs to: by its name, or else an alias, or else an alias with `*`.

    In an alias, `*` stands for one or more whole words.
    """

    def __init__(self, fields: Mapping[str, Mapping[str, Any]]) -> None:
        pairs = [(name, name) for name in fields]
        pairs += [(alias, name) for name, settings in fields.items() for alias in settings.get("aliases", ())]
        self._plain = {plain_name(alias): name for alias, name in reversed(pairs) if alias == name or "*" not in alias}
        self._starred = [(fold(alias).replace("_", " "), name) for alias, name in pairs if "*" in alias]

    def field_of(self, column: str) -> str | None:
        if name := self._plain.get(plain_name(column)):
            return name
        words = _WORDS.findall(fold(_CAMEL_CASE.sub(" ", column)))
        for _ in range(_NUMBERS):
            if len(words) > 1 and words[-1].isdigit():  # the second of its kind, as in phone_2
                words.pop()
                if name := self._plain.get(plain_name(" ".join(words))):
                    return name
        if len(words) < 2 or words[-1] in _ADDED or words[-1].isdigit():
            return None
        spaced = " ".join(words)
        return next((name for alias, name in self._starred if _fits(spaced, alias)), None)


def name_parts(fields: Mapping[str, str], available: Collection[str]) -> dict[str, str]:
    """Return the field of each column that its neighbours show to hold only a part of a name.

    Beside `apellido`, `nombre` is a given name, and beside `Vorname`, `Name` is a surname. `fields` has the field that
    each of a record's columns has by itself, and `available` the profile's fields.
    """
    parts = {field for column, field in fields.items() if field in _OTHER_PART and "middle" not in plain_name(column)}
    if len(parts) != 1 or (other := _OTHER_PART[parts.pop()]) not in available:
        return {}
    names = _WHOLE_OR_PART - _NEVER_SURNAMES if other == "surname" else _WHOLE_OR_PART
    return {column: other for column, field in fields.items() if field == "name" and plain_name(column) in names}


def _fits(words: str, alias: str) -> bool:
    first, *_, last = alias.split("*")
    return words.startswith(first) and words.endswith(last) and fnmatchcase(words, alias)
