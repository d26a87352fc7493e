from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ocrctl.core.pipeline.gate import batch_threshold


@given(st.lists(st.integers(0, 100_000).map(lambda n: 1 - (n / 100_000) ** 4), unique=True), st.floats(0, 0.6))
def test_the_threshold_accepts_the_longest_run_under_the_target(confidences, target):
    ordered = [each for each in sorted(set(confidences), reverse=True) if each >= 0.5]
    runs = [n for n in range(1, len(ordered) + 1) if sum(1 - each for each in ordered[:n]) <= (target + 1e-12) * n]
    threshold = batch_threshold(Counter(set(confidences)), target)
    assert sum(each >= threshold for each in set(confidences)) == max(runs, default=0)


@pytest.mark.parametrize(
    ("counts", "threshold"),
    [({0.9999: 1000, 0.6: 1, 0.49: 1}, 0.6), ({0.9999: 10, 0.9: 1}, 0.9), ({0.9999: 10, 0.9: 2}, 0.9999)],
)
def test_equals_stand_together_and_none_is_more_likely_wrong(counts, threshold):
    assert batch_threshold(Counter(counts), 0.01) == threshold
