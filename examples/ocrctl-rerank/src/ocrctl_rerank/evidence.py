"""Features for ranking the choices at a doubtful word, and for the confidence in the best one."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from wordfreq import zipf_frequency

from ocrctl_rerank.places import Place

if TYPE_CHECKING:
    from ocrctl_rerank.model import Score

Evidence = dict[str, float]
RARE = 2.5  # on the Zipf scale, where 3 is once in a million words
TINY = 1e-5


def evidence_of(place: Place, scores: Sequence["Score"], language: str) -> list[Evidence]:
    """Return the features of each choice.

    The earlier probability and the model's both include the word's frequency; the feature `frequency` cancels one.
    """
    found = []
    for number, ((text, chance), score) in enumerate(zip(place.choices, scores, strict=True)):
        frequencies = [zipf_frequency(word, language) for word in re.findall(r"[^\W_]+", text)]
        stands, is_unknown = number == 0, 0 in frequencies
        found.append(
            {
                "model": score.log_probability,
                "tokens": score.tokens,
                "earlier probability": math.log(max(chance, TINY)),
                "frequency": sum(max(each, 1) - 9 for each in frequencies),
                "length": len(text),
                "stands": stands,
                "stands, unknown": stands and is_unknown,
                "unknown": is_unknown,
                "rare": any(each < RARE for each in frequencies),
                "capital": text[:1].isupper(),
                "no word": not frequencies,
            }
        )
    return found


def signs_of(place: Place, evidence: Sequence[Evidence], weights: Mapping[str, float]) -> tuple[int, Evidence]:
    """Return the index of the best choice, and the features for whether it is right: all the choices may be wrong."""
    totals = [weighed(each, weights) for each in evidence]
    best = totals.index(max(totals))
    others = sum(math.exp(total - totals[best]) for number, total in enumerate(totals) if number != best)
    return best, {
        "constant": 1,
        "lead": -math.log(others + 0.01),
        "listed": math.log(max(sum(chance for _, chance in place.choices), TINY)),
        "earlier probability": evidence[best]["earlier probability"],
        "rare": evidence[best]["rare"],
    }


def weighed(evidence: Evidence, weights: Mapping[str, float]) -> float:
    return sum(weights[name] * value for name, value in evidence.items())
