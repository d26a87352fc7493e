"""Estimate the interpolation weight of a field's learned lexicon, and its out-of-vocabulary rate."""

from collections.abc import Iterable, Mapping

import numpy as np

from ocrctl.core.base.folding import fold
from ocrctl.training.profiles.recipe import folded_shares, words_of

Counts = Mapping[str, float]
PRIOR = 2.0  # values' worth of belief in an even mix, and in an even chance of being unlisted


def estimate_mix(listed: Counts, splits: Iterable[tuple[Counts, Counts]]) -> tuple[float, float]:
    """Return the weight of the learned lexicon, and the escape (out-of-vocabulary) weight, by deleted interpolation.

    `listed` has the probabilities of the folded values in the field's given lexicons. Each split has the values that a
    lexicon would be learned from, and held-out ones, whose likelihood is maximised.
    """
    rows = []
    for kept, held in splits:
        own = folded_shares(kept.items())
        for value, weight in held.items():
            key = fold(value)
            is_listed = key in own or key in listed or all(word in listed for word in words_of(key))
            rows.append((weight, own.get(key, 0.0), listed.get(key, 0.0), is_listed))
    weights, learned, given, known = np.array(rows).reshape(-1, 4).T
    escape = (weights @ (1 - known) + PRIOR / 2) / (weights.sum() + PRIOR)

    found = learned + given > 0
    weights, learned, given = weights[found], learned[found], given[found]
    share = 0.5
    for _ in range(50):  # expectation-maximisation for one mixture weight
        owed = share * learned / (share * learned + (1 - share) * given)
        share = (weights @ owed + PRIOR / 2) / (weights.sum() + PRIOR)
    return float(np.clip(share, 0.01, 0.95)), float(np.clip(escape, 0.001, 0.97))
