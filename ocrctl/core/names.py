"""Matching column names without regard to case, accents and separators."""

import re
from fnmatch import fnmatchcase

from ocrctl.core.folding import fold, letters_and_digits

_WORDS = re.compile(r"[^\W\d_]+|\d+")
_HUMPS = re.compile(r"(?<=[a-z])(?=[A-Z])")
_ADDED = ("confidence", "status")  # the last word of the columns that ocrctl adds


def plain_name(name: str) -> str:
    """What every spelling of a name shares."""
    return letters_and_digits(name) or name


def answers_to(column: str, alias: str) -> bool:
    """Whether a column bears an alias. In an alias, `*` stands for one or more whole words."""
    if "*" not in alias:
        return plain_name(column) == plain_name(alias)
    words = _WORDS.findall(fold(_HUMPS.sub(" ", column)))
    return bool(words) and words[-1] not in _ADDED and fnmatchcase(" ".join(words), fold(alias).replace("_", " "))
