from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ocrctl
from ocrctl.core.pipeline.gate import UNSURE_CHANGE, batch_threshold, change_floor
from ocrctl.core.pipeline.kinds import RUNNING_TEXT, SHORT_VALUE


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


@pytest.mark.parametrize(
    ("value", "confidence", "status"), [("NC", 0.61, "review"), ("NC", 0.9, "accepted"), ("BC", 0.61, "accepted")]
)
def test_only_a_change_must_reach_the_floor_and_one_below_it_spends_no_error_budget(value, confidence, status):
    result, floor = ocrctl.FieldResult("BC", value, confidence, "accepted"), change_floor(0.01)
    assert SHORT_VALUE.gate(result, 0.5, floor).status == status
    assert len(SHORT_VALUE.confidences(result, floor)) == (status == "accepted")


def test_each_change_to_running_text_must_reach_the_floor():
    changes = ocrctl.Revision(0, 1, "a", "o", 0.8, "accepted"), ocrctl.Revision(1, 2, "b", "h", 0.95, "accepted")
    result = ocrctl.FieldResult("ab", "oh", 0.76, "accepted", changes=changes)
    assert [each.reason for each in RUNNING_TEXT.gate(result, 0.5, 0.9).changes] == [UNSURE_CHANGE, None]
    assert RUNNING_TEXT.confidences(result, 0.9) == [0.95]


@pytest.mark.parametrize(
    ("keys", "status"),
    [
        ({}, "review"),
        ({"max_error": "5%"}, "accepted"),
        ({"max_change_error": "50%"}, "accepted"),
        ({"max_change_error": "50%", "fields.code.max_change_error": "1%"}, "review"),
    ],
)
def test_clean_rows_do_not_pay_for_a_doubtful_change(write, keys, status):
    write("codes.csv", "value,count\nNC,7\nSC,3\nTEXAS,10\n")
    field = "{error_model: uniform, constraint: {use: lexicon, path: codes.csv, open: false}}"
    profile = ocrctl.load_profile(write("p.yaml", f"fields:\n  code: {field}\n"), keys)
    *_, last = profile.correct_records([{"code": "TEXAS"}] * 150 + [{"code": "BC"}], batch=True)
    assert (last.fields["code"].value, last.fields["code"].status) == ("NC", status)
