"""Rescale a field's error model and priors to a column's estimate, without compiling its constraint again."""

import math
from collections.abc import Iterable
from copy import copy
from typing import Annotated

import numpy as np
import pydantic

from ocrctl.core.contracts.countries import Countries
from ocrctl.core.contracts.protocols import ErrorModel
from ocrctl.core.correction.field import Field
from ocrctl.core.wfst.acceptor import Acceptor, with_entry_costs

# The classes of error, each with a noise factor of its own: an engine may make one and not another.
LOOK_ALIKE, STRAY_MARK, OTHER_ERROR = range(3)
LOOK_ALIKE_PROBABILITY = 0.002  # a substitution that the error model finds at least this likely is between look-alikes
NO_ERROR = 0.5  # one that is this likely is no error: the engine has one class for both characters, as for 0 and O
LEAST_FACTOR, MOST_FACTOR = 0.02, 6.0
LEAST_SHARE, MOST_SHARE = 0.01, 0.95

Factor = Annotated[float, pydantic.Field(ge=LEAST_FACTOR, le=MOST_FACTOR)]
Prior = Annotated[float, pydantic.Field(ge=LEAST_SHARE, le=MOST_SHARE)]


class Estimate(pydantic.BaseModel, frozen=True):
    """What a sample says about one column. This is also its schema in the `source` of results."""

    field: str
    noise: tuple[Factor, Factor, Factor]
    """Multiplies the probability of each class of error: look-alikes, stray marks, and the rest."""
    misread: float
    """The share of the sample's characters that were misread."""
    unlisted: Prior | None = None
    """For an open list, the share of values that it lacks."""
    escape: Prior | None = None
    """The prior probability to give the list's escape path, if not the profile's."""
    outside: Prior | None = None
    """The prior probability of text outside the constraint, if it is higher than the constraint's own."""
    country: Countries = ()
    """The country whose forms the values have, if the sample shows one."""


def error_class(read: str, written: str, probability: float) -> int | None:
    """Return the class of an edit that has this probability, or None if it is no error."""
    if read == written or probability >= NO_ERROR:
        return None
    if read and written:
        return LOOK_ALIKE if probability >= LOOK_ALIKE_PROBABILITY else OTHER_ERROR
    return OTHER_ERROR if (read + written).isalnum() else STRAY_MARK


class ScaledErrors:
    """An error model with each class of error multiplied by a factor.

    A wrong digit leaves a valid number, so a column cannot show that it has none. Such errors never get rarer, and
    they get commoner with the commonest class.
    """

    def __init__(self, model: ErrorModel, factors: tuple[float, float, float]) -> None:
        self._model, self._factors = model, factors

    def probability(self, read: str, written: str, /) -> float:
        return self._scaled(read, written, self._model.probability(read, written))

    def rules(self) -> Iterable[tuple[str, str, float]]:
        return [(read, written, self._scaled(read, written, own)) for read, written, own in self._model.rules()]

    def _scaled(self, read: str, written: str, probability: float) -> float:
        if (kind := error_class(read, written, probability)) is None:
            return probability
        factor = max(1.0, *self._factors) if (read + written).isdigit() else self._factors[kind]
        return min(probability * factor, NO_ERROR)


def escape_probability(acceptor: Acceptor) -> float | None:
    """Return the prior probability of an open list's escape path, or None if the acceptor is no open list."""
    arrays = acceptor.arrays
    states = arrays["states"]
    entries = arrays["arcs"][: states["first"][1]]
    escapes = states["in_ngram"][entries["target"]] > 0
    if escapes.all() or not escapes.any():
        return None
    weights = np.exp(arrays["future"][entries["target"]].astype(np.float64) - entries["cost"])  # undoes the pushing
    share = float(weights[escapes].sum() / weights.sum())
    return share if 0 < share < 1 else None


def rescaled(field: Field, estimate: Estimate) -> Field:
    """Return a field with the estimate's noise and priors."""
    constraint = copy(field.constraint)
    if estimate.escape and (escape := escape_probability(constraint.acceptor)):
        costs = math.log((1 - escape) / (1 - estimate.escape)), math.log(escape / estimate.escape)
        constraint.acceptor = with_entry_costs(constraint.acceptor, *costs)
    if estimate.outside:
        constraint.outside = estimate.outside
    return Field(field.name, ScaledErrors(field.error_model, estimate.noise), constraint)
