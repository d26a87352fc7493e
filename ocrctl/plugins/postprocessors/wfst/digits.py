"""Telling a change to a number that the recognizer offered from one that was only guessed."""

import re
from collections import defaultdict

from ocrctl import Lattice

GUESSED = "a digit was guessed, and nothing can check it"
DROPPED = "a letter or a per cent sign was dropped from a number"
SIGN = "a minus sign or a decimal point was dropped from a number"


def doubt_about_number(value: str, lattice: Lattice) -> str | None:
    """Why a person should look at a value with digits, if the recognizer did not offer one of its changes.

    A letter that becomes a digit is no guess: its shape says which digit it is, or the confidence is low.
    """
    read = lattice.text
    digits = [] if value.isalpha() else _digits(value)
    if not digits:
        return None
    from rapidfuzz.distance import Levenshtein

    offers = defaultdict(set)
    for source, _, label, _ in lattice.arcs.tolist():
        offers[source].add(chr(label) if label >= 0 else "")
    doubt = None
    for edit in Levenshtein.editops(read, value):
        was = "" if edit.tag == "insert" else read[edit.src_pos]
        now = "" if edit.tag == "delete" else value[edit.dest_pos]
        if any({was, now} <= rivals for rivals in offers.values()):
            continue
        if (was + now).isdigit() and digits != _digits(read):
            return GUESSED
        if _means_something(was) and not now.isalnum() and _meaningful(value) < _meaningful(read):  # 1.2K, 12%
            doubt = DROPPED
    return doubt


def doubt_about_sign(value: str, read: str) -> str | None:
    """These may be specks, but a spreadsheet also writes the code 02134 as 2134.0."""
    return SIGN if value.isdigit() and re.fullmatch(r"-\d+|\d+\.0", read) else None


def _digits(text: str) -> list[str]:
    return list(filter(str.isdigit, text))


def _means_something(char: str) -> bool:
    return char.isalpha() or char == "%"


def _meaningful(text: str) -> int:
    return sum(char.isdigit() or _means_something(char) for char in text)
