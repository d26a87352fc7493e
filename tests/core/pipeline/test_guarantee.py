import math
import random
from collections import Counter
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ocrctl.core.pipeline.guarantee import ThresholdTests


def prepared(batch, max_error, assurance=0.95):
    return ThresholdTests(Counter(each[0] for each in batch if each), len(batch), max_error, assurance)


def misses(batch, threshold, max_error):
    accepted = [each[1] for each in batch if each and each[0] >= threshold]
    return sum(accepted) > max_error * len(accepted) + 1e-9


VALUE = st.none() | st.tuples(st.sampled_from([0.6, 0.9, 0.99, 0.999]), st.sampled_from([False, False, True]))


@settings(max_examples=30)
@given(
    st.lists(VALUE, min_size=9, max_size=9).filter(any),
    st.integers(2, 8),
    st.sampled_from([0.0, 0.2, 0.4]),
    st.sampled_from([0.5, 0.7, 0.9]),
)
def test_over_every_possible_sample_the_target_is_missed_no_more_often_than_allowed(batch, size, max_error, assurance):
    tests = prepared(batch, max_error, assurance)
    missed = [
        misses(batch, tests.lowest_threshold(size, filter(None, sample)), max_error)
        for sample in combinations(batch, size)
    ]
    assert sum(missed) <= (1 - assurance) * len(missed) + 1e-9


def test_overconfident_values_are_cut_near_where_their_error_passes_the_target():
    rng = random.Random(0)
    batch = [(1 - (place + 1) * 1e-6, rng.random() < (0.005 if place < 2000 else 0.15)) for place in range(4000)]
    tests = prepared(batch, 0.03)
    thresholds = [tests.lowest_threshold(800, rng.sample(batch, 800)) for _ in range(100)]
    assert sum(misses(batch, each, 0.03) for each in thresholds) <= 5
    assert sum(sure >= each for each in thresholds for sure, _ in batch) / 100 > 1800


def test_an_error_at_the_very_top_does_not_end_the_sequence():
    batch = [(1 - (place + 1) * 1e-6, place == 0) for place in range(6000)]
    assert prepared(batch, 0.03).lowest_threshold(600, batch[::10]) == batch[-1][0]


def test_equal_confidences_stand_or_fall_together():
    batch = [(0.99, False)] * 500 + [(0.9, place > 400) for place in range(500)]
    assert prepared(batch, 0.03).lowest_threshold(500, batch[::2]) == 0.99


def test_in_a_large_batch_the_test_is_the_binomial_one():
    tests = ThresholdTests(Counter({0.999: 10_000_000}), 10_000_000, 0.01, 0.95)
    assert tests.least_size() == math.ceil(math.log(0.05) / math.log(0.99)) == 299
    assert (tests.can_pass(298), tests.can_pass(299)) == (False, True)
    for size, threshold in (472, math.inf), (473, 0.999):  # the binomial tables' size for one error
        assert tests.lowest_threshold(size, [(0.999, place == 0) for place in range(size)]) == threshold


@pytest.mark.parametrize(("wrong", "threshold"), [(1, 0.99), (2, math.inf)])
def test_a_batch_that_is_labelled_whole_needs_no_margin(wrong, threshold):
    batch = [(0.99, place < wrong) for place in range(100)]
    assert prepared(batch, 0.01).lowest_threshold(100, batch) == threshold


def test_the_size_that_is_advised_usually_passes():
    rng = random.Random(1)
    batch = [(0.99, place % 200 == 0) for place in range(5000)]
    tests = prepared(batch, 0.03)
    size = tests.size_needed(20, batch[1:21])
    assert 99 < size < 400
    assert sum(tests.lowest_threshold(size, rng.sample(batch, size)) == 0.99 for _ in range(100)) >= 80
    assert tests.size_needed(200, [(0.99, place < 30) for place in range(200)]) is None
