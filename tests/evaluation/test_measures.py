import numpy as np
import pytest
from scipy import stats

from ocrctl.evaluation.edits import character_edits, confusions, word_edits, words
from ocrctl.evaluation.statistics import bootstrap, holm, mcnemar


@pytest.mark.parametrize(("wins", "losses"), [(6, 0), (3, 12), (5, 5), (180, 162), (0, 1), (40_000, 41_000)])
def test_mcnemar_is_the_exact_binomial_test(wins, losses):
    assert mcnemar(wins, losses) == pytest.approx(stats.binomtest(wins, wins + losses).pvalue)


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.9, mcnemar(0, 0)]) == [1.0, 1.0]


def test_the_bootstrap_agrees_with_resampling_each_record():
    random = np.random.default_rng(1)
    totals = random.integers(1, 5, 300)
    counts = random.binomial(totals, 0.5) - random.binomial(totals, 0.4)
    slow = stats.bootstrap((counts, totals), lambda a, b, axis: a.sum(axis) / b.sum(axis), paired=True,
                           method="percentile", random_state=random)  # fmt: skip
    found = bootstrap(counts, totals)
    assert found.value == counts.sum() / totals.sum()
    assert (found.low, found.high) == pytest.approx(slow.confidence_interval, abs=0.003)
    assert bootstrap(counts, totals) == found
    assert bootstrap(counts, totals * 0) is None


def test_words_are_runs_of_letters_and_digits_joined_at_line_ends():
    assert words("The govern-\n ment's 2nd co-op") == ["the", "government", "s", "2nd", "co", "op"]
    assert word_edits("tbe com mittee", "The committee.") == 3


@pytest.mark.parametrize(
    ("read", "truth", "slips"),
    [
        ("Srnith", "Smith", [("rn", "m")]),
        ("Spnngfield", "Springfield", [("n", "ri")]),
        ("WI11IAMS", "Williams", [("1", "l"), ("1", "l")]),
        ("JOSE", "José", []),
        ("xxxxxxxx", "pear", []),
    ],
)
def test_confusions(read, truth, slips):
    assert list(confusions(read, truth)) == slips


def test_long_texts_are_scored():
    truth = "\n".join(f"line {number} of a modern text that goes on for a good while" for number in range(2000))
    read = truth.replace("modern", "rnodern")
    assert (character_edits(read, truth), word_edits(read, truth)) == (4000, 2000)
    assert list(confusions(read, truth)) == [("rn", "m")] * 2000
