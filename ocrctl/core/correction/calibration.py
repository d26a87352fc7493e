"""Turning a raw posterior into a confidence that has been checked against known answers."""

import json
import math
from collections.abc import Sequence
from itertools import pairwise
from operator import mul
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from ocrctl.core.base.errors import ProfileError
from ocrctl.core.base.folding import letters_and_digits
from ocrctl.core.contracts.options import PluginOptions
from ocrctl.core.contracts.protocols import Candidate
from ocrctl.core.contracts.summary import FieldSummary
from ocrctl.core.host.manager import validate

KNOTS = (-2.0, 0.0, 2.0, 4.0, 6.0)  # the log-odds at which the curve may bend
EXTREME = 12.0  # log-odds
FAINT = 0.003  # the cost of a lattice from which the recognizer's own doubt begins to tell
IDENTITY = (0.0, *[1.0] * (len(KNOTS) + 1), *[0.0] * 6)
FEATURES = len(IDENTITY)

LEAST_BATCH = 30  # values, below which a batch is not compared
UNLIKE = 1.5  # a batch is unlike the sample if it is this many times as doubtful, or as little


def features(best: Candidate, read: str, lattice_cost: float) -> list[float]:
    """What the chance of being right is taken to depend on: a constant, the log-odds piece by piece, and the rest."""
    value, posterior, doubt = best
    odds = math.log(max(posterior, 1e-9) / max(1 - posterior, 1e-9))
    odds = min(max(odds, -EXTREME), EXTREME)
    edges = (-EXTREME, *KNOTS, EXTREME)
    pieces = [min(max(odds, low), high) - min(max(0.0, low), high) for low, high in pairwise(edges)]
    before, after = letters_and_digits(read), letters_and_digits(value)
    changed, resized = before != after, len(before) != len(after)
    flags = map(float, (changed, resized, doubt is not None))
    cost = max(lattice_cost, 0)
    return [1.0, *pieces, *flags, math.log(max(len(after), 1) / 6), math.log1p(cost), math.log1p(cost / FAINT)]


class Calibration(PluginOptions):
    """A logistic curve, with a description of the sample that it was fitted on. This is the file's format too."""

    version: Literal[2] = 2
    source: str
    weights: Annotated[tuple[float, ...], Field(min_length=FEATURES, max_length=FEATURES)]
    changed: float
    """The share of the sample that was changed."""
    doubt: float
    """Its mean chance of being wrong."""
    assumed: bool = False
    """Whether the sample's errors were assumed, and not the user's. A cleaner batch is then nothing to remark on."""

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

    def apply(self, candidates: Sequence[Candidate], read: str, lattice_cost: float) -> Sequence[Candidate]:
        """Calibrate the best candidate. The rivals keep their shares of the doubt, but never overtake it."""
        if not candidates:
            return candidates
        best, *rivals = candidates
        odds = sum(map(mul, self.weights, features(best, read, lattice_cost)))
        confidence = 1 / (1 + math.exp(min(-odds, 700)))
        scale = (1 - confidence) / max(1 - best.confidence, sum(each.confidence for each in rivals), 1e-5)
        scaled = [Candidate(value, min(share * scale, confidence), doubt) for value, share, doubt in rivals]
        return [Candidate(best.value, confidence, best.doubt), *scaled]

    def mismatch(self, tally: FieldSummary) -> str | None:
        """How a batch differs from the sample, if by more than chance and enough to matter."""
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
