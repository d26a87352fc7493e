"""The rules that send a changed value to review, whatever its confidence.

A rule is a predicate on an `Alignment`, with the reason that the user sees. To add one, write the predicate, list it in
`RULES`, and give it a unit test. Put its cheap conditions first, so that most values are never aligned.
"""

from collections.abc import Callable
from typing import NamedTuple

from ocrctl import fold
from ocrctl.plugins.postprocessors.wfst.alignment import Alignment, digits_of

MIN_REWRITTEN_LETTERS = 3
MIN_REWRITTEN_SHARE = 0.25  # of the reading's length


class Rule(NamedTuple):
    applies: Callable[[Alignment], bool]
    reason: str
    """Results and logs show it, so it must not quote the value."""


def guesses_digit(alignment: Alignment) -> bool:
    """Detect a digit that was swapped, added or dropped without support from the recognizer or the constraint.

    A letter that becomes a digit is not a guess: its shape says which digit it is, or else the confidence is low.
    """
    return (
        _is_unchecked_number(alignment)
        and alignment.value_digits != digits_of(alignment.read)
        and any("".join(edit).isdigit() and alignment.is_guess(edit) for edit in alignment.edits)
    )


def drops_unit(alignment: Alignment) -> bool:
    """Detect a letter or a per cent sign that was dropped from a number on a guess, as from 1.2K or 12%."""
    return (
        _is_unchecked_number(alignment)
        and any(
            _may_be_unit(read) and not written.isalnum() and alignment.is_guess((read, written))
            for read, written in alignment.edits
        )
        and _count_meaningful(alignment.value) < _count_meaningful(alignment.read)
    )


def drops_sign_or_point(alignment: Alignment) -> bool:
    """Detect a negative integer, or an integer with ".0", that became bare digits.

    The mark may be a speck, but a spreadsheet also writes the code 02134 as 2134.0.
    """
    read = alignment.read.strip()
    unmarked = read[1:] if read.startswith("-") else read.removesuffix(".0")
    return unmarked != read and unmarked.isdecimal() and alignment.value.isdigit()


def rewrites_letters(alignment: Alignment) -> bool:
    """Detect a value that is many letters away from a reading with no alternatives.

    Text outside the constraint is scored as random characters. An unlisted real word is far likelier than that, so the
    posterior overrates such a change.
    """
    if alignment.has_alternatives or alignment.folded_distance < MIN_REWRITTEN_LETTERS:
        return False
    changed = sum((read + written).isalpha() for read, written in alignment.folded_edits)
    return changed >= max(MIN_REWRITTEN_LETTERS, MIN_REWRITTEN_SHARE * len(fold(alignment.read)))


RULES = (
    Rule(guesses_digit, "a digit was guessed, and nothing can check it"),
    Rule(drops_unit, "a letter or a per cent sign was dropped from a number"),
    Rule(drops_sign_or_point, "a minus sign or a decimal point was dropped from a number"),
    Rule(rewrites_letters, "so many letters were changed that it may be another value"),
)


def review_reason(alignment: Alignment) -> str | None:
    """Return the reason of the first rule that applies, or None."""
    for rule in RULES:
        if rule.applies(alignment):
            return rule.reason
    return None


def _is_unchecked_number(alignment: Alignment) -> bool:
    return not alignment.constraint.checks_digits and bool(alignment.value_digits)


def _may_be_unit(char: str) -> bool:
    return char.isalpha() or char == "%"


def _count_meaningful(text: str) -> int:
    return sum(char.isdigit() or _may_be_unit(char) for char in text)
