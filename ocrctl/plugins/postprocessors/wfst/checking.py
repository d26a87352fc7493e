"""Rescore the search's n-best list with the constraint's check on whole values, such as a check digit."""

from collections.abc import Sequence
from typing import NamedTuple

from ocrctl import Constraint, Field, Lattice, Match, SearchSettings

MAX_CHECKED = 512  # strings that are checked for one reading
MAX_COMPARED = 20  # a longer n-best list is not extended for repeated spellings of one value
UNSEEN_TOLERANCE = 0.005  # stop once the unseen strings have this share of the mass of those that passed


class CheckedMatches(NamedTuple):
    strings: list[tuple[float, str, bool]]
    """(probability mass, string, whether it passed the check), the likeliest first."""
    total: float
    """The mass of all strings, listed or not."""
    cost: float
    """The cost that corresponds to a mass of 1."""
    checked: bool
    """Whether a check applied to any of the strings."""
    complete: bool
    """False if the search stopped at its limit of work."""
    has_check_digit: bool
    """Whether the check would refuse most misreadings of the likeliest string."""


def checked_search(lattice: Lattice, field: Field, n: int, settings: SearchSettings, ceiling: float) -> CheckedMatches:
    """Find the `n` best strings, and more while the check leaves it open which of them is right.

    A string that passes gains the mass that its failing neighbours lose, so an unseen string keeps its mass on average.
    """
    constraint = field.constraint
    while True:
        best, cost, complete = field.composer.search(lattice, n, settings, ceiling)
        strings, checked, kept, unseen = [], False, 0.0, 1.0
        for string, _, share in best:
            if not string:  # something was read, so the field is not empty
                continue
            rate, passed = constraint.pass_rate(string), constraint.check(string)
            checked |= rate < 1 or not passed
            unseen -= share
            if passed or string is best[0].string:  # the likeliest reading may fail because it was written so
                mass = share / rate if passed else share * constraint.outside
                if lattice.in_context:
                    mass *= _digit_bonus(string, best[0].string, settings)
                strings.append((mass, string, passed))
                kept += mass
        is_done = unseen < UNSEEN_TOLERANCE * kept or len(best) < n or n >= MAX_CHECKED
        if is_done or not (checked or _mostly_same_value(best, constraint)):
            strings.sort(reverse=True)
            has_check_digit = checked and bool(strings) and constraint.pass_rate(strings[0][1]) < 1
            return CheckedMatches(strings, kept + max(unseen, 0.0), cost, checked, complete, has_check_digit)
        n = min(10 * n, MAX_CHECKED)


def _digit_bonus(string: str, best: str, settings: SearchSettings) -> float:
    """Return a factor that cancels the constraint's cost of each digit that `string` has more than `best`.

    A CTC network's scores already include choosing each digit out of ten. Charging twice would favour dropping digits.
    """
    more = sum(map(str.isdigit, string)) - sum(map(str.isdigit, best))
    return float(10 ** min(settings.constraint_weight * more, 6))


def _mostly_same_value(matches: Sequence[Match], constraint: Constraint) -> bool:
    """Return whether a short n-best list mostly spells its best value, in which case unseen strings may do so too."""
    if len(matches) > MAX_COMPARED or matches[0].string.isalpha():
        return False
    best, *others = (constraint.key(match.string) for match in matches)
    return 2 * others.count(best) >= len(others)
