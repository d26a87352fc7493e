"""A prior over values that the caller supplies, compiled as a language of its own."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from numbers import Real

from ocrctl.completion.language import Language
from ocrctl.core.base import limits
from ocrctl.core.base.errors import InputError
from ocrctl.core.base.folding import fold
from ocrctl.core.correction.field import Field
from ocrctl.core.wfst.builder import AcceptorBuilder
from ocrctl.core.wfst.constraint import Constraint


class Prior:
    """Some values with their weights, matched in the way that the field's constraint matches its own."""

    def __init__(self, weights: Mapping[str, float], field: Field) -> None:
        own, heaviest = field.constraint, max(weights.values())
        self.spellings: dict[str, str] = {}
        strings: dict[str, float] = defaultdict(float)
        for value in sorted(weights, key=lambda value: -weights[value]):
            string = fold(value) if own.folded else value
            string = "".join(char for char in string if char not in own.separators or char in own.acceptor.alphabet)
            strings[string] += max(weights[value] / heaviest, 1e-30)
            self.spellings.setdefault(string, value)
        builder = AcceptorBuilder()
        builder.final(end := builder.state())
        builder.values(0, end, strings)
        listed = Constraint(builder.build(own.acceptor.alphabet), folded=own.folded, separators=own.separators)
        self.language = Language(listed, field.error_model)
        self._constraint = own
        self._allowed: dict[str, bool] = {}

    def is_allowed(self, string: str) -> bool:
        """Return whether the field's constraint also accepts this string of the prior."""
        if string not in self._allowed:
            self._allowed[string] = self._constraint.acceptor.cost(string) < math.inf and self._constraint.check(string)
        return self._allowed[string]


def checked_weights(prior: object) -> dict[str, float]:
    """Validate a prior, and return its values that have a positive weight."""
    if not isinstance(prior, Mapping):
        raise InputError("the prior must map values to weights")
    weights: dict[str, float] = defaultdict(float)
    for value, weight in prior.items():
        if not isinstance(value, str) or len(value) > limits.FIELD_LENGTH:
            raise InputError(f"each value of the prior must be text of at most {limits.FIELD_LENGTH:,} characters")
        if not isinstance(weight, Real) or weight < 0 or not weight < 1e300:
            raise InputError("each weight of the prior must be a finite number, and not negative")
        if weight and value.strip():
            weights[unicodedata.normalize("NFC", value.strip())] += float(weight)
    return weights
