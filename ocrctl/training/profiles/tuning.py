"""Tune a field's weights on held-out examples: maximise the ground truth's likelihood within each n-best list.

A search for every step would take minutes. But a candidate's log probability is nearly linear in each weight. So a
round searches once at the current weights and once more for each weight, to get the slopes by finite differences, and
Nelder–Mead then optimises that linear model.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp

Weights = dict[str, float]
NBest = dict[str, float]  # the confidence of each candidate for one example, by its key

ROUNDS = 2
LABEL_NOISE = 0.003  # the chance that a label is wrong, which keeps any one of them from dragging the weights


class Parameter(NamedTuple):
    start: float
    step: float
    """The finite-difference step. One round moves the weight by at most four steps."""
    spread: float
    """The standard deviation of its Gaussian prior around `start`."""
    least: float = -math.inf


def tune(
    parameters: Mapping[str, Parameter], search: Callable[[Weights], Sequence[NBest]], truths: Sequence[str]
) -> Weights:
    """Return the best weights. `search` gives each example's n-best list, and `truths` the key of its right value."""
    weights = {name: parameter.start for name, parameter in parameters.items()}
    for _ in range(ROUNDS):
        base = search(weights)
        informative = [place for place, truth in enumerate(truths) if truth in base[place] and len(base[place]) > 1]
        if not informative:
            break
        # A row for each example that has a choice, with the truth first.
        keys = [sorted(base[place], key=lambda key, place=place: key != truths[place]) for place in informative]  # type: ignore[misc]
        logs = _logs(base, informative, keys)
        slopes = []
        for name, parameter in parameters.items():
            moved = _logs(search(weights | {name: weights[name] + parameter.step}), informative, keys)
            slopes.append(_slopes(logs, moved) / parameter.step)
        weights = _optimise(parameters, weights, logs, np.stack(slopes, axis=-1))
    return weights


def _logs(found: Sequence[NBest], places: Sequence[int], keys: Sequence[Sequence[str]]) -> np.ndarray:
    logs = np.full((len(keys), max(map(len, keys))), -np.inf)
    for row, (place, wanted) in enumerate(zip(places, keys, strict=True)):
        logs[row, : len(wanted)] = [math.log(found[place][key]) if key in found[place] else -np.inf for key in wanted]
    return logs


def _slopes(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Return the change in each log probability. A candidate that left the list gets the largest fall of its row."""
    both = np.isfinite(before) & np.isfinite(after)
    change = np.where(both, after, 0.0) - np.where(both, before, 0.0)
    return np.where(both, change, change.min(axis=1, keepdims=True))


def _optimise(parameters: Mapping[str, Parameter], weights: Weights, logs: np.ndarray, slopes: np.ndarray) -> Weights:
    here = np.array(list(weights.values()))
    starts, steps, spreads, least = np.array(list(parameters.values())).T

    def loss(point: np.ndarray) -> float:
        scores = logs + slopes @ (point - here)
        right = np.exp(scores[:, 0] - logsumexp(scores, axis=1))
        return float(-np.log(LABEL_NOISE + right).sum() + (((point - starts) / spreads) ** 2).sum() / 2)

    bounds = list(zip(np.maximum(here - 4 * steps, least), here + 4 * steps, strict=True))
    options = {"initial_simplex": np.vstack([here, here + np.diag(steps)]), "xatol": 0.01, "fatol": 0.05}
    best = minimize(loss, here, method="Nelder-Mead", bounds=bounds, options=options).x
    return dict(zip(weights, best.tolist(), strict=True))
