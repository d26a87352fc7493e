"""The gate: confidence thresholds that keep the expected error rate of accepted values within a target."""

import math
from collections import Counter
from typing import TypeVar

from ocrctl.core.contracts.records import FieldResult, Revision

Judged = TypeVar("Judged", FieldResult, Revision)

EVEN = 0.5  # below this a value is more likely wrong than right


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


def gate(judged: Judged, threshold: float) -> Judged:
    """Send an accepted value or change to review if its confidence is below the threshold."""
    if judged.status != "accepted" or judged.confidence >= threshold:
        return judged
    reason = "more likely wrong than right" if judged.confidence < EVEN else "not sure enough for the error target"
    return judged._replace(status="review", reason=reason)
