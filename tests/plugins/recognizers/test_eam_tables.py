"""The memory's operations, against the definitions written out a cell at a time."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ocrctl.plugins.recognizers.eam.tables import UNSEEN, Tables, Tolerance

COLUMNS, LEVELS = 4, 5
CUES = st.lists(st.lists(st.integers(0, LEVELS - 1), min_size=COLUMNS, max_size=COLUMNS), min_size=1, max_size=12)
TOLERANCES = st.builds(Tolerance, st.integers(0, 4), st.sampled_from([0, 0.51, 1.01]), st.sampled_from([0, 0.71, 1.01]))


def filled(*contents):
    tables = Tables.empty(0, COLUMNS, LEVELS)
    for number, cues in enumerate(contents):
        tables = tables.register(number, np.array(cues))
    return tables


def plainly(stored, cue, tolerance):
    """Acceptance, entropy, weight and likelihood for one table and one cue."""
    columns = [[sum(each[i] == level for each in stored) for level in range(LEVELS)] for i in range(COLUMNS)]
    means = [sum(column) / sum(count > 0 for count in column) for column in columns]
    cells = [column[level] for column, level in zip(columns, cue, strict=True)]
    empty = sum(cell == 0 or cell < tolerance.iota * mean for cell, mean in zip(cells, means, strict=True))
    shares = [count / len(stored) for column in columns for count in column if count]
    return (
        empty <= tolerance.xi and sum(cells) >= tolerance.kappa * sum(means),
        -sum(share * math.log2(share) for share in shares) / COLUMNS,
        sum(cells) / len(stored) / COLUMNS,
        sum(math.log((1 - UNSEEN) * cell / len(stored) + UNSEEN / LEVELS) for cell in cells),
    )


@settings(max_examples=60)
@given(st.lists(CUES, min_size=1, max_size=3), CUES, TOLERANCES)
def test_the_vectorised_memory_agrees_with_a_plain_one(contents, cues, tolerance):
    tables, asked = filled(*contents), np.array(cues)
    expected = np.array([[plainly(stored, cue, tolerance) for stored in contents] for cue in cues])
    assert (tables.recognise(asked, tolerance) == expected[:, :, 0]).all()
    assert tables.entropy == pytest.approx(expected[0, :, 1])
    assert tables.weight(asked) == pytest.approx(expected[:, :, 2])
    assert tables.likelihood(asked) == pytest.approx(expected[:, :, 3])


@settings(max_examples=40)
@given(CUES, CUES, st.floats(0, 1))
def test_what_was_registered_is_recognised_and_only_that_is_recalled(first, second, sigma):
    tables = filled(first).register(0, np.array(second))
    assert (tables.counts == filled(second + first).counts).all()
    recalled = tables.recall(0, np.zeros(COLUMNS, int), sigma, np.random.default_rng(0))
    assert tables.recognise(np.array([*first, *second, recalled]), Tolerance(0, 0, 0)).all()


def test_an_empty_table_accepts_nothing():
    assert not Tables.empty(1, COLUMNS, LEVELS).recognise(np.zeros((1, COLUMNS), int), Tolerance(COLUMNS, 0, 0)).any()


def test_of_two_tables_that_weigh_a_cue_alike_the_more_definite_has_the_lesser_penalty():
    tables = filled([[0] * 4, [0] * 4, [1] * 4, [2] * 4], [[0] * 4, [0] * 4, [1] * 4, [1] * 4])
    assert tables.penalty(np.zeros((1, COLUMNS), int))[0] == pytest.approx([1.5 / 0.5, 1 / 0.5])


@pytest.mark.parametrize("sigma", [0, 0.25, 100])
def test_recall_draws_by_the_counts_times_a_bell_around_the_cue(sigma):
    tables, rng = filled([[0] * 4, [2] * 4, [2] * 4, [2] * 4]), np.random.default_rng(0)
    drawn = np.array([tables.recall(0, np.zeros(COLUMNS, int), sigma, rng) for _ in range(500)])
    odds = 3 * math.exp(-((2 / (sigma * LEVELS)) ** 2) / 2) if sigma else 0
    assert (drawn == 2).mean() == pytest.approx(odds / (1 + odds), abs=0.03)
