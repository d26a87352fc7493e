"""Calibrate a posterior against ground truth: Platt scaling, piecewise linear in the log-odds, with more features."""

import json
import math
from collections.abc import Sequence
from itertools import pairwise
from operator import mul
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer

from ocrctl.core.base.errors import ProfileError
from ocrctl.core.base.folding import letters_and_digits
from ocrctl.core.contracts.options import PluginOptions
from ocrctl.core.contracts.protocols import Candidate
from ocrctl.core.contracts.summary import FieldSummary
from ocrctl.core.correction.engine_confidence import reliability
from ocrctl.core.host.manager import validate

KNOTS = (-2.0, 0.0, 2.0, 4.0, 6.0)  # the log-odds at which the curve may bend
EXTREME = 12.0  # log-odds
FAINT = 0.003  # the cost of a lattice from which the recognizer's own doubt begins to tell
IDENTITY = (0.0, *[1.0] * (len(KNOTS) + 1), *[0.0] * 6)
FEATURES = len(IDENTITY)
ENGINE_FEATURES = 4

LEAST_BATCH = 30  # values, below which a batch is not compared
UNLIKE = 1.5  # a batch is unlike the sample if it is this many times as doubtful, or as little


def features(best: Candidate, read: str, lattice_cost: float) -> list[float]:
    """Return the regression's inputs: a constant, the log-odds segment by segment, flags, the length and the cost."""
    value, posterior, doubt = best
    odds = math.log(max(posterior, 1e-9) / max(1 - posterior, 1e-9))
    odds = min(max(odds, -EXTREME), EXTREME)
    edges = (-EXTREME, *KNOTS, EXTREME)
    segments = [min(max(odds, low), high) - min(max(0.0, low), high) for low, high in pairwise(edges)]
    before, after = letters_and_digits(read), letters_and_digits(value)
    changed, resized = before != after, len(before) != len(after)
    flags = map(float, (changed, resized, doubt is not None))
    cost = max(lattice_cost, 0)
    return [1.0, *segments, *flags, math.log(max(len(after), 1) / 6), math.log1p(cost), math.log1p(cost / FAINT)]


def engine_features(confidence: float | None) -> list[float]:
    """Return the features of the engine's own confidence: that there is one, and three curves over it."""
    if confidence is None:
        return [0.0] * ENGINE_FEATURES
    score = min(max(confidence, 0.001), 0.999)
    return [1.0, score - 0.5, math.log(score / (1 - score)), math.log(reliability(score))]


class Calibration(PluginOptions):
    """A fitted logistic regression, with statistics of its sample. This is also the schema of a calibration file."""

    version: Literal[2] = 2
    source: str
    weights: Annotated[tuple[float, ...], Field(min_length=FEATURES, max_length=FEATURES)]
    changed: float
    """The share of the sample that was changed."""
    doubt: float
    """The sample's mean probability of error."""
    assumed: bool = False
    """Whether the sample's errors were simulated, and not the user's. A cleaner batch then gets no warning."""
    engine_weights: (
        Annotated[tuple[float, ...], Field(min_length=ENGINE_FEATURES, max_length=ENGINE_FEATURES)] | None
    ) = None
    """The weights of `engine_features`. The file has them only if the sample's readings had confidences."""

    @model_serializer(mode="wrap")
    def _without_absent_keys(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: value for key, value in serialize(self).items() if value is not None}

    @classmethod
    def load(cls, path: Path) -> "Calibration":
        try:
            document = dict(json.loads(path.read_bytes()))
        except (ValueError, TypeError, RecursionError):
            raise ProfileError(f"{path}: not a calibration file") from None
        if document.get("version") not in (1, 2):
            raise ProfileError(f"{path}: this ocrctl reads calibrations of versions 1 and 2; upgrade it")
        if document.pop("version") == 1 and isinstance(document.get("weights"), list):
            document["weights"].append(0.0)  # it lacks the last feature
        return validate(cls, document, str(path))

    def apply(
        self, candidates: Sequence[Candidate], read: str, lattice_cost: float, engine_confidence: float | None = None
    ) -> Sequence[Candidate]:
        """Calibrate the best candidate. The others share the remainder, and stay behind it if they were."""
        if not candidates:
            return candidates
        best, *others = candidates
        odds = sum(map(mul, self.weights, features(best, read, lattice_cost)))
        if self.engine_weights:
            odds += sum(map(mul, self.engine_weights, engine_features(engine_confidence)))
        confidence = 1 / (1 + math.exp(min(-odds, 700)))
        scale = (1 - confidence) / max(1 - best.confidence, sum(each.confidence for each in others), 1e-5)
        most = confidence if all(each.confidence <= best.confidence for each in others) else 1.0
        scaled = [Candidate(value, min(share * scale, most), doubt) for value, share, doubt in others]
        return [Candidate(best.value, confidence, best.doubt), *scaled]

    def mismatch(self, tally: FieldSummary) -> str | None:
        """Describe how a batch differs from the sample, if the difference is both significant and large."""
        count = tally.accepted + tally.review
        if count < LEAST_BATCH:
            return None
        measures = (
            ("mean doubt", tally.doubt / count, self.doubt),
            ("share changed", tally.changed / count, self.changed),
        )
        for name, seen, usual in measures:
            chance = 3 * math.sqrt(max(usual * (1 - usual), 0.01) / count)
            least = 0.0 if self.assumed else usual / UNLIKE
            if abs(seen - usual) > max(chance, 0.02) and not least <= seen <= usual * UNLIKE:
                return f"its {name} is {seen:.0%}, against {usual:.0%}"
        return None
