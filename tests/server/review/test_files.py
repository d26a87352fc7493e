"""Exports, and files that move or change."""

import gzip
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import openpyxl
import pytest

import ocrctl

pytestmark = pytest.mark.usefixtures("batch")
STORE = "results.jsonl.review.sqlite"
RICH = {"id": "r", "trade": {"alternatives": [[["t", 1]], [["a", 0.5], ["i", 0.5]], [["nner", 1]]]}}


def correct(name="forms.csv", overrides=None, **options):
    ocrctl.load_profile("p.yaml", overrides).correct_files(name, "results.jsonl", **options)


def test_a_table_keeps_its_columns_and_style_and_marks_the_reviewed(sit, run):
    sit().decide("barber")
    assert run("review", "results.jsonl", "-o", "out.csv").err == "1 of 4 doubtful values done, 3 left.\n"
    header, first, _, third, _ = (line.split(";") for line in Path("out.csv").read_text().splitlines())
    assert header[:8] == ["id", "note", "trade", "code", "town", "trade_confidence", "trade_status", "trade_reviewed"]
    assert first[:8] == ["a", "<b>x</b>", "barber", "1001", "Alton", "1.0", "accepted", "corrected"]
    assert (third[1], third[6:8]) == ("'=1+1", ["review", ""])
    run("review", "results.jsonl", "-o", "out.xlsx")
    assert openpyxl.load_workbook("out.xlsx").active["H2"].value == "corrected"


def test_with_no_decision_the_export_is_the_results(run):
    assert run("review", "results.jsonl", "--to", "jsonl").out == Path("results.jsonl").read_text()


def test_an_export_can_be_reviewed_further(sit, run, exported):
    sit().decide("barber")
    run("review", "results.jsonl", "-o", "half.json.gz")
    assert json.loads(gzip.decompress(Path("half.json.gz").read_bytes()))[0]["id"] == "a"
    assert sit(results="half.json.gz").at == ("b", "code")
    assert exported("half.json.gz")["a"]["trade"]["reviewed"] == "corrected"


@pytest.mark.parametrize("name", ["results.jsonl", "forms.csv", STORE])
def test_no_export_overwrites_what_the_review_stands_on(run, name):
    ran = run("review", "results.jsonl", "-o", name, "--to", "csv")
    assert (ran.code, "never overwritten" in ran.err) == (2, True)


def test_the_overrides_of_the_run_are_used_again(sit, write, run):
    write("more.txt", "bagger\nbailer\n")
    correct(overrides={"fields.trade.constraint": {"use": "lexicon", "path": "more.txt", "open": False}})
    assert "not as it was" not in run("review", "results.jsonl", "--status").err
    assert sit().propose("bag")[0] == ("bagger", "proposed")


def test_bare_lines_are_found_again(sit, write, run):
    write("trades.lst", "weaver\nba#er\n")
    correct("trades.lst", field="trade")
    sit().decide("bayer")
    assert vars(run("review", "results.jsonl", "--to", "lines")) == {
        "code": 0,
        "out": "weaver\nbayer\n",
        "err": "1 of 1 doubtful value done, 0 left.\n",
    }


def test_a_review_goes_on_from_another_folder_and_after_the_whole_has_moved(sit, run, tmp_path, monkeypatch):
    sit().decide("barber")
    shutil.copytree(tmp_path, moved := tmp_path.with_name(tmp_path.name + "-moved"))
    (moved / "elsewhere").mkdir()
    monkeypatch.chdir(moved / "elsewhere")
    assert vars(run("review", "../results.jsonl", "--status")) == {
        "code": 0,
        "out": "1 of 4 doubtful values done, 3 left.\n",
        "err": "",
    }


def test_results_that_are_renamed_or_deleted_keep_their_review(sit, run, exported):
    sit().decide("barber")
    Path("results.jsonl").rename("may.jsonl")
    assert exported("may.jsonl")["a"]["trade"]["value"] == "barber"
    assert exported("results.jsonl")["a"]["trade"]["value"] == exported(STORE)["a"]["trade"]["value"] == "barber"
    assert "results.jsonl is gone" in run("review", "results.jsonl", "--status").err


def test_results_that_are_written_anew_keep_the_decisions_that_fit_and_a_copy_of_all(sit, run, exported):
    one = sit()
    one.decide("barber", "2011")
    Path("forms.csv").write_text(Path("forms.csv").read_text().replace("ba#er", "ba##er"))
    correct()
    assert "1 of the 2 decisions still fit" in run("review", "results.jsonl", "--status").err
    fields = exported()
    assert ("reviewed" in fields["a"]["trade"], fields["b"]["town"]["value"]) == (False, "Burton")
    assert exported("results.jsonl.review.1.sqlite")["a"]["trade"]["value"] == "barber"
    assert one.post("decide", value="tanner").status_code == 412


def test_results_that_are_damaged_later_leave_the_review_as_it_was(sit, run, exported):
    sit().decide("barber")
    Path("results.jsonl").write_text(Path("results.jsonl").read_text()[:-40])
    ran = run("review", "results.jsonl", "--status")
    assert (ran.code, "line 4: not valid JSON" in ran.err) == (2, True)
    assert exported(STORE)["a"]["trade"]["value"] == "barber"


def test_a_moved_input_is_named_and_found_with_inputs(sit, write, run):
    write("forms.jsonl", json.dumps(RICH))
    correct("forms.jsonl")
    Path("attic").mkdir()
    Path("forms.jsonl").rename("attic/forms.jsonl")
    assert "forms.jsonl, which is not there" in run("review", "results.jsonl", "--status").err
    assert run("review", "results.jsonl", "--status", "--inputs", "attic").err == ""
    assert json.loads(sit().store.one("SELECT cells FROM records")) == {"trade": RICH["trade"]}


def test_a_changed_input_is_named_and_the_review_goes_on(sit, run):
    Path("forms.csv").write_text(Path("forms.csv").read_text().replace("hatter", "baker"))
    assert "forms.csv has changed since it was corrected, in 1 of" in run("review", "results.jsonl", "--status").err
    assert sit().decide("barber") == ("b", "code")


def test_a_changed_profile_is_told_and_a_lost_one_does_not_stop_the_export(sit, run, write, exported):
    sit().decide("barber")
    write("trades.txt", "cooper\n")
    assert "The profile is not as it was" in run("review", "results.jsonl", "--status").err
    Path("p.yaml").rename("q.yaml")
    ran = run("review", "results.jsonl")
    assert (ran.code, "the profile p.yaml, which is not there. Give --profile" in ran.err) == (2, True)
    assert exported()["a"]["trade"]["value"] == "barber"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "holds no results"),
        ("id,trade\n1,baker\n", "is not a file of results"),
        ('{"id": "1", "trade": "baker"}', "line 1 is a record, and not a result"),
        ('{"id": "1", "fields": {}, "version": 2}', "version 2 need a newer ocrctl"),
        ('{"id": "1", "fields": {"x": {"read": "a"}}}', "line 1: fields.x.value"),
        ('{"id": "1", "fields": {}, "source": {"line": "8"}}', "source.line"),
    ],
)
def test_what_is_not_results_is_refused_and_leaves_no_file(run, write, content, cause):
    write("bad.jsonl", content)
    ran = run("review", "bad.jsonl", "--status")
    assert (ran.code, list(Path().glob("*.sqlite*"))) == (2, [])
    assert cause in ran.err


def test_a_newer_or_foreign_store_is_refused_and_left_alone(run, write):
    run("review", "results.jsonl", "--status")
    with closing(sqlite3.connect(STORE)) as db:
        db.execute("PRAGMA user_version = 2")
    assert "a review of version 2 needs a newer ocrctl" in run("review", "results.jsonl", "--status").err
    assert "holds no review yet" in run("review", write("empty.sqlite", ""), "--status").err
    write(STORE, "my notes " * 100)
    assert "is damaged, or is not a review" in run("review", "results.jsonl", "--status").err
    assert Path(STORE).read_text().startswith("my notes")


def test_an_exported_table_may_keep_the_reading(batch, sit, run):
    sit().decide("baker")
    rows = run("review", "results.jsonl", "--to", "tsv", "--keep-read").out.splitlines()
    first = dict(zip(rows[0].split("\t"), rows[1].split("\t"), strict=True))
    assert first["trade_read"] == "ba#er"
