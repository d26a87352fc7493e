"""CTC likelihoods of a label and of every label one edit away from it, by one forward-backward pass.

`frames` is (T, classes) with the blank in column 0, and a label is an array of columns. For CTC itself see Graves et
al., "Connectionist Temporal Classification" (ICML 2006).
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ocrctl import kernel

TINY = 1e-300  # likelihoods stop here, so a reader that contradicts a whole line has no say in its details


@kernel
def forward(frames: NDArray[np.float64], label: NDArray[np.int64]) -> NDArray[np.float64]:
    """(2, L + 1, T + 1): the probability that t frames spell i characters, and end in a blank (0) or not (1)."""
    alpha = np.zeros((2, len(label) + 1, len(frames) + 1))
    alpha[0, 0, 0] = 1.0
    for i in range(len(label) + 1):
        for t in range(len(frames)):
            alpha[0, i, t + 1] = (alpha[0, i, t] + alpha[1, i, t]) * frames[t, 0]
            if i:
                entering = alpha[0, i - 1, t]
                if i > 1 and label[i - 2] != label[i - 1]:
                    entering += alpha[1, i - 1, t]
                alpha[1, i, t + 1] = (alpha[1, i, t] + entering) * frames[t, label[i - 1]]
    return alpha


def log_likelihood(frames: NDArray[np.float64], label: NDArray[np.int64]) -> float:
    """The log of the label's probability, summed over its alignments."""
    return float(np.log(forward(frames, label)[:, -1, -1].sum() + TINY))


def edit_likelihoods(frames: NDArray[np.float64], label: NDArray[np.int64]) -> NDArray[np.float64]:
    """(2 L + 1, classes) log likelihoods: row 2 i inserts a class before character i, and row 2 i + 1 replaces it.

    Column 0 stands for no character: it deletes in an odd row, and is the label itself in an even one.
    """
    backward = forward(np.ascontiguousarray(frames[::-1]), np.ascontiguousarray(label[::-1]))[:, ::-1, ::-1]
    scores = np.zeros((2 * len(label) + 2, frames.shape[1]))
    _join(
        frames, np.concatenate([[-1], label, [-2, -2]]), forward(frames, label), np.ascontiguousarray(backward), scores
    )
    return np.asarray(np.log(scores[:-1] + TINY))


@kernel
def _join(frames: Any, padded: Any, alpha: Any, beta: Any, scores: Any) -> None:
    """Join each prefix to the suffix that starts at the same character, or at the next, through each class."""
    length, count, classes = len(padded) - 3, len(frames), frames.shape[1]
    run = np.zeros(classes)  # the probability of the prefix and then one class, up to the current frame
    for i in range(length + 1):
        before, own, after, j = padded[i], padded[i + 1], padded[i + 2], min(i + 1, length)
        for c in range(classes):
            run[c] = 0.0
        skipped = 0.0
        for t in range(count):
            blank, inked = alpha[0, i, t], alpha[1, i, t]
            skipped += (blank + inked * (before != after)) * beta[1, j, t]
            for c in range(1, classes):
                run[c] = (run[c] + blank + inked * (c != before)) * frames[t, c]
                scores[2 * i, c] += run[c] * (beta[0, i, t + 1] + beta[1, i, t + 1] * (c != own))
                scores[2 * i + 1, c] += run[c] * (beta[0, j, t + 1] + beta[1, j, t + 1] * (c != after))
        scores[2 * i, 0] = alpha[0, length, count] + alpha[1, length, count]
        scores[2 * i + 1, 0] = skipped if j < length else alpha[0, i, count] + alpha[1, i, count]
