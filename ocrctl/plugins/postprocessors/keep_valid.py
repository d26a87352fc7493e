"""Undo a change to a reading that is valid somewhere, since such a value is no evidence of a misreading."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Annotated

import pydantic

from ocrctl import Candidate, Constraint, Field, Lattice, PluginOptions, fold, nested

UNLIKELY = "valid as read, but another value is likelier"
PARTLY = "a likelier value would change a word that may be right"
ELSEWHERE = "not in the list, but valid elsewhere"


class Options(PluginOptions):
    elsewhere: Annotated[Callable[[], Constraint], nested("constraint")] | None = None
    """A constraint whose listed values are kept. By default, the field's own constraint says what is valid."""
    weight: float = pydantic.Field(1.0, ge=1, le=1e6)
    """Multiplies the odds of a reading that is kept, for a constraint that knows little of how values are spelt."""


class KeepValid:
    """Asks the constraint's method `keeps(read, value)`, if it has one, whether `read` must not become `value`."""

    def __init__(self, options: Options) -> None:
        self._elsewhere, self._weight = options.elsewhere, options.weight
        self.follows_groups = bool(options.elsewhere)  # a group's table lacks those values too

    def __call__(self, lattice: Lattice, candidates: Sequence[Candidate], field: Field, /) -> Sequence[Candidate]:
        read, key = lattice.text.strip(), field.constraint.key
        has_alternatives = len(lattice.arcs) >= lattice.nodes  # then the recognizer's own doubt is the evidence
        if not candidates or has_alternatives or (self._weight == 1 and key(candidates[0].value) == key(read)):
            return candidates
        others = [each for each in candidates if key(each.value) != key(read)]
        if not others or not self._keeps(field.constraint, read, others[0].value):
            return candidates

        _, share, doubt = next((each for each in candidates if each not in others), Candidate(read, 0.0))
        allowed = next((each for each in others[1:] if not self._keeps(field.constraint, read, each.value)), None)
        if allowed and allowed.confidence > share * self._weight:  # it mends only what was not valid
            first = allowed._replace(doubt=allowed.doubt or PARTLY)
            return [first, *(each for each in candidates if each is not allowed)]
        total = 1 + share * (self._weight - 1)
        if self._elsewhere:
            doubt = ELSEWHERE
        elif share * self._weight < others[0].confidence:
            doubt = UNLIKELY
        scaled = (each._replace(confidence=each.confidence / total) for each in others)
        return [Candidate(read, share * self._weight / total, doubt), *scaled]

    def _keeps(self, constraint: Constraint, read: str, value: str) -> bool:
        if self._elsewhere:
            return fold(read) in self._listed_elsewhere
        keeps = getattr(constraint, "keeps", None)
        return bool(keeps and keeps(read, value))

    @cached_property
    def _listed_elsewhere(self) -> set[str]:
        return set(map(fold, self._elsewhere().entries() if self._elsewhere else ()))


def build(options: Options) -> KeepValid:
    return KeepValid(options)
