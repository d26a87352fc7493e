"""The audit's guarantee. The target is 20%, so that the samples are small."""

import json

import pytest

pytestmark = pytest.mark.usefixtures("batch")
SURE = 200  # the first records, of 300


@pytest.fixture
def auditor(sit, by_hand, write):
    write("loose.yaml", "extends: p.yaml\nmax_error: 20%\n")
    by_hand([("weaver", "accepted", 0.999 if n < SURE else 0.99) for n in range(300)], "loose.yaml")
    one = sit()
    assert one.progress["guarantees"] == {}
    one.audit = True
    one.do("next")
    return one


def trade(one):
    return one.progress["guarantees"]["trade"]


def check(one, is_wrong, count=None):
    for _ in range(trade(one)["to_check"] if count is None else count):
        one.decide("hatter" if is_wrong(int(one.item["record"])) else "WEAVER")


def waiting(exported):
    return {int(record) for record, fields in exported().items() if fields["trade"]["status"] == "review"}


def test_a_clean_sample_of_the_size_that_is_named_guarantees_the_field(auditor, run):
    assert trade(auditor)["sentence"] == "estimated. Check 18 more to test the target of 20%."
    check(auditor, lambda _: False, 17)
    assert trade(auditor)["status"] == "estimated"
    check(auditor, lambda _: False)
    assert (trade(auditor)["to_check"], auditor.progress["left"]) == (0, 0)
    assert "trade: guaranteed at most 20% wrong, with 95% assurance." in run("review", "results.jsonl", "--status").out


@pytest.mark.parametrize("act", [{"route": "skip"}, {"route": "decide", "value": None}])
def test_a_skipped_or_unreadable_value_counts_as_wrong_and_no_test_is_made_between_the_sizes(auditor, act):
    auditor.do(**act)
    check(auditor, lambda _: False)
    assert (trade(auditor)["status"], trade(auditor)["to_check"]) == ("estimated", 36)
    check(auditor, lambda _: False, 35)
    assert trade(auditor)["status"] == "estimated"
    check(auditor, lambda _: False)
    assert trade(auditor)["status"] == "guaranteed"


def test_a_missed_target_moves_the_least_sure_into_the_queue_and_undo_brings_them_back(auditor, exported, sit):
    for _ in range(2):
        check(auditor, lambda record: record >= SURE)
    assert (trade(auditor)["status"], trade(auditor)["moved"]) == ("guaranteed", 100)
    assert len(moved := waiting(exported)) == auditor.progress["left"] > 60
    assert min(moved) >= SURE
    other = sit("b")  # another server, which finds the values moved already
    assert (trade(other), int(other.item["record"]) in moved) == (trade(auditor), True)
    assert "does not guarantee" in other.item["reason"]
    other.post("leave")
    auditor.do("undo")
    assert (trade(auditor)["to_check"], auditor.progress["left"], waiting(exported)) == (1, 0, set())


def test_values_return_when_a_larger_sample_passes(auditor, exported):
    check(auditor, lambda _: True, 12)
    for _ in range(2):
        check(auditor, lambda _: False)
    assert (trade(auditor)["status"], auditor.progress["left"]) == ("unproven", 300 - 54)
    check(auditor, lambda _: False)
    assert (trade(auditor)["status"], auditor.progress["left"], waiting(exported)) == ("guaranteed", 0, set())


def test_a_decision_on_its_group_does_not_accept_a_moved_value_again(sit, write, exported):
    write("loose.yaml", "extends: p.yaml\nmax_error: 20%\n")
    code = {"read": "1001", "value": "1001", "status": "review", "confidence": 0.5}
    town = {"read": "Alton", "value": "Alton", "status": "accepted", "confidence": 0.999}
    line = {"fields": {"code": code, "town": town}, "source": {"profile": "loose.yaml"}}
    write("results.jsonl", "".join(json.dumps({"id": str(n), **line}) + "\n" for n in range(100)))
    one = sit()
    one.audit = True
    one.do("next")
    while one.progress["guarantees"]["town"]["status"] != "unproven":
        one.decide("Crewe")
    record = str(min(waiting for waiting in range(100) if not one.store.record(waiting + 1).decisions))
    one.audit = False
    one.do("next")
    while one.at != (record, "code"):
        one.do("skip")
    one.decide("1001")
    assert exported()[record]["town"]["status"] == "review"
