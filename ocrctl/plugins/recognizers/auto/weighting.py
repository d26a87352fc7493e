"""How much say each reader has on one line. `scripts/handwriting_network/fit_fusion.py` fits the coefficients."""

import json
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein

from ocrctl.plugins.recognizers.auto.opinions import Opinion
from ocrctl.toolkit.vision._network import MODELS

Coefficients = Mapping[str, Sequence[float]]

FILE = MODELS / "fusion.json"
BONUSES = "letter bonus", "space bonus"
USUAL_DOUBT = -3.5


def load_coefficients() -> Coefficients:
    return dict(json.loads(FILE.read_bytes())["coefficients"])


def signs(opinions: Sequence[Opinion]) -> NDArray[np.float64]:
    """A row for each reader: a constant, its own doubt, the others' least, its nearest disagreement, and the company.

    The last column but one is the share of digits in the first reader's text. Each bonus has the mean row.
    """
    text = opinions[0].text
    digits = sum(map(str.isdigit, text)) / max(sum(map(str.isalnum, text)), 1)
    rows = []
    for own in opinions:
        others = [each for each in opinions if each is not own]
        apart = np.mean([Levenshtein.normalized_distance(own.label, each.label) for each in others])
        doubts = own.doubt - USUAL_DOUBT, min(each.doubt for each in others) - USUAL_DOUBT
        rows.append([1.0, doubts[0] / 2, doubts[1] / 2, 2 * apart, digits, np.log(len(opinions) / 3)])
    return np.array([*rows, *[np.mean(rows, axis=0)] * len(BONUSES)])


def names_of(opinions: Sequence[Opinion]) -> list[str]:
    """Return the name of each row of `signs`."""
    return [*(each.reader for each in opinions), *BONUSES]


def weigh(opinions: Sequence[Opinion], coefficients: Coefficients) -> list[float]:
    """Return each reader's weight and then the bonuses: the exponential of a linear function of its `signs`."""
    if len(opinions) == 1:
        return [1.0] + [0.0] * len(BONUSES)
    chosen = np.array([coefficients[name] for name in names_of(opinions)])
    return list(np.exp((chosen * signs(opinions)).sum(axis=1)).tolist())
