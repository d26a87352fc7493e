"""The rules that send a changed value to review, whatever its confidence.

A rule is a predicate on an `Alignment`, with the reason that the user sees. To add one, write the predicate, list it in
`RULES` or `CHECKED_RULES`, and give it a unit test. Put its cheap conditions first, so that most values are never
aligned. The rules about what a number means are in `meaning`.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ocrctl import fold
from ocrctl.plugins.postprocessors.wfst import meaning
from ocrctl.plugins.postprocessors.wfst.alignment import Alignment, Edit, digits_of
from ocrctl.plugins.postprocessors.wfst.umlauts import loses_umlaut

MIN_REWRITTEN_LETTERS = 3
MIN_REWRITTEN_SHARE = 0.25  # of the reading's length
MIN_UNEXPLAINED = 4  # letters and digits that are replaced or dropped for no reason but to fit the constraint

_BORDERS = "|![]"  # what the edge of a box is read as
_STRAY_AT_EDGE = re.compile(r"^([^\w\s]+\s|\w+:)|\s[^\w\s]+$")


class Rule(NamedTuple):
    applies: Callable[[Alignment], bool]
    reason: str
    """Results and logs show it, so it must not quote the value."""
    keeps_reading: Callable[[Alignment], bool] = lambda _: False
    """Whether the value then stays as read, however likely the change is."""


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


def absorbs_label(alignment: Alignment) -> bool:
    """Detect a label or a stray mark that became content, as in "on 3 May" to "Mon 3 May", or "| 2" to "12".

    It stands at either end, has no digit, and the value is complete without it.
    """
    if not (alignment.value_digits or _STRAY_AT_EDGE.search(alignment.read)):
        return False
    for step in (1, -1):
        pairs, gained = alignment.pairs[::step], False
        for place, (read, written) in enumerate(pairs):
            if read.isdigit() or (read.isalpha() and read == written and not alignment.value_digits):
                break
            gained |= fold(read) != fold(written) and (written.isalnum() or meaning.is_currency(written))
            if gained and read and (read.isspace() or read in f":{_BORDERS}"):
                rest = "".join(char for _, char in pairs[place + 1 :][::step]).strip()
                if alignment.is_valid(rest):
                    return True
    return False


def forces_check(alignment: Alignment) -> bool:
    """Detect a check that passes only by a guess: one that has a rival, or that no look-alike supports.

    A check digit tells that a number is wrong, but not where: some change at almost any place makes it pass. A letter
    that becomes the digit that it looks like, or the reverse, is no guess.
    """
    repairs = _repairs(alignment)
    return bool(repairs) and (not all(map(alignment.is_look_alike, repairs)) or count_rival_repairs(alignment) > 0)


def count_rival_repairs(alignment: Alignment) -> int:
    """Count the other valid candidates that are as few edits away from the reading."""
    from rapidfuzz.distance import Levenshtein

    read = fold(alignment.read)
    return sum(Levenshtein.distance(read, fold(rival)) <= alignment.folded_distance for rival in alignment.rivals)


def _repairs(alignment: Alignment) -> list[Edit]:
    return [
        (read, written)
        for read, written in alignment.guesses
        if fold(read) != fold(written)
        and (written or read).isalnum()
        and not (alignment.is_look_alike((read, written)) and read and written and read.isdigit() != written.isdigit())
    ]


def count_unexplained(alignment: Alignment) -> int:
    """Count the guesses that touch a letter or a digit, and are no look-alikes."""
    return sum(any(map(str.isalnum, edit)) and not alignment.is_look_alike(edit) for edit in alignment.guesses)


def _has_no_evidence(alignment: Alignment) -> bool:
    return not (alignment.has_alternatives or all(map(alignment.is_look_alike, alignment.guesses)))


def _is_arbitrary_repair(alignment: Alignment) -> bool:
    return count_unexplained(alignment) >= MIN_UNEXPLAINED or (
        not alignment.has_alternatives and count_rival_repairs(alignment) > 0
    )


def _is_plain_text(alignment: Alignment) -> bool:
    return not alignment.has_alternatives


_LABEL = Rule(absorbs_label, "a label or a stray mark was taken for part of the value", _is_plain_text)
RULES = (
    _LABEL,
    Rule(guesses_digit, "a digit was guessed, and nothing can check it", _has_no_evidence),
    Rule(drops_unit, "a letter or a per cent sign was dropped from a number", _has_no_evidence),
    Rule(drops_sign_or_point, "a minus sign or a decimal point was dropped from a number"),
    Rule(meaning.fuses_numbers, "two numbers were joined into one", _is_plain_text),
    Rule(meaning.takes_unit_for_digit, "a currency or a unit may have been taken for a digit", _is_plain_text),
    Rule(meaning.changes_sign, "a sign or a range was changed on a guess", _is_plain_text),
    Rule(meaning.changes_currency, "a currency or a unit was guessed", _has_no_evidence),
    Rule(meaning.moves_point, "a decimal point was guessed", _has_no_evidence),
    Rule(loses_umlaut, "an umlaut may have been misread, and that would be another value"),
    Rule(rewrites_letters, "so many letters were changed that it may be another value"),
)
CHECKED_RULES = (_LABEL, Rule(forces_check, "it passes its check only by a guess", _is_arbitrary_repair))
"""The rules for a value with a check digit."""


def broken_rules(alignment: Alignment, rules: Sequence[Rule] = RULES) -> list[Rule]:
    """Return the rules that apply. The first gives the reason for the review."""
    return [rule for rule in rules if rule.applies(alignment)]


def _is_unchecked_number(alignment: Alignment) -> bool:
    return not alignment.constraint.checks_digits and bool(alignment.value_digits)


def _may_be_unit(char: str) -> bool:
    return char.isalpha() or char == "%"


def _count_meaningful(text: str) -> int:
    return sum(char.isdigit() or _may_be_unit(char) for char in text)
