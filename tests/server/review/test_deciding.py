import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import ocrctl
from ocrctl import Alternative, Lattice
from ocrctl.server.review import leases
from ocrctl.server.review.marks import marked
from ocrctl.server.review.progress import exact_share

pytestmark = pytest.mark.usefixtures("batch")


def brief(field):
    return field["value"], field["status"], field.get("reviewed")


def test_an_item_shows_its_reading_its_rivals_its_record_and_its_reason(sit):
    item = sit().item
    assert (item["record"], item["field"], item["place"]) == ("a", "trade", "forms.csv, line 2")
    assert item["reading"] == [["ba", False], ["#", True], ["er", False]]
    assert {each["value"] for each in item["options"][:2]} == {"baker", "bayer"}
    assert item["options"][-1] == {"value": "ba#er", "confidence": None, "kind": "read", "doubt": None}
    assert item["reason"] == "more likely wrong than right"
    assert [each["value"] for each in item["others"][1:]] == ["1001", "Alton", "<b>x</b>"]


def test_typing_proposes_anew_and_always_offers_the_text_itself(sit):
    one = sit()
    assert one.propose("bay")[0] == ("bayer", "proposed")
    assert one.propose("bar")[0] == ("barber", "proposed")
    assert one.propose("cooper")[-1] == ("cooper", "typed")


def test_each_kind_of_decision_is_marked_in_the_export(sit, exported):
    one = sit()
    one.do("decide", value="cooper", typed=True)
    one.decide(None, "", "tanner")
    assert (one.item, one.progress["done"], one.progress["left"]) == (None, 4, 0)
    fields = exported()
    assert fields["a"]["trade"] == {
        "read": "ba#er",
        "value": "cooper",
        "confidence": 1.0,
        "status": "accepted",
        "alternatives": [],
        "reviewed": "forced",
    }
    assert brief(fields["b"]["code"])[1:] == ("review", "unreadable")
    assert brief(fields["b"]["town"]) == ("", "empty", "corrected")
    assert brief(fields["d"]["trade"]) == ("hatter", "accepted", None)


def test_settling_one_field_of_a_group_settles_the_other_and_undo_takes_both_back(sit, exported):
    one = sit()
    assert one.decide("baker") == ("b", "code")
    assert one.decide("2011") == ("c", "trade")
    assert [(each["field"], each["value"]) for each in one.state["updated"]] == [("town", "Burton")]
    assert brief(exported()["b"]["town"]) == ("Burton", "accepted", "inferred")
    assert (one.do("undo"), one.progress["left"]) == (("b", "code"), 3)
    assert brief(exported()["b"]["town"])[1:] == ("review", None)
    one.decide("2001")
    assert exported()["b"]["town"]["value"] == "Barton"


def test_an_accepted_value_that_a_decision_contradicts_comes_up_for_review(sit):
    one = sit()
    assert one.do("take", field="code") == ("a", "code")
    one.decide("3001")
    assert one.progress["left"] == 5
    assert one.decide("baker") == ("a", "town")
    assert "no row with this combination" in one.item["reason"]
    assert one.propose("cR")[0] == ("Crewe", "proposed")
    one.do("undo")
    assert (one.do("undo"), one.progress["left"]) == (("a", "code"), 4)


def test_a_sum_settles_its_last_term(sit, write, exported):
    checks = "checks: [{sum: [net, tax], equals: total}]"
    write("p.yaml", f"max_error: 5%\nfields: {{net: amount, tax: amount, total: amount}}\n{checks}")
    write("forms.csv", "net,tax,total\n1#.00,2.00,1#.00\n")
    ocrctl.load_profile("p.yaml").correct_files("forms.csv", "results.jsonl")
    assert sit().decide("15.00") is None
    assert brief(exported()["1"]["total"]) == ("17.00", "accepted", "inferred")


def test_a_skipped_item_comes_last_and_a_skip_can_be_undone(sit):
    one = sit()
    assert (one.do("skip"), one.progress["skipped"]) == (("b", "code"), 1)
    assert (one.do("undo"), one.progress["skipped"]) == (("a", "trade"), 0)
    assert one.post("undo").json() == {"error": "There is nothing to undo."}
    one.do("skip")
    assert one.decide("2001", "tanner") == ("a", "trade")


def test_two_reviewers_never_share_a_record_and_a_lapsed_lease_is_lost(sit, monkeypatch):
    one, two, three, four = map(sit, "abcd")
    assert [each.at for each in (one, two, three, four)] == [("a", "trade"), ("b", "code"), ("c", "trade"), None]
    four.item = two.item
    assert four.post("decide", value="2001").status_code == 409
    later = time.time() + leases.LEASE + 1
    monkeypatch.setattr(time, "time", lambda: later)
    assert two.post("keep").status_code == 200
    assert four.do("next") == ("a", "trade")
    assert one.post("decide", value="bayer").status_code == 409
    assert four.decide("baker") == ("c", "trade")
    assert one.post("decide", value="bayer").json() == {"error": "Another reviewer has decided that value."}


def test_reviewers_who_race_on_several_servers_decide_each_value_once(sit, by_hand):
    by_hand([("baker", "review", 0.5)] * 30)

    def work(own):
        seen = []
        while own.item:
            seen.append(int(own.item["record"]))
            own.decide("baker")
        return seen

    with ThreadPoolExecutor() as pool:
        assert sorted(each for seen in pool.map(work, [*map(sit, "abc")]) for each in seen) == list(range(30))


def test_a_late_renewal_does_not_let_go_of_the_next_item(sit):
    one = sit()
    skipped = one.item
    assert one.do("skip") == ("b", "code")
    one.post("keep", shown=skipped["shown"])
    assert sit("b").at == ("c", "trade")


def test_a_decision_that_is_sent_twice_counts_once(sit):
    one = sit()
    assert [one.post("decide", value="baker").status_code for _ in range(2)] == [200, 200]
    assert one.store.one("SELECT count(*) FROM decisions") == 1
    assert one.post("keep").json()["saved"] == {
        "verdict": one.store.one("SELECT verdict FROM decisions"),
        "value": "baker",
    }


def test_the_audit_draws_accepted_values_at_random_and_gives_their_error(sit, by_hand, run, exported):
    by_hand([("baker", "review", 0.5), *[("weaver", "accepted", 0.99)] * 200])
    one, drawn = sit(), []
    one.audit = True
    one.do("next")
    for value in ["weaver"] * 8 + ["WEAVER", "hatter", None]:
        drawn.append(int(one.item["record"]))
        one.decide(value)
    assert 0 not in drawn
    assert len(set(drawn)) == 11
    assert max(drawn) > 100 > min(drawn)
    assert exported()[str(drawn[9])]["trade"]["value"] == "hatter"
    status = run("review", "results.jsonl", "--status").out
    assert status.splitlines()[-2].split()[2:] == ["10", "1", "1", "10.0%", "0.3%", "to", "44.5%"]
    assert "1.0% of the 200 accepted" in status
    one.do("skip")
    assert "Skipped in the audit, which may hide errors: 1." in run("review", "results.jsonl", "--status").out
    one.do("undo")
    one.do("undo")
    assert (one.item["drawn"], one.progress["audit"]["unreadable"]) == (True, 0)


def test_a_value_that_the_reviewer_picks_is_no_part_of_the_audit(sit):
    one = sit()
    one.do("take", field="town")
    one.decide("Crewe")
    assert one.progress["audit"]["checked"] == 0


def test_no_error_in_a_sample_still_leaves_an_interval():
    assert exact_share(0, 100).high == pytest.approx(1 - 0.025 ** (1 / 100))


def test_marks_show_the_recognizers_doubt_and_a_missing_character():
    lattice = Lattice.from_slots([[("A", 1.0)], [("B", 0.6), ("8", 0.4)], [("C", 0.99), ("G", 0.01)]])
    assert marked("ABC", [Alternative("abc", 0.9), Alternative("XBC", 0.01)], lattice) == [
        *[("A", False), ("B", True), ("C", False)]
    ]
    assert marked("9720", [Alternative("97201", 0.1)]) == [("9720", False), ("", True)]


@pytest.mark.parametrize(
    ("route", "body", "status", "cause"),
    [
        ("decide", {}, 422, "value"),
        ("decide", {"value": "x" * 1001}, 400, "the limit is 1,000"),
        ("decide", {"value": "x", "shown": [999, None, 0, ""]}, 409, "not in the review"),
        ("decide", {"value": "x", "shown": [2**64, None, 0, ""]}, 422, "shown"),
        ("decide", {"value": "x", "shown": None}, 422, "names no item"),
        ("take", {"field": "note"}, 400, "no such field"),
        ("next", {"reviewer": ""}, 422, "reviewer"),
    ],
)
def test_a_bad_request_names_its_cause_and_saves_nothing(sit, route, body, status, cause):
    one = sit()
    response = one.post(route, **body)
    assert (response.status_code, cause in response.json()["error"]) == (status, True)
    assert not one.store.one("SELECT count(*) FROM decisions")


def test_the_server_is_guarded_and_serves_only_its_own_files(sit):
    client = sit().client
    assert client.post("/next", json={"reviewer": "x" * 8}, headers={"Origin": "null"}).status_code == 403
    assert "script-src 'self'" in client.get("/").headers["Content-Security-Policy"]
    assert Path("forms.csv").exists()
    assert [client.get(path).status_code for path in ("/page/draw.js", "/page/forms.csv")] == [200, 404]
