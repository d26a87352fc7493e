"""The best values for a field, given its reading and the keys pressed so far.

A value weighs P(value) · P(keys | value) · P(reading | value). The first factor mixes the constraint with any prior,
and the last allows that the reading may have nothing to do with the value. Each part of those mixtures is one search.
"""

import math
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from ocrctl.core import limits
from ocrctl.core.cells import tidy
from ocrctl.core.contracts import Candidate, ErrorModel
from ocrctl.core.errors import InputError, ProfileError
from ocrctl.core.field import Corrector, rounded
from ocrctl.core.interaction.language import STEADY, Language, Seen
from ocrctl.core.interaction.priors import Prior, checked_weights
from ocrctl.core.interaction.spelling import begins_with, spell
from ocrctl.core.lattice import Lattice
from ocrctl.core.plan import Plan
from ocrctl.core.search.composer import Match, SearchSettings

MOST = 100  # candidates
MOST_CHECKED = 512  # strings that are put to a check
UNRELATED = 0.01  # the chance that a reading has nothing to do with the value
REFUSED = 0.05  # the chance that someone types over a proposal that is right
CHARACTER, LENGTH = math.log(30), math.log(10)  # the cost of each character of random text, and of its length


class Part(NamedTuple):
    """One of the searches."""

    language: Language
    seen: Seen | None
    cost: float
    """What it adds to the cost of each of its strings."""
    spellings: Mapping[str, str] | None
    """Those of a prior."""


@dataclass
class _Entry:
    value: str
    doubt: str | None
    mass: float = 0.0


class Completer:
    """Proposes values for one field of one record. Make one with `Profile.completer`.

    It keeps nothing between calls, so a backspace is only a shorter text.
    """

    def __init__(
        self,
        corrector: Corrector,
        lattice: Lattice | None,
        parts: list[Part],
        keyboard: ErrorModel,
        settings: SearchSettings,
        defers: bool,
    ) -> None:
        self._corrector, self._constraint, self._lattice = corrector, corrector.field.constraint, lattice
        self._parts, self._keyboard, self._settings, self._defers = parts, keyboard, settings, defers
        self._read = tidy(lattice.text) if lattice else ""

    def complete(self, typed: str, n: int = 5) -> list[Candidate]:
        """Up to `n` whole values that begin as `typed` was meant to, the best first.

        If `n` is over 1, one of them takes every key as it was pressed: if need be the text itself, with a `doubt`.
        """
        if not isinstance(typed, str) or len(typed) > limits.FIELD_LENGTH:
            raise InputError(f"what was typed must be text of at most {limits.FIELD_LENGTH:,} characters")
        if not isinstance(n, int) or not 1 <= n <= MOST:
            raise InputError(f"n must be a whole number from 1 to {MOST}")
        typed = unicodedata.normalize("NFC", typed).replace("\u00a0", " ").lstrip()
        if not typed:
            return list(self._proposals[:n] if n <= 5 or self._defers else self._ranked("", n))
        return self._ranked(typed, n)

    @cached_property
    def _proposals(self) -> list[Candidate]:
        """Before the first key: the field's own result, if nothing more is known than the reading."""
        if self._defers and self._lattice:
            found = self._corrector.candidates(self._lattice)
            return [each._replace(confidence=rounded(each.confidence)) for each in found]
        return self._ranked("", 5)

    def _ranked(self, typed: str, n: int) -> list[Candidate]:
        constraint, literal = self._constraint, typed.rstrip() or self._read
        entries, total, unit = self._gather(typed, self._keyboard, n)
        if typed and self._read and self._proposals and not self._takes(self._proposals[0].value, typed):
            refused = entries.get(constraint.key(self._proposals[0].value), _Entry("", None))
            total -= refused.mass * (1 - REFUSED)
            refused.mass *= REFUSED
        ranked = sorted(entries.values(), key=lambda entry: -entry.mass)[:n]
        outside = math.exp(min(unit - self._outside_cost(typed), 700)) if ranked else 1.0
        if literal and not any(self._takes(entry.value, typed) for entry in ranked):
            steady = self._gather(typed, STEADY, 1, unit)[0] if self._keyboard is not STEADY else {}
            own = max(steady.values(), key=lambda entry: entry.mass, default=None)
            own = own or _Entry(literal, f"not {constraint.description}", outside * math.exp(-LENGTH))
            ranked = [entry for entry in ranked if constraint.key(entry.value) != constraint.key(own.value)]
            ranked = sorted([*ranked[: max(n - 1, 1)], own], key=lambda entry: -entry.mass)[:n]
        total = max(total + outside, sum(entry.mass for entry in ranked), 1e-300)
        return [Candidate(entry.value, rounded(entry.mass / total), entry.doubt) for entry in ranked]

    def _gather(
        self, typed: str, keyboard: ErrorModel, n: int, unit: float = math.inf
    ) -> tuple[dict[str, _Entry], float, float]:
        """The values of all the parts by key, the mass of all strings, listed or not, and the cost of a mass of 1."""
        found, best = [], math.inf
        for part in self._parts:
            if (ceiling := best + self._settings.beam - part.cost) > 0:
                strings, total, cost = self._checked(part, typed, keyboard, n, ceiling)
                found.append((part, strings, total, cost + part.cost))
                best = min(best, cost + part.cost - math.log(total) if strings else math.inf)
        unit = best if unit == math.inf else unit
        entries: dict[str, _Entry] = {}
        everything, scored = 0.0, []
        for part, strings, total, cost in found:
            scale = math.exp(min(unit - cost, 600)) if strings else 0.0
            everything += scale * total
            scored += [(scale * mass, string, passed, part) for mass, string, passed in strings]
        for mass, string, passed, part in sorted(scored, key=lambda each: -each[0]):
            value = self._spelled(part, string, typed)
            doubt = None if passed else f"not {self._constraint.description}"
            entries.setdefault(self._constraint.key(value), _Entry(value, doubt)).mass += mass
        return entries, everything, unit

    def _checked(
        self, part: Part, typed: str, keyboard: ErrorModel, n: int, ceiling: float
    ) -> tuple[list[tuple[float, str, bool]], float, float]:
        """A part's strings as (mass, string, whether it passes the check), their whole mass, and the cost of 1."""
        wanted = n + 2  # some are spellings of one value
        while True:
            best, cost, _ = part.language.search(part.seen, typed, keyboard, wanted, self._settings, ceiling)
            if part.spellings is not None:
                return [(share, string, True) for string, _, share in best], 1.0, cost
            strings = list(self._weighed(best))
            passing = sum(passed for _, _, passed in strings)
            if passing >= min(n, len(best) - 1) or len(best) < wanted or wanted >= MOST_CHECKED:
                unseen = max(1 - sum(match.share for match in best), 0.0)
                return strings[: n + 2], sum(mass for mass, _, _ in strings) + unseen or 1.0, cost
            wanted = min(10 * wanted, MOST_CHECKED)

    def _weighed(self, matches: list[Match]) -> Iterator[tuple[float, str, bool]]:
        """A string that passes gains what its failing neighbours lose. The best may fail because it was written so."""
        constraint = self._constraint
        for place, (string, _, share) in enumerate(matches):
            if string and constraint.check(string):
                yield share / constraint.pass_rate(string), string, True
            elif string and not place:
                yield share * constraint.outside, string, False

    def _spelled(self, part: Part, string: str, typed: str) -> str:
        if part.spellings is None:
            return spell(self._constraint, string, typed, self._read)
        return spell(self._constraint, string, typed, self._read or part.spellings[string])

    def _takes(self, value: str, typed: str) -> bool:
        return begins_with(value, typed, self._constraint.separators)

    def _outside_cost(self, typed: str) -> float:
        """Of the rival that always competes: a value that the constraint lacks."""
        if not self._constraint.outside:
            return math.inf
        return (
            CHARACTER * max(len(typed), len(self._read))
            - math.log(self._constraint.outside)
            + LENGTH * bool(self._read)
        )


class Completers:
    """Makes the completers of a profile, and keeps what they can share."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._field = lru_cache(maxsize=None)(self._searched)
        self._prior = lru_cache(maxsize=8)(self._compiled)
        self._keyboards: dict[str, ErrorModel] = {}

    def make(self, field: str, value: Any, keyboard: object, prior: object, prior_share: float) -> Completer:
        if not isinstance(prior_share, int | float) or not 0 <= prior_share <= 1:
            raise InputError("prior_share must be a number from 0 to 1")
        typist, weights = self._keyboard(keyboard), {} if prior is None else checked_weights(prior)
        corrector, (own, settings) = self._plan.corrector(field), self._field(field)
        reading = corrector.read(value, Path())
        lattice = corrector.lattice(reading) if tidy(reading.text) else None
        share = prior_share if weights else 0.0
        sources: list[tuple[Language, float, Mapping[str, str] | None]] = [(own, 1 - share, None)] if share < 1 else []
        if share:
            listed = self._prior(field, tuple(weights.items()))
            sources.insert(0, (listed.language, share, listed.spellings))
        parts, unrelated = [], 0.0
        if lattice:
            for language, weight, spellings in sources:
                seen = language.see(lattice, settings)
                parts.append(Part(language, seen, seen.cost - math.log(weight), spellings))
            unrelated = CHARACTER * len(lattice.text) + LENGTH - math.log(UNRELATED)
        parts += [
            Part(language, None, unrelated - math.log(weight), spellings) for language, weight, spellings in sources
        ]
        defers = lattice is not None and not share and field not in self._plan.running
        return Completer(corrector, lattice, parts, typist, settings, defers)

    def _searched(self, field: str) -> tuple[Language, SearchSettings]:
        """A field's language, and the settings of its search: any options of those names among its postprocessors'."""
        known = {each.name for each in fields(SearchSettings)}
        chosen = self._plan.plugins(field)["postprocessors"]
        given = {name: value for choice in chosen for name, value in choice.options if name in known and value}
        usual, own = SearchSettings(**given), self._plan.corrector(field).field
        settings = SearchSettings(
            hypothesis_weight=usual.hypothesis_weight / usual.constraint_weight,
            error_weight=usual.error_weight / usual.constraint_weight,
            beam=usual.beam,
            width=max(usual.width, usual.beam + 5),
            ngram_width=usual.beam,
        )
        return Language(own.constraint, own.error_model), settings

    def _compiled(self, field: str, weights: tuple[tuple[str, float], ...]) -> Prior:
        return Prior(dict(weights), self._plan.corrector(field).field)

    def _keyboard(self, keyboard: object) -> ErrorModel:
        if keyboard is None:
            return STEADY
        spec = {"use": "keyboard", **(keyboard if isinstance(keyboard, Mapping) else {"layout": keyboard})}
        if (name := repr(spec)) not in self._keyboards:
            try:
                self._keyboards[name] = self._plan.host.choose("error_model", spec, "keyboard").build()
            except ProfileError as error:
                raise InputError(str(error)) from None
        return self._keyboards[name]
