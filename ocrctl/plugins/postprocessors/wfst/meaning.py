"""The review rules for changes to what a number means: its sign, its currency or unit, its point and its extent."""

import re
import unicodedata

from ocrctl import fold
from ocrctl.plugins.postprocessors.wfst.alignment import Alignment

_SIGNS = frozenset("-−–—~_=+±<>≤≥≈()")  # with what a minus is read as
_DASHES = frozenset("-−–—")
_NEVER_UNITS = "OoIl"  # at the edge of a number, these are digits
_MAGNITUDES = "kKmMbBT"


def fuses_numbers(alignment: Alignment) -> bool:
    """Detect that all that stood between two digits was dropped, as in "1-3 May" or "12.50 13.75"."""
    if alignment.constraint.checks_digits or not alignment.value_digits:
        return False
    marked = "".join(written or ("\0" if read and not read.isalnum() else "") for read, written in alignment.pairs)
    return re.search(r"\d\0+\d", marked) is not None


def takes_unit_for_digit(alignment: Alignment) -> bool:
    """Detect a quantity whose first letter, last magnitude or exponent became a digit, as in L12, 2.5B or 1.2E3."""
    if not _is_quantity(alignment):
        return False
    pairs = [pair for pair in alignment.pairs if any(map(str.isalnum, pair))]
    return any(
        (place == 0 and read not in _NEVER_UNITS) or (place == len(pairs) - 1 and read in _MAGNITUDES) or read in "eE"
        for place, (read, written) in enumerate(pairs)
        if read.isalpha() and written.isdigit()
    )


def changes_sign(alignment: Alignment) -> bool:
    """Detect a quantity that lost or gained a sign, a bracket or the dash of a range, as in ~45 or 10-20."""
    return _is_quantity(alignment) and any(
        not _SIGNS.isdisjoint(edit) and not _DASHES.issuperset(edit) for edit in alignment.guesses
    )


def changes_currency(alignment: Alignment) -> bool:
    """Detect a quantity in which a currency sign was lost or gained, or a letter was gained."""
    return _is_quantity(alignment) and any(
        is_currency(read) or is_currency(written) or (written.isalpha() and fold(read) != fold(written))
        for read, written in alignment.guesses
    )


def moves_point(alignment: Alignment) -> bool:
    """Detect a quantity that is another number than the reading, once look-alikes of digits are read as digits."""
    if not _is_quantity(alignment):
        return False
    literal = "".join(written if written.isdigit() and read != "/" else read for read, written in alignment.pairs)
    return alignment.constraint.key(literal) != alignment.constraint.key(alignment.value)


def is_currency(char: str) -> bool:
    return bool(char) and unicodedata.category(char) == "Sc"


def _is_quantity(alignment: Alignment) -> bool:
    """Return whether the value is compared as a number. A code or a date is the same value with a dash before it."""
    return bool(alignment.value_digits) and alignment.constraint.key("-1").startswith("-")
