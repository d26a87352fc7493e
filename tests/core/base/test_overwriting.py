"""No output replaces an input, however either is spelt."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest

import ocrctl
from ocrctl import cli

TABLE = "id,surname\n1,GARC1A\n"
FORMS = "-p", "forms"


def snapshot():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file() and ".sqlite" not in path.name}


@pytest.fixture
def refused(run):
    def check(*arguments):
        before = snapshot()
        ran = run(*arguments)
        assert (ran.code, "never overwritten" in ran.err) == (2, True), ran.err
        assert snapshot() == before
        assert not Path("new").exists()

    return check


@pytest.fixture(params=["as it is", "through a new folder", "symbolic link", "hard link"])
def spelt(request):
    def spell(name):
        if "link" not in request.param:
            return name if request.param == "as it is" else f"new/../{name}"
        (os.symlink if "symbolic" in request.param else os.link)(name, link := f"link{Path(name).suffix}")
        return link

    return spell


@pytest.mark.parametrize(
    ("victim", "command"),
    [
        ("in.csv", "correct in.csv -p forms -o"),
        ("in.csv", "correct in.csv -p forms -o out.csv --changes"),
        ("list.csv", "correct in.csv -p own.yaml -o"),
        ("own.yaml", "correct in.csv -p own.yaml --to csv -o"),
        ("a.png", "correct named.jsonl -p forms --to csv -o"),
        ("m.npy", "correct named.jsonl -p forms --to csv -o"),
        ("list.csv", "lexicon build list.csv -o"),
        ("list.csv", "compare in.csv -p forms -p own.yaml --truth in.csv --html"),
        ("a.png", "compare named.jsonl -p forms -p own.yaml --truth in.csv --html"),
        ("in.csv", "model train knn in.csv -o"),
    ],
)
def test_no_command_writes_over_what_it_reads(refused, write, spelt, victim, command):
    write("in.csv", TABLE)
    write("list.csv", "value,count\nGARCIA,2\n")
    write("own.yaml", "fields:\n  surname: {constraint: {use: lexicon, path: list.csv}}\n")
    write("named.jsonl", '{"id": "1", "surname": "a.png", "zip": {"ctc": "m.npy", "alphabet": "1"}}\n')
    write("a.png", b"pixels")
    np.save("m.npy", np.eye(2))
    refused(*command.split(), spelt(victim))


@pytest.mark.parametrize("victim", ["in.csv", "results.jsonl", "a.png"])
def test_nor_does_a_review(run, refused, write, spelt, victim):
    write("in.csv", TABLE + "2,a.png\n")
    run("correct", "in.csv", *FORMS, "-o", "results.jsonl")
    write("a.png", b"pixels")
    refused("review", "results.jsonl", "--to", "csv", "-o", spelt(victim))


@pytest.mark.parametrize(
    ("stream", "command"),
    [
        ("stdin", "correct - -p forms -o in.csv"),
        ("stdout", "correct in.csv -p forms"),
        ("stdout", "correct in.csv -p forms --diff"),
        ("stdout", "evaluate in.csv -p forms --truth in.csv"),
        ("stdout", "lexicon show in.csv --column surname"),
    ],
)
def test_redirected_streams_count(run, write, monkeypatch, capsys, stream, command):
    path = write("in.csv", TABLE)
    with path.open("r" if stream == "stdin" else "a") as file, monkeypatch.context() as patch:
        patch.setattr(sys, stream, file)
        with pytest.raises(SystemExit, match="2"):
            cli.run(command.split())
    assert ("never overwritten" in capsys.readouterr().err, path.read_text()) == (True, TABLE)


def test_a_document_does_not_replace_another_of_the_folder(run, write):
    write("in/a.txt", "First.\n")
    write("in/in/a.txt", "Second.\n")
    assert (
        "never overwritten" in run("correct", "in", "-p", "text", "--set", "defaults.postprocessors=[]", "-o", ".").err
    )
    assert Path("in/a.txt").read_text() == "First.\n"


def test_a_built_folder_replaces_neither_the_users_files_nor_its_own_inputs(run, refused, write):
    write("mine/terms.txt", "picul\n")
    assert "did not write" in run("lexicon", "build", "--words", "mine/terms.txt", "-o", "new/../mine").err
    assert run("lexicon", "build", "--words", "mine/terms.txt", "-o", "out").code == 0
    refused("lexicon", "build", "--words", "out/words.csv", "-o", "out")


def test_a_new_profile_does_not_replace_one(run, write):
    write("own.yaml", "extends: forms\n")
    assert "exists already" in run("profiles", "new", "new/../own.yaml").err


def test_the_python_call_is_guarded_and_remembers_nothing(forms, write):
    path = write("in.csv", TABLE)
    with pytest.raises(ocrctl.InputError, match="never overwritten"):
        forms.correct_files(path, path.parent / "new/../in.csv")
    forms.correct_files(path, out := write("out.csv", "old"))
    assert forms.correct_files(out, path).records == 1
