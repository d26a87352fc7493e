"""Combine several searches into a posterior over the values of one field.

A value scores P(value) · P(keys | value) · P(reading | value). The first factor mixes the constraint with any prior,
and the last allows that the reading may be unrelated to the value. Each component of those mixtures is one search.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ocrctl.completion.language import Language, ReadingGraph
from ocrctl.completion.priors import Prior
from ocrctl.completion.spelling import begins_with, spell
from ocrctl.core.contracts.protocols import ErrorModel
from ocrctl.core.wfst.constraint import Constraint
from ocrctl.core.wfst.search.composer import SearchSettings

SPARE = 2  # more strings than values are drawn, since some are spellings of the same
MOST_CHECKED = 512  # strings that are tested with the constraint's check
NEGLIGIBLE = 0.005  # check no more once the strings not yet seen weigh this little beside those that passed


class Part(NamedTuple):
    """One component of the mixture."""

    language: Language
    graph: ReadingGraph | None
    cost: float
    """What it adds to the cost of each of its strings."""
    prior: Prior | None
    """The prior that the language comes from, or None if it is the constraint's."""


@dataclass
class Value:
    spelling: str
    doubt: str | None
    mass: float = 0.0


class Found(NamedTuple):
    values: dict[str, Value]
    """By the constraint's key."""
    total: float
    """The mass of all values, listed or not."""
    cost: float
    """The cost that a mass of 1 stands for."""

    def joined(self, other: "Found") -> "Found":
        """Return a copy that also has the values which only another search of the same field found."""
        if not self.values or not other.values:
            return self if self.values else other
        scale = math.exp(min(self.cost - other.cost, 600))
        new = {key: replace(own, mass=own.mass * scale) for key, own in other.values.items() if key not in self.values}
        total = max(self.total + sum(own.mass for own in new.values()), other.total * scale)
        return Found(self.values | new, total, self.cost)


class _Strings(NamedTuple):
    listed: list[tuple[float, str, bool]]
    """The mass of each, the string, and whether it passes the constraint's check."""
    total: float
    cost: float


@dataclass(frozen=True)
class Mixture:
    constraint: Constraint
    parts: Sequence[Part]
    settings: SearchSettings
    read: str

    def search(self, typed: str, keyboard: ErrorModel, n: int) -> Found:
        """Return about `n` values from each component that comes within a beam of the best."""
        found, best = [], math.inf
        for part in self.parts:
            ceiling = best + self.settings.beam - part.cost
            if ceiling > 0 and (strings := self._strings(part, typed, keyboard, n, ceiling)).listed:
                found.append((part, strings))
                best = min(best, part.cost + strings.cost - math.log(strings.listed[0][0]))
        total, scored = 0.0, []
        for part, strings in found:
            scale = math.exp(min(best - part.cost - strings.cost, 600))
            total += scale * strings.total
            scored += [(scale * mass, string, passed, part) for mass, string, passed in strings.listed]
        values: dict[str, Value] = {}
        for mass, string, passed, part in sorted(scored, key=lambda each: -each[0]):
            template = self.read or (part.prior.spellings[string] if part.prior else "")
            spelling = spell(self.constraint, string, typed, template)
            doubt = None if passed else f"not {self.constraint.description}"
            values.setdefault(self.constraint.key(spelling), Value(spelling, doubt)).mass += mass
        return Found(values, total, best)

    def _strings(self, part: Part, typed: str, keyboard: ErrorModel, n: int, ceiling: float) -> _Strings:
        """Search one component, and rescore its n-best list by the constraint's check.

        A string that passes gains the mass of its failing neighbours. One that fails stays only if it may have been
        written so: if it is the best for the reading, or was typed.
        """
        constraint, wanted = self.constraint, n + SPARE
        while True:
            best, cost, _ = part.language.search(part.graph, typed, keyboard, wanted, self.settings, ceiling)
            listed, has_failed = [], False
            for place, (string, _, share) in enumerate(best):
                if string and part.prior:
                    listed.append((share, string, part.prior.is_allowed(string)))
                elif string and constraint.check(string):
                    listed.append((share / constraint.pass_rate(string), string, True))
                elif string:
                    has_failed = True
                    if not place and (part.graph or begins_with(typed, string, constraint.separators)):
                        listed.append((share * constraint.outside, string, False))
            listed = sorted((each for each in listed if each[0] > 0), key=lambda each: -each[0])
            kept, unseen = sum(each[0] for each in listed), max(1 - sum(each.share for each in best), 0.0)
            is_all = len(best) < wanted or wanted >= MOST_CHECKED
            if is_all or not has_failed or len(listed) > n or unseen < NEGLIGIBLE * kept:
                return _Strings(listed[: n + SPARE], kept + unseen, cost)
            wanted = min(10 * wanted, MOST_CHECKED)
