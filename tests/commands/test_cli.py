import json
import os
import random
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import ocrctl
from ocrctl.core.correction.field import Corrector

FORMS = ("--profile", "forms")
TABLE = "id,Surname,zip,note\n007,GARC1A,00501,=1+1\n8,#%&,,x\n"


def test_a_table_keeps_its_columns_and_gains_two_for_each_field(run, write):
    ran = run("correct", write("in.csv", TABLE), *FORMS)
    first, second = ran.rows
    assert ran.code == 0
    assert list(first)[4:] == ["Surname_confidence", "Surname_status", "zip_confidence", "zip_status"]
    assert list(first.values())[:4] == ["007", "GARCIA", "00501", "'=1+1"]
    assert (first["Surname_status"], second["Surname_status"], second["zip_status"]) == ("accepted", "review", "empty")
    assert "1 field changed, 2 accepted, 1 left for review" in ran.err
    assert "GARC" not in ran.err


def test_json_lines_have_the_shape_of_the_contract(run, write):
    write("in.csv", TABLE)
    first, second = run("correct", "in.csv", *FORMS, "--to", "jsonl").lines
    assert list(first) == ["id", "fields", "version", "extra", "source"]
    assert list(first["fields"]["Surname"]) == ["read", "value", "confidence", "status", "alternatives"]
    assert (first["id"], first["version"], first["extra"]) == ("007", 1, {"note": "=1+1"})
    assert first["source"] == {
        "input": "in.csv",
        "line": 2,
        "profile": "forms",
        "profile_hash": second["source"]["profile_hash"],
    }
    assert second["fields"]["Surname"]["reason"]


@pytest.mark.parametrize("name", ["out.xlsx", "out.TSV", "deep/out.csv.gz"])
def test_the_outputs_name_picks_its_format_and_it_reads_back(run, write, name):
    assert run("correct", write("in.csv", TABLE), *FORMS, "-o", name).out == ""
    first = run("correct", name, *FORMS, "--to", "jsonl").lines[0]
    assert (first["id"], first["fields"]["Surname"]["read"], first["fields"]["zip"]["read"]) == (
        "007",
        "GARCIA",
        "00501",
    )
    assert first["extra"]["note"] == "=1+1"


@pytest.mark.parametrize("content", [b"surname\nSM1TH\n", b'{"surname": "SM1TH"}\n', b'[{"surname": "SM1TH"}]'])
def test_standard_input_is_told_by_its_content(run, content):
    assert run("correct", "-", *FORMS, "--to", "jsonl", stdin=content).lines[0]["fields"]["surname"]["value"] == "SMITH"


def test_bare_lines_take_the_named_field(run):
    assert run("correct", "-", *FORMS, "--field", "surname", stdin=b"SM1TH\n\nJ0NES\n").out == "SMITH\n\nJONES\n"


def test_a_bad_row_is_reported_and_kept(run, write):
    ran = run("correct", write("in.jsonl", '{"surname": "SM1TH"}\n{"surname": oops\n{"surname": "J0NES"}\n'), *FORMS)
    assert ran.code == 1
    assert "in.jsonl: line 2" in ran.err
    assert "oops" in json.dumps(ran.lines[1])
    assert ran.lines[2]["fields"]["surname"]["value"] == "JONES"


def test_one_bad_file_among_several_fails_alone(run, write):
    ran = run("correct", write("a.csv", "x,y\n1,2\n"), write("b.csv", TABLE), write("c.csv", "city\nB0ston\n"), *FORMS)
    assert ran.code == 1
    assert [(row["Surname"], row["city"]) for row in ran.rows] == [("GARCIA", ""), ("#%&", ""), ("", "Boston")]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.csv"], "missing.csv: no such file"),
        (["other.csv"], "none of its columns (colour, size). The profile's fields are: given_name, surname,"),
        (["other.jsonl"], "none of its columns (colour)"),
        (["in.csv", "--to", "jsnl"], "Did you mean 'jsonl'?"),
        (["in.csv", "--max-error", "lots"], "--max-error: expected a share such as 1%"),
        (["in.csv", "--set", "oops"], "expected KEY=VALUE"),
        (
            ["in.csv", "--set", "fields.surname.recognizer=eem"],
            "--set: fields.surname.recognizer: no plugin named 'eem'",
        ),
        (["in.csv", "--field", "surnam"], "Did you mean 'surname'?"),
        (["in.csv", "out.csv"], "is also an input"),
    ],
)
def test_wrong_usage_writes_nothing(run, write, tmp_path, arguments, message):
    files = {
        "in.csv": TABLE,
        "other.csv": "colour,size\nred,1\n",
        "other.jsonl": '{"colour": 1}',
        "out.csv": "zip\n1\n",
    }
    for name, content in files.items():
        write(name, content)
    ran = run("correct", *arguments, *FORMS, "-o", "out.csv")
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files


def test_a_format_that_cannot_be_written_is_refused(run, write):
    assert "cannot write that format" in run("correct", write("in.csv", TABLE), *FORMS, "-o", "out.xls").err


def test_the_threshold_is_the_whole_batchs(run, write):
    def status(sure, target, limit="50%"):
        path = write("in.csv", "surname\n" + "GARCIA\n" * sure + "?ALL\n")
        ran = run("correct", path, *FORMS, "--max-error", target, "--set", f"max_change_error={limit}")
        return ran.rows[-1]["surname_status"]

    assert [status(0, "1%"), status(100, "1%"), status(100, "0.1%")] == ["review", "accepted", "review"]
    assert status(100, "1%", limit="10%") == "review"


def damaged(count):
    rng = random.Random(0)
    names = rng.choices(["JOHNSON", "WILLIAMS", "RODRIGUEZ", "NGUYEN"], k=count)
    return "surname\n" + "".join("".join(rng.choice(char * 9 + "AE1X") for char in name) + "\n" for name in names)


def test_the_bytes_do_not_depend_on_jobs(run, write):
    path = write("in.csv", damaged(1500))
    outputs = {run("correct", path, *FORMS, "--to", "jsonl", "--jobs", jobs).out for jobs in (1, 3)}
    assert [len(output.splitlines()) for output in outputs] == [1500]


def test_a_repeated_reading_is_corrected_once(run, write, monkeypatch):
    cells, correct = [], Corrector.correct
    monkeypatch.setattr(
        Corrector, "correct", lambda self, cell, folder: cells.append(cell) or correct(self, cell, folder)
    )
    ran = run("correct", write("in.csv", "surname\n" + "SM1TH\nJ0NES\n" * 400), *FORMS, "--jobs", 1)
    assert (cells, len(ran.rows)) == (["SM1TH", "J0NES"], 800)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_an_interrupted_run_leaves_only_its_state(write, tmp_path):
    path = write("in.csv", "id,surname\n1,2,3\n" + damaged(200_000).replace("\n", "\n0,"))
    command = [sys.executable, "-m", "ocrctl", "correct", path, *FORMS, "-o", tmp_path / "out.csv", "--header-row", "1"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=_hear_interrupts) as process:
        assert any("line 2" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130
    assert set(tmp_path.iterdir()) == {path, tmp_path / "out.csv.resume"}


def _hear_interrupts():
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def test_version_and_plugins(run):
    assert run("--version").out == f"ocrctl {ocrctl.__version__}\n"
    assert [line.split()[1] for line in run("plugins", "list", "--kind", "error-model").out.splitlines()[1:4]] == [
        "uniform",
        "shapes",
        "confusion",
    ]
    for line in run("plugins", "list").out.splitlines()[1:]:
        assert run("plugins", "show", line.split()[1]).code == 0
    assert "path: required" in run("plugins", "show", "lexicon").out
    assert "Did you mean 'wfst'?" in run("plugins", "show", "wfs").err


def test_a_new_profile_and_a_shown_one_both_work(run, write):
    table = write("in.csv", TABLE)
    assert run("profiles", "new", "mine", "--from", table).code == 0
    assert '# "note"' in Path("mine/profile.yaml").read_text()
    assert run("profiles", "new", "mine").code == 2
    write("shown.yaml", run("profiles", "show", "mine").out)
    assert len({run("correct", table, "--profile", name).out for name in ("forms", "mine", "shown.yaml")}) == 1
    assert "forms" in run("profiles", "list").out


def test_check_finds_a_fault_inside_a_list(run, write):
    write("list.csv", "value,count\nA,1\nB,many\n")
    ran = run("profiles", "check", write("p.yaml", "fields: {x: {constraint: {use: lexicon, path: list.csv}}}"))
    assert ran.code == 2
    assert "list.csv: line 3: the count 'many'" in ran.err
    assert "is valid: 24 fields" in run("profiles", "check", "forms").out


def test_a_lexicon_is_built_and_shown(run, write):
    table = write("truth.csv", 'id,street\n1,Elm\n2,Oak\n3,Oak\n4,\n5,"Ash, N"\n')
    assert run("lexicon", "build", table, "--column", "street", "-o", "streets.csv").code == 0
    assert Path("streets.csv").read_text() == 'value,count\nOak,2\n"Ash, N",1\nElm,1\n'
    assert run("lexicon", "build", "streets.csv", "--min-count", 2).out == "value,count\nOak,2\n"
    assert "--column" in run("lexicon", "build", table).err
    assert run("lexicon", "show", "streets.csv", "--find", "elk", "--top", 1).out.split()[-4:] == [
        "3",
        "Elm",
        "1",
        "25.0000%",
    ]
    assert "162,252 values" in run("lexicon", "show", "surname").out
