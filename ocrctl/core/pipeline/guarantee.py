"""Choose a confidence threshold whose error rate a labelled random sample guarantees (Learn then Test).

Each threshold has the null hypothesis "more than `max_error` of the batch's values at or above it are wrong". The
sample is drawn without replacement, so the exact test is hypergeometric; in a large batch that is the binomial test.

The thresholds are tested from the highest down, and a failure ends the sequence. It has two starts, which share the
risk: one as high as a test can pass at all, and one where a test has the power to bear a few errors. A sequence that
reaches the second start adds its share to it (the fallback procedure). The chance of passing any threshold that misses
the target is then at most 1 − `assurance`, provided that the thresholds and the starts are fixed beforehand. So they
depend on the batch's confidences and the sample's size alone, and not on its labels or on which records it holds.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

STEPS = 50  # thresholds, evenly spaced by the number of values that they accept
STARTS = {0.0: 0.1, 0.9: 0.9}  # the power that is sought for each start, and its share of the risk
POWER = 0.8  # the chance of passing that is sought for a larger sample
PLANNED_ERROR = 0.25  # of the target: the error rate among the surest values that the power is planned for
MARGIN = 1.5  # standard deviations by which a threshold's part of the sample may fall short of its mean

Label = tuple[float, bool]
"""A sampled value's confidence, and whether it is wrong."""


class ThresholdTests:
    """The tests for one field of a batch.

    Args:
        confidences: A histogram of the values that a threshold could accept. It must not be empty.
        records: The number of records that the sample is drawn from, with or without such a value.
        max_error: The share of accepted values that may be wrong.
        assurance: The least chance that a threshold which misses the target is refused.
    """

    def __init__(self, confidences: Counter[float], records: int, max_error: float, assurance: float) -> None:
        self._records, self._max_error, self._risk = records, max_error, 1 - assurance
        levels = np.array(sorted(confidences, reverse=True))
        counts = np.array([confidences[level] for level in levels])
        accepted = counts.cumsum()
        steps = np.unique(np.searchsorted(accepted, np.arange(1, STEPS + 1) * accepted[-1] / STEPS))  # ties stay whole
        self._thresholds: list[float] = levels[steps].tolist()
        self._accepted: list[int] = accepted[steps].tolist()
        # Only the rise of the predicted error is trusted, since its level is what the audit is to find out.
        predicted = ((counts * (1 - levels)).cumsum() / accepted)[steps]
        self._planned: list[float] = (PLANNED_ERROR * max_error + predicted - predicted[0]).tolist()
        self._starts_by_size: dict[int, dict[int, float]] = {}

    def can_pass(self, size: int) -> bool:
        """Tell whether a sample of this many records is large enough to be tested."""
        return bool(self._starts(size))

    def least_size(self) -> int:
        """Return the size of the smallest sample that is tested. It passes only if none of it is wrong."""
        low, high = 0, self._records
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self._bearable(-1, middle, self._risk) >= 0 else (middle, high)
        return high

    def lowest_threshold(self, size: int, labels: Iterable[Label]) -> float:
        """Return the lowest threshold that a sample of `size` records guarantees, or infinity if there is none."""
        starts, lowest, level = self._starts(size), math.inf, 0.0
        for step, (checked, wrong) in enumerate(self._counts(labels)):
            level += starts.get(step, 0.0)
            if level and wrong <= self._most_wrong(step, checked, level):
                lowest = self._thresholds[step]
            else:
                level = 0.0
        return lowest

    def size_needed(self, size: int, labels: Iterable[Label]) -> int | None:
        """Estimate the size of a larger sample that would pass, going by this one. None if no size is likely to."""
        seen = [wrong / (checked + 1) for checked, wrong in self._counts(labels)]
        if min(seen) > self._max_error:
            return None
        size = max(size, self.least_size() - 1)
        while size < self._records:
            size = min(math.ceil(size * 1.2) + 1, self._records)
            rates = {step: max(self._planned[step], seen[step]) for step in self._starts(size)}
            if any(self._power(step, size, rate) >= POWER for step, rate in rates.items()):
                return size
        return None

    def _counts(self, labels: Iterable[Label]) -> Iterator[tuple[int, int]]:
        """Yield for each threshold how many of the sampled values it accepts, and how many of those are wrong."""
        confidences, wrong = np.array(list(labels), float).reshape(-1, 2).T
        for threshold in self._thresholds:
            accepted = confidences >= threshold
            yield int(accepted.sum()), int(wrong[accepted].sum())

    def _starts(self, size: int) -> dict[int, float]:
        """Return the steps at which a sequence starts, each with its share of the risk."""
        if size not in self._starts_by_size:
            self._starts_by_size[size] = self._plan_starts(size)
        return self._starts_by_size[size]

    def _plan_starts(self, size: int) -> dict[int, float]:
        powers = {}
        for step, rate in enumerate(self._planned):
            if self._bearable(step, size, self._risk) >= 0:
                powers[step] = self._power(step, size, rate)
                if powers[step] >= max(STARTS):
                    break
        starts: dict[int, float] = {}
        for power, share in STARTS.items() if powers else ():
            risk, best = share * self._risk, max(powers, key=powers.__getitem__)
            able = (step for step in powers if powers[step] >= power and self._bearable(step, size, risk) >= 0)
            step = min(next(able, best), best)
            starts[step] = starts.get(step, 0.0) + risk
        return starts

    def _power(self, step: int, size: int, rate: float) -> float:
        """Return the chance that a threshold passes, if this is the error rate of the values that it accepts."""
        accepted, most = self._accepted[step], self._bearable(step, size, self._risk)
        wrong = min(round(rate * accepted), accepted)
        return float(_cumulative(most, accepted, wrong, self._checked(step, size))[-1]) if most >= 0 else 0.0

    def _checked(self, step: int, size: int) -> int:
        """Return a low estimate of how many values of a sample a threshold accepts."""
        share = self._accepted[step] / self._records
        deviation = math.sqrt(size * share * (1 - share) * (1 - size / self._records))
        return max(math.floor(size * share - MARGIN * deviation + 1e-9), 0)

    def _bearable(self, step: int, size: int, risk: float) -> int:
        return self._most_wrong(step, self._checked(step, size), risk)

    def _most_wrong(self, step: int, checked: int, risk: float) -> int:
        """Return the most errors among the checked values with which a threshold passes, or -1 if it cannot."""
        accepted = self._accepted[step]
        too_many = min(math.floor(self._max_error * accepted + 1e-9) + 1, accepted)
        return int((_cumulative(min(too_many, checked), accepted, too_many, checked) <= risk).sum()) - 1


def _cumulative(most: int, values: int, wrong: int, checked: int) -> NDArray[np.float64]:
    """Return the chances of finding at most 0, 1, … `most` errors. `hypergeom.cdf` is far slower on a large batch."""
    from scipy.stats import hypergeom  # it is slow to import

    chances: NDArray[np.float64] = np.exp(hypergeom.logpmf(np.arange(most + 1), values, wrong, checked))
    return chances.cumsum()
