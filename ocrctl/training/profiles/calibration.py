"""Fitting a calibration to answers whose truth is known."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from ocrctl.core.contracts.protocols import Candidate
from ocrctl.core.correction.calibration import IDENTITY, KNOTS, Calibration, features
from ocrctl.core.correction.field import Corrector
from ocrctl.training.profiles.examples import Example

# How far each weight is expected to lie from the identity's, before any data: the constant, the slopes, the rest.
SPREADS = np.array([1.5, *[0.4] * (len(KNOTS) + 1), *[0.7] * (len(IDENTITY) - len(KNOTS) - 2)])
LEAST_SLOPE = 0.02  # so that a surer posterior never gets a lower confidence


class Outcome(NamedTuple):
    """How the corrector did on one example."""

    features: list[float]
    right: float
    """1 or 0; or, where it agrees with a truth that is only likely, the chance of that."""
    was_right: float
    changed: bool


def try_out(corrector: Corrector, examples: Iterable[Example]) -> list[Outcome]:
    key = corrector.field.constraint.key
    outcomes = []
    for reading, read, truth, _, certainty in examples:
        lattice = corrector.lattice(reading)
        best = next(iter(corrector.candidates(lattice)), Candidate(read, 0.0))
        right, was_right = (certainty * (key(each) == key(truth)) for each in (best.value, read))
        outcomes.append(Outcome(features(best, read, lattice.cost), right, was_right, best.value != read))
    return outcomes


def calibrate(outcomes: Sequence[Outcome], source: str, weights: Sequence[float] | None = None) -> Calibration:
    """Logistic regression, held toward the identity so that a small sample changes little."""
    inputs = np.array([outcome.features for outcome in outcomes])
    right = np.array([outcome.right for outcome in outcomes], float)
    counts = np.ones(len(outcomes)) if weights is None else np.array(weights)

    def loss(point: np.ndarray) -> tuple[float, np.ndarray]:
        odds, pull = inputs @ point, (point - IDENTITY) / SPREADS
        value = counts @ (np.logaddexp(0, odds) - right * odds) + pull @ pull / 2
        return value, inputs.T @ (counts * (expit(odds) - right)) + pull / SPREADS

    bounds = [(LEAST_SLOPE if usual else None, None) for usual in IDENTITY]
    fitted = minimize(loss, IDENTITY, jac=True, method="L-BFGS-B", bounds=bounds).x
    return Calibration(
        source=source,
        weights=tuple(np.round(fitted, 4).tolist()),
        changed=round(float(np.average([outcome.changed for outcome in outcomes], weights=counts)), 4),
        doubt=round(float(np.average(1 - expit(inputs @ fitted), weights=counts)), 4),
    )
