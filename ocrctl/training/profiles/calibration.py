"""Fit a calibration to results whose ground truth is known."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from ocrctl.core.contracts.protocols import Candidate
from ocrctl.core.correction.calibration import (
    ENGINE_FEATURES,
    FEATURES,
    IDENTITY,
    KNOTS,
    Calibration,
    engine_features,
    features,
)
from ocrctl.core.correction.field import Corrector
from ocrctl.training.profiles.examples import Example

# The standard deviation of each weight's prior around the identity: the constant, the slopes, the rest.
PRIOR_SD = np.array([1.5, *[0.4] * (len(KNOTS) + 1), *[0.7] * (len(IDENTITY) - len(KNOTS) - 2)])
ENGINE_PRIOR_SD = (2.0, 2.0, 0.7, 1.5)  # wide, since an engine's scores may be on any scale
LEAST_SLOPE = 0.02  # so that a surer posterior never gets a lower confidence


class Outcome(NamedTuple):
    """How the corrector did on one example."""

    features: list[float]
    right: float
    """1 or 0. Where it agrees with a label that is only probable, the probability of that label."""
    was_right: float
    changed: bool
    engine_confidence: float | None = None


def outcomes_of(corrector: Corrector, examples: Iterable[Example]) -> list[Outcome]:
    key = corrector.field.constraint.key
    outcomes = []
    for reading, read, truth, _, certainty in examples:
        lattice = corrector.lattice(reading)
        best = next(iter(corrector.candidates(lattice)), Candidate(read, 0.0))
        right, was_right = (certainty * (key(each) == key(truth)) for each in (best.value, read))
        outcomes.append(
            Outcome(features(best, read, lattice.cost), right, was_right, best.value != read, lattice.confidence)
        )
    return outcomes


def calibrate(outcomes: Sequence[Outcome], source: str, weights: Sequence[float] | None = None) -> Calibration:
    """Fit a logistic regression with a Gaussian prior at the identity, so that a small sample changes little."""
    inputs = np.array([outcome.features for outcome in outcomes])
    prior, spreads = np.array(IDENTITY), PRIOR_SD
    if any(outcome.engine_confidence is not None for outcome in outcomes):
        inputs = np.hstack([inputs, [engine_features(outcome.engine_confidence) for outcome in outcomes]])
        prior, spreads = np.append(prior, np.zeros(ENGINE_FEATURES)), np.append(spreads, ENGINE_PRIOR_SD)
    right = np.array([outcome.right for outcome in outcomes], float)
    counts = np.ones(len(outcomes)) if weights is None else np.array(weights)

    def loss(point: np.ndarray) -> tuple[float, np.ndarray]:
        odds, pull = inputs @ point, (point - prior) / spreads
        value = counts @ (np.logaddexp(0, odds) - right * odds) + pull @ pull / 2
        return value, inputs.T @ (counts * (expit(odds) - right)) + pull / spreads

    bounds = [(LEAST_SLOPE if usual else None, None) for usual in prior]
    fitted = minimize(loss, prior, jac=True, method="L-BFGS-B", bounds=bounds).x
    return Calibration(
        source=source,
        weights=tuple(np.round(fitted[:FEATURES], 4).tolist()),
        engine_weights=tuple(np.round(fitted[FEATURES:], 4).tolist()) or None,
        changed=round(float(np.average([outcome.changed for outcome in outcomes], weights=counts)), 4),
        doubt=round(float(np.average(1 - expit(inputs @ fitted), weights=counts)), 4),
    )
