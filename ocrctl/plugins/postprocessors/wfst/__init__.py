"""The best values of hypothesis ∘ error ∘ constraint, each with its posterior probability."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pydantic

from ocrctl import Candidate, Constraint, Field, Lattice, PluginOptions, SearchSettings
from ocrctl.plugins.postprocessors.wfst.checking import checked_search
from ocrctl.plugins.postprocessors.wfst.digits import doubt_about_number, doubt_about_sign
from ocrctl.plugins.postprocessors.wfst.letters import doubt_about_letters

LEAST_ALPHABET = 30  # text outside the language is taken to be random over at least this many characters
ONE_LENGTH = 0.1  # the chance that such text has a given length
LONG = 15  # from this length on, the beginnings of a shorter form can crowd the right one out of `width`
FEW = 30  # beginnings of each length, when searching again with no width
RIGHT_AS_READ = 0.2  # of what lies outside the language, the share that was read rightly


class Options(PluginOptions):
    hypothesis_weight: float = pydantic.Field(1.0, ge=0.01, le=100)
    """Multiplies the recognizer's costs. Under 1, its probabilities count for less."""
    error_weight: float = pydantic.Field(1.0, ge=0.01, le=100)
    """Multiplies the error model's costs. Over 1, fewer values are changed."""
    constraint_weight: float = pydantic.Field(1.0, ge=0.01, le=100)
    """Multiplies the constraint's costs."""
    n: int = pydantic.Field(5, ge=1, le=100)
    """The most candidates to give."""
    beam: float = pydantic.Field(7.0, ge=0, le=100)
    """Leave out values that cost this much more than the best; 7 is about a thousand times less likely."""
    width: float | None = pydantic.Field(None, ge=0)
    """Give up a beginning that costs this much more than the best one as long; by default `beam` + 5. Under twice
    `beam`, some of the faintest rivals are missed too."""
    leave_weight: float = pydantic.Field(1.0, gt=0, le=1e6)
    """Multiplies the probability of the value as read. Over 1, a first change is harder than a second."""
    change: bool = True
    """With false, every value stays as read, and the search gives only its confidence and its rivals."""


class Wfst:
    def __init__(self, options: Options) -> None:
        self._n, self._change, self._leave = options.n, options.change, options.leave_weight
        plain = SearchSettings(
            hypothesis_weight=options.hypothesis_weight,
            error_weight=options.error_weight,
            constraint_weight=options.constraint_weight,
            beam=options.beam,
            width=options.beam + 5 if options.width is None else options.width,
            ngram_width=options.beam,
        )
        self._settings = plain, plain.in_context()

    def __call__(self, lattice: Lattice, candidates: Sequence[Candidate], field: Field, /) -> list[Candidate]:
        constraint, read = field.constraint, lattice.text.strip()
        settings = self._settings[lattice.in_context]
        if candidates and candidates[0].value != read:  # an earlier postprocessor has spoken
            read = candidates[0].value
            lattice = Lattice.from_slots([[(each.value, max(each.confidence, 1e-9)) for each in candidates]])
        outside_cost = _outside_cost(lattice, constraint, settings)
        n, ceiling = max(self._n, 5), outside_cost + settings.beam
        found = checked_search(lattice, field, n, settings, ceiling)
        if found.cost > outside_cost and len(read) >= LONG:
            again = checked_search(lattice, field, n, replace(settings, width=math.inf, active=FEW), ceiling)
            found = min(found, again, key=lambda each: each.cost)

        inside = _share(found.cost, outside_cost)
        total = inside * found.total + 1 - inside or 1.0
        unknown = f"not {constraint.description}"
        values: dict[str, list[Any]] = {}  # by key: the likeliest spelling, the confidence of them all, and any doubt
        for mass, string, passed in found.strings:
            value = constraint.spell(string, read)
            entry = values.setdefault(constraint.key(value), [value, 0.0, None if passed else unknown])
            entry[1] += inside * mass / total
        as_read = values.setdefault(constraint.key(read), [read, 0.0, unknown])
        as_read[1] += RIGHT_AS_READ * (1 - inside) / total

        if self._leave != 1:
            whole = 1 + as_read[1] * (self._leave - 1)
            for entry in values.values():
                entry[1] *= (self._leave if entry is as_read else 1) / whole

        ranked = sorted(values.values(), key=lambda entry: -entry[1])
        if not self._change:
            ranked = [[read, *as_read[1:]], *(entry for entry in ranked if entry is not as_read)]
        best = ranked[0]
        if not found.complete:
            best[1:] = min(best[1], RIGHT_AS_READ), "the search reached its limit of work"
        elif best[2] and found.checked:  # it fails its check, though no likelier value is in sight
            best[1] = min(best[1], max([RIGHT_AS_READ, *(entry[1] for entry in ranked[1:2])]))
        elif best[0] != read and not (best[2] or found.checked):
            best[2] = None if constraint.checks_digits else doubt_about_number(best[0], lattice)
            best[2] = best[2] or doubt_about_sign(best[0], read) or doubt_about_letters(best[0], lattice)
        return list(map(Candidate._make, ranked[: self._n]))


def _outside_cost(lattice: Lattice, constraint: Constraint, settings: SearchSettings) -> float:
    """The cost of the rival that always competes: that the field holds nothing that the constraint knows."""
    if not constraint.outside:
        return math.inf
    alphabet = max(len(constraint.acceptor.alphabet) + 2, LEAST_ALPHABET)
    random_text = len(lattice.text) * math.log(alphabet) - math.log(constraint.outside * ONE_LENGTH)
    # All the lattice's paths count here. Unweighted, their probabilities sum to 1.
    return settings.constraint_weight * random_text + (settings.hypothesis_weight - 1) * lattice.cost


def _share(cost: float, rival: float) -> float:
    """The probability of one of two exclusive events, from their costs."""
    return 0.0 if cost == math.inf else 1 / (1 + math.exp(min(cost - rival, 700)))


def build(options: Options) -> Wfst:
    return Wfst(options)
