"""Estimate the character HMMs from lines whose frames are aligned with states."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh
from scipy.sparse import csr_array

from ocrctl.plugins.recognizers.hmm.characters import Characters, Numbers, powers, quadratic_terms
from ocrctl.plugins.recognizers.hmm.features import BESIDE, CELLS, FEATURES, Floats, in_context
from ocrctl.toolkit.vision._glyphs import softmax

Reals = NDArray[Any]

DIMENSIONS = 22
STATES_A_FRAME = 0.72  # of a character's mean width, so that it may be written a quarter narrower
SPACE_STATES = 2
FRAMES_A_GAUSSIAN = 35  # at the least
PRIOR = 3.0  # the weight, in frames, of the prior that a Gaussian is like the one that it comes from
NARROWEST = 0.15  # a variance, as a share of the usual one within a state
SCATTER_LINES = 1500


class Aligned(NamedTuple):
    """A line, with a space at either end of its text."""

    frames: NDArray[np.float16]
    text: str
    places: Numbers
    """For each frame, its position in the text's chain of states."""


def untrained(alphabet: str, lengths: Numbers) -> Characters:
    """Return models that have a topology but no estimated parameters."""
    nothing = np.zeros(0, np.float32)
    return Characters(alphabet, lengths, nothing, nothing, np.zeros(0, np.int64), nothing, nothing, nothing, nothing)


def reshaped(model: Characters, lines: Sequence[Aligned]) -> tuple[Characters, list[Aligned]]:
    """Give each character a number of states that suits its width, and divide its frames evenly among them."""
    numbers = [np.array([model.alphabet.index(char) for char in line.text]) for line in lines]
    widths = [
        np.bincount(np.searchsorted(np.cumsum(model.lengths[own]), line.places, "right"))
        for own, line in zip(numbers, lines, strict=True)
    ]
    every, size = np.concatenate(numbers), len(model.alphabet)
    usual = np.concatenate(widths).mean()
    means = (np.bincount(every, np.concatenate(widths), size) + 2 * usual) / (np.bincount(every, minlength=size) + 2)
    lengths = np.maximum(np.rint(STATES_A_FRAME * means), 2).astype(np.int64)
    lengths[model.alphabet.index(" ")] = SPACE_STATES
    moved = []
    for line, own, wide in zip(lines, numbers, widths, strict=True):
        places = np.interp(np.arange(wide.sum()) + 0.5, np.r_[0, wide.cumsum()], np.r_[0, lengths[own].cumsum()])
        moved.append(line._replace(places=places.astype(np.int64)))
    return untrained(model.alphabet, lengths), moved


def estimated(model: Characters, lines: Sequence[Aligned], gaussians: int, discriminant: bool) -> Characters:
    """Re-estimate the projection, the transitions and the mixtures, keeping the topology."""
    states = [model.states_of(line.text)[line.places] for line in lines]
    count, every = int(model.lengths.sum()), -(-len(lines) // SCATTER_LINES)
    axes, greys = _axes([line.frames for line in lines[::every]], states[::every], count, discriminant)
    groups = _by_state(lines, states, axes, count)
    frames = np.array([len(points) for points in groups])
    visits = np.bincount(np.concatenate([model.states_of(line.text) for line in lines]), minlength=count)
    within = np.average([points.var(axis=0) for points in groups if len(points)], 0, frames[frames > 0]) + 1e-4
    centre = np.sum([points.sum(axis=0) for points in groups], axis=0) / frames.sum()
    mixtures = [_mixture(points, gaussians, centre, within) for points in groups]
    weights, means, variances = (np.concatenate(each).astype(np.float32) for each in zip(*mixtures, strict=True))
    owners = np.repeat(np.arange(count), [len(mixture[0]) for mixture in mixtures])
    staying = np.clip(1 - (visits + 1) / (frames + 2), 0.1, 0.95).astype(np.float32)
    return Characters(model.alphabet, model.lengths, staying, axes, owners, weights, means, variances, greys)


def adapted(model: Characters, lines: Sequence[Aligned]) -> Characters:
    """Adapt the means and weights to more lines by MAP estimation."""
    states = [model.states_of(line.text)[line.places] for line in lines]
    weights, means = model.weights.copy(), model.means.copy()
    for state, points in enumerate(_by_state(lines, states, model.axes, len(model.staying))):
        own = model.owners == state
        sums = _sums(powers(points), weights[own], means[own], model.variances[own])
        means[own] = (sums[:, means.shape[1] : -1] + PRIOR * means[own]) / (sums[:, -1:] + PRIOR)
        weights[own] = (sums[:, -1] + 10 * PRIOR * weights[own]) / (len(points) + 10 * PRIOR)
    return replace(model, weights=weights, means=means)


def _by_state(lines: Sequence[Aligned], states: Sequence[Numbers], axes: Floats, count: int) -> list[Floats]:
    points, owners = np.concatenate([in_context(line.frames) @ axes for line in lines]), np.concatenate(states)
    return np.split(points[np.argsort(owners, kind="stable")], np.cumsum(np.bincount(owners, minlength=count))[:-1])


def _axes(
    frames: Sequence[NDArray[np.float16]], states: Sequence[Numbers], count: int, discriminant: bool
) -> tuple[Floats, Floats]:
    """Return the frames' PCA axes, or the LDA axes that best separate the states, and the states' mean grey levels."""
    rows, owners = np.concatenate([in_context(each) for each in frames]), np.concatenate(states)
    members = csr_array((np.ones(len(rows), np.float32), (owners, np.arange(len(rows)))), (count, len(rows)))
    counts, own = np.bincount(owners, minlength=count)[:, None] + 1.0, BESIDE.index(0) * FEATURES
    greys = (members @ rows[:, own : own + CELLS] / counts).astype(np.float32)
    rows -= rows.mean(axis=0)
    total = (rows.T @ rows).astype(np.float64) / len(rows)
    if discriminant:
        sums = (members @ rows) / np.sqrt(counts)
        between = sums.T @ sums / len(rows)
        axes = eigh(between, total - between + (0.003 * total.diagonal().mean() + 1e-6) * np.eye(len(total)))[1]
    else:
        axes = eigh(total)[1]
    return np.ascontiguousarray(axes[:, ::-1][:, :DIMENSIONS], np.float32), greys


def _sums(points: Floats, weights: Reals, means: Reals, variances: Reals) -> Floats:
    """Return each Gaussian's sufficient statistics: the points' `powers`, weighted by its responsibilities."""
    return softmax(-(points @ quadratic_terms(weights, means, variances).T)).T @ points


def _mixture(points: Floats, most: int, centre: Reals, within: Reals) -> tuple[Reals, Reals, Reals]:
    """Fit weights, means and variances by EM, from one Gaussian, splitting the heaviest until there are enough."""
    size, wanted = points.shape[1], int(np.clip(len(points) // FRAMES_A_GAUSSIAN, 1, most))
    mean = (points.sum(axis=0) + centre) / (len(points) + 1)
    spread = (((points - mean) ** 2).sum(axis=0) + 2 * PRIOR * within) / (len(points) + PRIOR)
    weights, means, variances = np.ones(1), mean[None], np.maximum(spread, NARROWEST * within)[None]
    rng = np.random.default_rng(0)
    rows = powers(points[rng.permutation(len(points))])
    while len(weights) < wanted:
        split = np.argsort(-weights, kind="stable")[: wanted - len(weights)]
        nudge = 0.2 * np.sqrt(variances[split]) * rng.choice([-1, 1], (len(split), size))
        weights[split] /= 2
        means[split] -= nudge
        weights, variances = np.r_[weights, weights[split]], np.r_[variances, variances[split]]
        means = np.r_[means, means[split] + 2 * nudge]
        enough = rows[: 8 * FRAMES_A_GAUSSIAN * len(weights)]
        for _ in range(3 if len(weights) < wanted else 6):
            sums = _sums(enough, weights, means, variances).astype(np.float64)
            counts = sums[:, -1:]
            means = (sums[:, size:-1] + 0.01 * means) / (counts + 0.01)
            scatter = np.maximum(sums[:, :size] - counts * means * means, 0)
            variances = np.maximum((scatter + PRIOR * spread) / (counts + PRIOR), NARROWEST * within)
            weights = (counts[:, 0] + 1) / (counts.sum() + len(counts))
    return weights, means, variances
