"""The character HMMs: each is a strict left-to-right chain of states, and each state emits from a Gaussian mixture."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ocrctl import kernel
from ocrctl.plugins.recognizers.hmm.features import Floats, in_context

Numbers: TypeAlias = NDArray[np.int64]

AT_ONCE = 256  # frames, so that their scores under every Gaussian stay small


@dataclass(frozen=True, eq=False)
class Characters:
    """All the character HMMs. States are numbered across the characters, and Gaussians across the states."""

    alphabet: str
    lengths: Numbers
    """How many states each character has."""
    staying: Floats
    """Each state's self-loop probability."""
    axes: Floats
    """The projection (PCA or LDA) from a stacked frame to the space of the diagonal-covariance Gaussians."""
    owners: Numbers
    """The state of each Gaussian, in order."""
    weights: Floats
    means: Floats
    variances: Floats
    greys: Floats
    """The mean grey levels of each state's cells, for plotting."""

    @cached_property
    def firsts(self) -> Numbers:
        """The first state of each character."""
        return np.asarray(np.cumsum(self.lengths) - self.lengths, np.int64)

    @cached_property
    def transitions(self) -> Floats:
        """For each state, the costs of staying and of moving on."""
        return np.asarray(-np.log(np.column_stack([self.staying, 1 - self.staying])), np.float32)

    @cached_property
    def _terms(self) -> Floats:
        return quadratic_terms(self.weights, self.means, self.variances)

    def states_of(self, text: str) -> Numbers:
        """Return the chain of states of a text, all of whose characters are in the alphabet."""
        numbers = [self.alphabet.index(char) for char in text]
        lengths = self.lengths[numbers]
        return np.asarray(
            np.repeat(self.firsts[numbers] - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
        )

    def costs(self, frames: NDArray[np.floating], states: Numbers | None = None) -> Floats:
        """Return the negative log density of each frame (a row) in each state, or in `states`, by its best Gaussian."""
        terms, owners = self._terms, self.owners
        if states is not None:
            wanted = np.bincount(states, minlength=len(self.staying))[owners] > 0
            terms, owners = terms[wanted], owners[wanted]
        points = powers(in_context(frames) @ self.axes)
        runs = [points[first : first + AT_ONCE] for first in range(0, len(points), AT_ONCE)]
        return np.vstack([_least_by_owner(terms @ run.T, owners, len(self.staying)).T for run in runs]).copy("C")

    def align(self, frames: NDArray[np.floating], text: str) -> tuple[Numbers, float]:
        """Force-align frames with a text. Return each frame's position in the chain of states, and the path's cost.

        There must be at least as many frames as states.
        """
        chain = self.states_of(text)
        return viterbi(self.costs(frames, chain), chain, self.transitions)


def powers(points: Floats) -> Floats:
    """Return each point's squares, the point, and 1. A Gaussian's cost is linear in these, so BLAS can compute it."""
    return np.column_stack([points * points, points, np.ones(len(points), np.float32)])


def quadratic_terms(weights: Floats, means: Floats, variances: Floats) -> Floats:
    """Return, for each weighted Gaussian, the coefficients of `powers` that give its cost."""
    constant = 0.5 * (np.log(2 * np.pi * variances) + means * means / variances).sum(axis=1) - np.log(weights)
    return np.column_stack([0.5 / variances, -means / variances, constant]).astype(np.float32)


@kernel
def _least_by_owner(costs: Floats, owners: Numbers, count: int) -> Floats:
    """Return, as row n, the elementwise minimum of the rows whose owner is n."""
    least = np.full((count, costs.shape[1]), np.inf, np.float32)
    for row in range(len(owners)):
        own, new = least[owners[row]], costs[row]
        for column in range(len(new)):
            own[column] = min(own[column], new[column])
    return least


@kernel
def viterbi(costs: Floats, chain: Numbers, transitions: Floats) -> tuple[Numbers, float]:
    """Return the Viterbi path through a whole chain of states, as each frame's position, and its cost."""
    frames, length = len(costs), len(chain)
    best, moved = np.full(length, np.inf), np.zeros((frames, length), np.bool_)
    best[0] = costs[0, chain[0]]
    for frame in range(1, frames):
        for place in range(min(frame, length - 1), max(length - frames + frame, 0) - 1, -1):
            stay = best[place] + transitions[chain[place], 0]
            move = best[place - 1] + transitions[chain[place - 1], 1] if place else np.inf
            moved[frame, place] = move < stay
            best[place] = min(stay, move) + costs[frame, chain[place]]
    places, place = np.empty(frames, np.int64), length - 1
    for frame in range(frames - 1, -1, -1):
        places[frame] = place
        place -= moved[frame, place]
    return places, best[length - 1]
