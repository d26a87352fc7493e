import json
from pathlib import Path

import pytest

import ocrctl

EXAMPLES = Path(__file__).parents[2] / "examples"
FILES = "read.csv", "--profile", "profile.yaml", "--truth", "truth.csv"


def counts(rate):
    return rate["count"], rate["total"]


def test_a_worked_example(run, orchard):
    report = json.loads(run("evaluate", *FILES, "--json").out)
    fruit = report["fields"]["fruit"]
    assert (report["version"], report["records"], report["as_read"]) == (1, 6, ["note"])
    assert [counts(rate) for rate in fruit["read"].values()] == [(2, 5), (1, 5), (5 + 2 + 1 + 8, 23), (3, 5)]
    assert [counts(rate) for rate in fruit["corrected"].values()] == [(3, 5), (3, 5), (1 + 8, 23), (2, 5)]
    assert [counts(fruit[name]) for name in ("fixed", "broken", "removed")] == [(2, 3), (1, 2), (1, 3)]
    assert {"read": "rn", "written": "m", "count": 1, "left": 0} in fruit["confusions"]
    assert {"read": "", "written": "s", "count": 0, "left": 1} in fruit["confusions"]
    assert counts(report["overall"]["corrected"]["right"]) == (7, 10)
    assert report["fields"]["note"]["gate"]["real_error"] == {"count": 0, "total": 0, "share": None}


def test_the_gate_is_that_of_a_real_run(run, orchard):
    gate = json.loads(run("evaluate", *FILES, "--max-error", "12%", "--json").out)["fields"]["fruit"]["gate"]
    rows = run("correct", *FILES[:3], "--max-error", "12%").rows
    # Record 6 has no truth and is not scored, but without its confidence the gate would turn 3 and 4 away.
    assert [row["id"] for row in rows if row["fruit_status"] == "accepted"] == ["1", "3", "4", "6"]
    assert (gate["max_error"], counts(gate["accepted"]), counts(gate["real_error"])) == (0.12, (3, 5), (1, 3))
    assert gate["promised_error"]["count"] == pytest.approx(0.01 + 2 * 0.208)


def test_a_doubted_value_is_accepted_at_no_level(run, orchard):
    fruit = json.loads(run("evaluate", *FILES, "--set", "fields.fruit.constraint=any", "--json").out)["fields"]["fruit"]
    assert fruit["calibration"][-1]["confidence"] > 0.5
    assert [level["accepted"]["count"] for level in fruit["levels"]] == [0] * 5


def test_the_field_type_says_what_is_the_same_value(forms, write):
    read = write("read.jsonl", '{"amount": "1,200.50"}\n{"amount": "12.5"}\n{}\n')
    found = ocrctl.evaluate(forms, read, write("truth.csv", "amount\n1200.5\n1.25\n3\n")).overall.read
    assert (found.right.count, found.exact.count, found.right.total) == (1, 0, 3)


def test_bare_lines(run, orchard, write):
    write("truth.txt", "plum\nlemon\n")
    ran = run("evaluate", "-", *FILES[1:4], "truth.txt", "--field", "fruit", stdin=b"p1um\nlemon\n")
    assert "2 records: 50.0% of fields right as read, 100.0% corrected." in ran.out


def test_a_failed_value_is_scored_as_read_and_reported(run, orchard, write):
    write("read.csv", "id,fruit\n1,lemon\n2,scan.png\n")
    write("truth.csv", "id,fruit\n1,lemon\n2,plum\n")
    ran = run("evaluate", *FILES)
    assert (ran.code, "50.0% corrected" in ran.out, "read.csv: line 3: fruit" in ran.err) == (1, True, True)


def test_a_truth_without_values_is_refused(run, orchard, write):
    write("truth.csv", "id,fruit\n" + "".join(f"{number},\n" for number in range(1, 7)))
    ran = run("evaluate", *FILES)
    assert (ran.code, ran.out, "nothing to score" in ran.err) == (2, "", True)


def test_the_example_has_its_truth(forms):
    found = ocrctl.evaluate(forms, EXAMPLES / "forms.csv", EXAMPLES / "forms.truth.csv").overall
    assert (found.corrected.right.total, found.broken.count) == (58, 0)
    assert found.corrected.right.count >= 54
