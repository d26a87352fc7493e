"""The gate: confidence thresholds that keep the expected error rate of accepted values within a target."""

import math
from collections import Counter
from typing import TypeVar

from ocrctl.core.contracts.records import FieldResult, Revision

Judged = TypeVar("Judged", FieldResult, Revision)

EVEN = 0.5  # below this a value is more likely wrong than right
CHANGE_ERROR_FACTOR = 10  # by default, a change's chance of error may be this many times the target
UNSURE_CHANGE = "changed, and not sure enough for a change"


def change_floor(max_error: float, max_change_error: float | None = None) -> float:
    """Return the lowest confidence at which a changed value is accepted, whatever its batch."""
    return 1 - (CHANGE_ERROR_FACTOR * max_error if max_change_error is None else max_change_error) - 1e-12


def is_changed(judged: FieldResult | Revision) -> bool:
    """Tell whether a value, or a span of running text, differs from its reading. An image's is its recognizer's."""
    return judged.after != judged.before if isinstance(judged, Revision) else judged.value != judged.read


def is_eligible(judged: FieldResult | Revision, floor: float) -> bool:
    """Tell whether some threshold accepts an ungated value or change. Only these count towards a batch's threshold."""
    return judged.status == "accepted" and (judged.confidence >= floor or not is_changed(judged))


def single_threshold(max_error: float) -> float:
    """Return the lowest confidence at which a value is accepted when it is judged alone."""
    return max(1 - max_error - 1e-12, EVEN)


def batch_threshold(confidences: Counter[float], max_error: float) -> float:
    """Return the lowest threshold at which the mean error probability of the accepted values is within the target.

    `confidences` is a histogram. Values of equal confidence are accepted or refused together, so that the order of the
    records does not matter. The result is infinite if none can be accepted.
    """
    threshold, count, errors = math.inf, 0, 0.0
    for confidence in sorted(confidences, reverse=True):
        count += confidences[confidence]
        errors += confidences[confidence] * (1 - confidence)
        if confidence < EVEN or errors > (max_error + 1e-12) * count:
            break
        threshold = confidence
    return threshold


def gate(judged: Judged, threshold: float, floor: float) -> Judged:
    """Send an accepted value or change to review if it is below the threshold, or is changed and below the floor."""
    if judged.status != "accepted":
        return judged
    if judged.confidence >= threshold:
        return judged if is_eligible(judged, floor) else judged._replace(status="review", reason=UNSURE_CHANGE)
    reason = "more likely wrong than right" if judged.confidence < EVEN else "not sure enough for the error target"
    return judged._replace(status="review", reason=reason)
