"""Requests from a page that is out of date: of another review, of an item that has changed, or after a lost answer."""

import shutil

import pytest

pytestmark = pytest.mark.usefixtures("batch")


@pytest.mark.parametrize("route", ["next", "decide", "skip", "undo", "take", "keep", "leave", "propose"])
def test_a_request_for_another_review_is_refused(sit, route):
    shutil.copy("results.jsonl", "copy.jsonl")
    one, other = sit(), sit(results="copy.jsonl")
    body = {"decide": {"value": "x"}, "take": {"field": "code"}, "propose": {"typed": "b"}}.get(route, {})
    one.client = other.client
    assert one.post(route, **body).status_code == 412
    assert one.client.get(f"/pictures/{one.item['id']}?review={one.review}").status_code == 412
    assert not other.store.one("SELECT count(*) FROM decisions")


def test_a_review_keeps_its_id_over_a_restart_and_a_request_must_name_it(sit):
    one = sit()
    assert sit("b").review == one.review
    assert one.post("decide", value="baker", review=None).status_code == 412


def test_an_item_whose_proposal_has_changed_since_it_was_shown_is_refused(sit):
    one = sit()
    one.decide("baker")
    one.do("take", field="town")
    before = one.item
    other_town = "2011" if before["options"][0]["value"] == "Barton" else "2001"
    one.do("take", field="code")
    one.decide(other_town)
    response = one.post("decide", value=before["options"][0]["value"], shown=before["shown"])
    assert (response.status_code, response.json()["error"]) == (409, "That value has changed since it was shown.")


@pytest.mark.parametrize("lost", [("decide", {"value": "2001"}), ("decide", {"value": None}), ("skip", {})])
def test_the_act_after_a_lost_answer_stands_and_one_undo_takes_it_back(sit, exported, lost):
    one = sit()
    one.decide("baker")
    one.post(lost[0], **lost[1])
    one.decide("2011")
    assert [exported()["b"][field]["value"] for field in ("code", "town")] == ["2011", "Burton"]
    assert (one.do("undo"), one.progress["left"], one.progress["skipped"]) == (("b", "code"), 3, 0)
    assert one.do("undo") == ("a", "trade")


def test_a_skip_replaces_a_lost_decision_and_counts_once(sit):
    one = sit()
    one.post("decide", value="baker")
    one.post("skip")
    one.do("skip")
    assert (one.progress["done"], one.progress["skipped"]) == (0, 1)
    one.do("undo")
    assert one.progress["skipped"] == 0


def test_an_undo_that_is_sent_again_counts_once_even_after_a_restart(sit):
    one = sit()
    one.decide("baker", "2011")
    one.post("undo", key=7)
    again = sit()
    assert (again.do("undo", key=7), again.progress["done"]) == (("b", "code"), 1)


@pytest.mark.parametrize("way_back", ["take", "next", "overturned"])
def test_a_drawn_value_counts_in_the_audit_after_a_look_at_another_field(sit, way_back):
    one = sit()
    one.audit = True
    one.do("next")
    while one.item["field"] == "trade":
        one.do("skip")
    drawn, field = one.at, one.item["field"]
    other = "town" if field == "code" else "code"
    one.do("take", field=other)
    assert not one.item["drawn"]
    if way_back == "overturned":
        one.decide({"code": "2011", "town": "Burton"}[other])
    else:
        one.do(way_back, field=field)
    assert (one.at, one.item["drawn"]) == (drawn, True)
    one.decide({"code": "2011", "town": "Burton"}[field])
    assert (one.progress["audit"]["checked"], one.progress["audit"]["wrong"]) == (1, 1)
