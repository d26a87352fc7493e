"""Fit the language model weight, the insertion penalty and the word confidences on held-out lines."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from rapidfuzz.distance import Levenshtein
from scipy.optimize import minimize
from scipy.special import expit

from ocrctl.plugins.recognizers.hmm.decoding import Decoder
from ocrctl.plugins.recognizers.hmm.model import Tuning
from ocrctl.plugins.recognizers.hmm.paths import Links
from ocrctl.plugins.recognizers.hmm.search import Graph

WEIGHTS, PENALTIES = (0.7, 0.85, 1.0, 1.2, 1.4), (-0.6, 0.0, 0.6, 1.2)  # in units of the weight that was searched with
REGULARISATION = 2.0  # the L2 penalty on moving the confidence coefficients from their start


def tuned(
    decoder: Decoder, graphs: Sequence[tuple[Graph, Links]], truths: Sequence[str], start: Tuning
) -> tuple[Tuning, float]:
    """Return the tuning with the lowest word error rate (WER), and that rate. Case and punctuation count."""
    wanted = [truth.split() for truth in truths]

    def errors(tuning: Tuning) -> int:
        read = ([word.text for word in decoder.best(*graph, tuning)] for graph in graphs)
        return sum(map(Levenshtein.distance, read, wanted))

    candidates = [
        start._replace(weight=start.weight * weight, penalty=start.weight * penalty)
        for weight, penalty in product(WEIGHTS, PENALTIES)
    ]
    tuning = min([start, *candidates], key=errors)
    features, right = [], []
    for graph, truth in zip(graphs, wanted, strict=True):
        words = decoder.scored(*graph, tuning)
        edits = Levenshtein.editops([word.text for word in words], truth)
        wrong = {min(edit.src_pos, len(words) - 1) for edit in edits}  # a missing word counts against its neighbour
        features += [word.features for word in words]
        right += [place not in wrong for place in range(len(words))]
    return tuning._replace(trust=_logistic(features, right, start.trust)), errors(tuning) / sum(map(len, wanted))


def _logistic(features: list[list[float]], right: list[bool], start: tuple[float, ...]) -> tuple[float, ...]:
    """Fit a logistic regression, regularised toward `start`."""
    rows, truth = np.reshape(features, (len(right), len(start))), np.array(right, float)

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        odds, moved = rows @ weights, weights - start
        value = (np.logaddexp(0, odds) - truth * odds).sum() + REGULARISATION * moved @ moved / 2
        return value, rows.T @ (expit(odds) - truth) + REGULARISATION * moved

    return tuple(minimize(loss, start, jac=True).x.tolist())
