"""Reading the counts of a word list as spreadsheets write them: `1200`, `1,200`, `1.200`, `1 200`, `0,5`."""

import math
import re
from collections.abc import Iterable

_SPACES = re.compile(r"(?<=\d)[ '’\u00a0\u2009\u202f](?=\d{3}(?!\d))")
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?"),
    ",": re.compile(r"[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}(?:\.\d+)?"),  # India groups by two, before the last three
}


def is_ambiguous(count: str) -> bool:
    """Whether a count's mark may be a decimal mark or a thousands separator, as in `1.200`."""
    return bool(_AMBIGUOUS.fullmatch(count))


def parse_count(count: str, decimal_mark: str = ".") -> float:
    """The number, or NaN if it is none. `decimal_mark` settles only the ambiguous counts."""
    count = _SPACES.sub("", count.strip())
    separator = "," if (_own_decimal_mark(count) or decimal_mark) == "." else "."
    if _GROUPED[separator].fullmatch(count):
        count = count.replace(separator, "")
    try:
        return float(count.replace(",", "."))
    except ValueError:
        return math.nan


def find_decimal_mark(counts: Iterable[str], delimiter: str) -> str | None:
    """The decimal mark of a list that has ambiguous counts, or None if nothing in it tells.

    Counts are whole more often than not, so a lone comma separates thousands. Programs write fractions with a point,
    so a point does only where the file is from a place with decimal commas, or no program would have written it so.
    """
    ambiguous, has_whole, has_ungrouped, has_padding = "", False, False, False
    for count in (count.strip() for count in counts):
        if count.isdigit():
            has_whole, has_ungrouped = True, has_ungrouped or len(count) > 3
        elif is_ambiguous(count):
            ambiguous, has_padding = count[-4], has_padding or count.endswith("0")
        elif mark := _own_decimal_mark(_SPACES.sub("", count)):
            return mark
    if ambiguous == ",":
        return "," if has_ungrouped and delimiter != "," else "."
    if has_ungrouped:
        return "."
    if delimiter == ";" or (has_whole and has_padding):
        return ","
    return None if has_whole and delimiter != "," else "."


def _own_decimal_mark(count: str) -> str | None:
    """Return the decimal mark that a count contains, or that its thousands separator implies."""
    if is_ambiguous(count):
        return None
    for separator, mark in ".,", ",.":
        if _GROUPED[separator].fullmatch(count):
            return mark
    return next((mark for mark in ".," if re.fullmatch(rf"\d*[{mark}]\d+(?:[eE][-+]?\d+)?", count)), None)
