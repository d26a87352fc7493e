"""Putting the search's strings to a constraint's check on whole values."""

from collections.abc import Sequence
from typing import NamedTuple

from ocrctl import Constraint, Field, Lattice, Match, SearchSettings

MOST = 512  # strings that are put to a check
FEW = 20
SETTLED = 0.005  # look no further once the strings not yet seen weigh this little beside those that passed


class Found(NamedTuple):
    strings: list[tuple[float, str, bool]]
    """The mass of each string, the string, and whether it passed; the heaviest first."""
    total: float
    """The mass of all strings, listed or not."""
    cost: float
    """Of a mass of 1."""
    checked: bool
    complete: bool


def checked_search(lattice: Lattice, field: Field, n: int, settings: SearchSettings, ceiling: float) -> Found:
    """At least the `n` best strings, and more while a check leaves it open which of them is right.

    A string that passes gains what its failing neighbours lose, so a string not looked at keeps its mass on average.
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
                    mass *= _refund(string, best[0].string, settings)
                strings.append((mass, string, passed))
                kept += mass
        is_done = unseen < SETTLED * kept or len(best) < n or n >= MOST
        if is_done or not (checked or _are_mostly_alike(best, constraint)):
            return Found(sorted(strings, reverse=True), kept + max(unseen, 0.0), cost, checked, complete)
        n = min(10 * n, MOST)


def _refund(string: str, best: str, settings: SearchSettings) -> float:
    """A network has paid for choosing each digit out of ten. To charge that again would favour dropping digits."""
    more = sum(map(str.isdigit, string)) - sum(map(str.isdigit, best))
    return float(10 ** min(settings.constraint_weight * more, 6))


def _are_mostly_alike(matches: Sequence[Match], constraint: Constraint) -> bool:
    """Whether the first few strings spell the best value again and again, so that those unseen may do so too."""
    if len(matches) > FEW or matches[0].string.isalpha():
        return False
    best, *others = (constraint.key(match.string) for match in matches)
    return 2 * others.count(best) >= len(others)
