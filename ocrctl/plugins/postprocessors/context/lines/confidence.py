"""Calibrate a line's confidence, by logistic regression on features of its search."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

Curve = tuple[float, float, float, float, float]
"""The weights of a logistic curve: a constant, and one for each of the `LineFeatures`."""

SHIPPED: Curve = (0.753, 0.66, -0.9, 0.164, -0.693)  # fitted on the `dev` lines by `benchmarks/lines_tuning.py`
SPREADS = np.array([1.0, 0.3, 0.5, 0.5, 0.5])  # the standard deviation of each weight's Gaussian prior
USUAL_LENGTH, MAX_CONFIDENCE = 45, 1 - 1e-4


class LineFeatures(NamedTuple):
    share: float
    """The posterior of the best text, among all that the search kept."""
    cost: float
    """The cost of the recognizer's own best path."""
    length: int
    unlisted: int
    """The number of out-of-vocabulary words."""

    def features(self) -> Curve:
        share = min(max(self.share, 1 - MAX_CONFIDENCE), MAX_CONFIDENCE)
        length = math.log((self.length + 5) / (USUAL_LENGTH + 5))
        return 1.0, math.log(share / (1 - share)), math.log1p(max(self.cost, 0)), length, self.unlisted


def chance(curve: Curve, signs: LineFeatures) -> float:
    return 1 / (1 + math.exp(-float(np.clip(np.dot(curve, signs.features()), -30, 30))))


def fitted(start: Curve, outcomes: Sequence[tuple[LineFeatures, bool]]) -> Curve:
    """Fit the weights to lines and whether they were right, with a Gaussian prior centred on `start`."""
    from scipy.optimize import minimize

    inputs = np.array([signs.features() for signs, _ in outcomes])
    right = np.array([is_right for _, is_right in outcomes])

    def loss(curve: np.ndarray) -> float:
        odds = inputs @ curve
        return float((np.logaddexp(0, odds) - right * odds).sum() + (((curve - start) / SPREADS) ** 2).sum() / 2)

    return tuple(minimize(loss, start).x.round(3).tolist())
