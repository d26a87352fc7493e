"""Tuning a field's weights on held-out examples, by Nelder–Mead.

A search for every step would take minutes. But the logarithm of a candidate's probability is close to linear in each
weight. So a round searches once at the current weights and once more for each weight, to measure those slopes, and
Nelder–Mead then climbs on the slopes alone. It makes the true values likeliest among their rivals.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp

Weights = dict[str, float]
Rivals = dict[str, float]  # the confidence of each candidate for one example, by its key

ROUNDS = 2
SLIPS = 0.003  # the chance that a label is wrong, which keeps any one of them from dragging the weights


class Knob(NamedTuple):
    start: float
    step: float
    """For measuring a slope. One round moves it by at most four steps."""
    spread: float
    """How far from `start` it is expected to lie, before any data."""
    least: float = -math.inf


def tune(knobs: Mapping[str, Knob], search: Callable[[Weights], Sequence[Rivals]], truths: Sequence[str]) -> Weights:
    """The best weights. `search` gives the rivals for each example, and `truths` has the key of each right value."""
    weights = {name: knob.start for name, knob in knobs.items()}
    for _ in range(ROUNDS):
        base = search(weights)
        telling = [place for place, truth in enumerate(truths) if truth in base[place] and len(base[place]) > 1]
        if not telling:
            break
        # A row for each example that has a choice, with the truth first.
        keys = [sorted(base[place], key=lambda key, place=place: key != truths[place]) for place in telling]  # type: ignore[misc]
        logs = _logs(base, telling, keys)
        slopes = []
        for name, knob in knobs.items():
            moved = _logs(search(weights | {name: weights[name] + knob.step}), telling, keys)
            slopes.append(_slopes(logs, moved) / knob.step)
        weights = _climb(knobs, weights, logs, np.stack(slopes, axis=-1))
    return weights


def _logs(found: Sequence[Rivals], places: Sequence[int], keys: Sequence[Sequence[str]]) -> np.ndarray:
    logs = np.full((len(keys), max(map(len, keys))), -np.inf)
    for row, (place, wanted) in enumerate(zip(places, keys, strict=True)):
        logs[row, : len(wanted)] = [math.log(found[place][key]) if key in found[place] else -np.inf for key in wanted]
    return logs


def _slopes(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """The change in each logarithm. A candidate that fell out of the list fell at least as far as any other."""
    both = np.isfinite(before) & np.isfinite(after)
    change = np.where(both, after, 0.0) - np.where(both, before, 0.0)
    return np.where(both, change, change.min(axis=1, keepdims=True))


def _climb(knobs: Mapping[str, Knob], weights: Weights, logs: np.ndarray, slopes: np.ndarray) -> Weights:
    here = np.array(list(weights.values()))
    starts, steps, spreads, least = np.array(list(knobs.values())).T

    def loss(point: np.ndarray) -> float:
        scores = logs + slopes @ (point - here)
        right = np.exp(scores[:, 0] - logsumexp(scores, axis=1))
        return float(-np.log(SLIPS + right).sum() + (((point - starts) / spreads) ** 2).sum() / 2)

    bounds = list(zip(np.maximum(here - 4 * steps, least), here + 4 * steps, strict=True))
    options = {"initial_simplex": np.vstack([here, here + np.diag(steps)]), "xatol": 0.01, "fatol": 0.05}
    best = minimize(loss, here, method="Nelder-Mead", bounds=bounds, options=options).x
    return dict(zip(weights, best.tolist(), strict=True))
