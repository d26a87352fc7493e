"""Deciding which values are sure enough to accept."""

import math
from collections import Counter
from typing import TypeVar

from ocrctl.core.contracts.records import FieldResult, Revision

Judged = TypeVar("Judged", FieldResult, Revision)

EVEN = 0.5  # below this a value is more likely wrong than right


def single_threshold(max_error: float) -> float:
    """The least confidence at which a value is accepted when it is judged alone."""
    return max(1 - max_error - 1e-12, EVEN)


def batch_threshold(confidences: Counter[float], max_error: float) -> float:
    """The least confidence of the longest run, from the surest down, whose mean chance of error is within the target.

    Values of equal confidence stand or fall together, so that the order of the records does not matter.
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
