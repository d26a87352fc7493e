"""Rescore each slot's alternatives by the character classes beside them, since `aIl` and `w0rd` are seldom printed.

It settles only what the shapes leave open, and uses no language model.
"""

import math
from collections.abc import Sequence
from functools import cache

from ocrctl.plugins.recognizers.multiscale.paths import Slot

# Kinds: a small letter, a capital, a digit, a space, a mark that follows its word, and any other mark.
COSTS: dict[str, float] = {
    "aA": 5,
    "a0": 4,
    "0a": 2.5,
    "A0": 2,
    "0A": 2,
    "Aa": 1,
    " .": 5,
    ".a": 4,
    ".A": 2,
    "..": 2,
    " -": 2,
    "- ": 1,
}
COSTS |= dict.fromkeys(["0.", ".0", "0-", "-0"], -0.75)  # marks are at home among digits
MARK = 1.5  # the cost of any mark, beside noise
LONE_MARK = 3.0  # more for one between two spaces


def in_sequence(slots: Sequence[Slot]) -> list[Slot]:
    """Rescore one line's slots, each against the best choice of the previous slot and all choices of the next."""
    weighed, last = [], " "
    for place, slot in enumerate(slots):
        if len(slot) > 1:
            ahead = next((each for each in slots[place + 1 : place + 4] if each[0][0]), [(" ", 1.0)])
            scored = [
                (text, chance * sum(own * _fit(last, text, after[0]) for after, own in ahead if after))
                for text, chance in slot
            ]
            total = sum(chance for _, chance in scored)
            slot = sorted(((text, chance / total) for text, chance in scored), key=lambda alternative: -alternative[1])
        weighed.append(slot)
        last = slot[0][0][-1:] or last
    return _without_stray_spaces(weighed)


def _without_stray_spaces(slots: Sequence[Slot]) -> list[Slot]:
    """Remove the doubled, leading and trailing spaces that are left when a mark turns out to be noise."""
    kept: list[Slot] = []
    last = " "
    for slot in slots:
        if slot[0][0] != " " or last != " ":
            kept.append(slot)
        last = slot[0][0][-1:] or last
    while kept and not kept[-1][0][0].strip():
        kept.pop()
    return kept


def _fit(before: str, text: str, after: str) -> float:
    return _fit_of_kinds("".join(map(_kind, before + text + after)))


@cache
def _fit_of_kinds(kinds: str) -> float:
    cost = sum(COSTS.get(kinds[place : place + 2], 0) for place in range(len(kinds) - 1))
    return math.exp(-cost - MARK * sum(kind in ".-" for kind in kinds[1:-1]) - LONE_MARK * (" - " in kinds))


@cache
def _kind(char: str) -> str:
    if char.isalpha():
        return "A" if char.isupper() else "a"
    return "0" if char.isdigit() else " " if char == " " else "." if char in ".,;:" else "-"
