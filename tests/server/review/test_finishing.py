"""The last screen, and the folders of an export."""

import io
import json
import shlex
import zipfile
from base64 import b64decode
from contextlib import closing
from pathlib import Path

import pytest

import ocrctl
from ocrctl.server.review.finishing import Finishing, reopening
from ocrctl.server.review.intake import open_store
from ocrctl.server.review.origins import InputPaths

PLAIN = "fields: {text: {type: prose, constraint: any, error_model: shapes, postprocessors: []}}"


def tree(folder):
    return {x.relative_to(folder).as_posix(): x.read_bytes() for x in Path(folder).rglob("*") if x.is_file()}


@pytest.fixture
def pages(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("p.yaml", PLAIN)
    for name in ("in/a/1.txt", "in/a/deep/2.txt", "in/b/1.txt", "only/box/7/3.txt"):
        write(name, f"The text of {name}\n")


@pytest.mark.usefixtures("pages")
@pytest.mark.parametrize(
    "inputs",
    ["in", "only", "in/a only", "in/a in/b", "in/a/1.txt only/box/7/3.txt", "in/a/deep/2.txt", "only/box/../box"],
)
def test_an_export_has_the_folders_that_correct_gives(run, inputs):
    for output in ("direct/", "results.jsonl"):
        assert run("correct", *inputs.split(), "--profile", "p.yaml", "-o", output).code == 0
    assert run("review", "results.jsonl", "-o", "reviewed/").code == 0
    assert tree("reviewed") == tree("direct") != {}


@pytest.mark.usefixtures("pages")
def test_two_documents_of_one_name_are_both_exported(run):
    run("correct", "in/a/1.txt", "in/b/1.txt", "--profile", "p.yaml", "-o", "results.jsonl")
    assert run("review", "results.jsonl", "-o", "reviewed/").code == 0
    assert sorted(tree("reviewed").values()) == [b"The text of in/a/1.txt\n", b"The text of in/b/1.txt\n"]


@pytest.mark.usefixtures("pages")
def test_no_result_leads_out_of_the_folder(run, write):
    run("correct", "only", "--profile", "p.yaml", "-o", "results.jsonl")
    result = json.loads(Path("results.jsonl").read_text())
    result["source"]["relative"] = "../3.txt"
    write("results.jsonl", json.dumps(result))
    assert run("review", "results.jsonl", "-o", "reviewed/").code == 0
    assert list(tree("reviewed")) == ["3.txt"]


@pytest.mark.usefixtures("pages")
def test_documents_are_downloaded_as_a_zip_and_what_it_lacks_is_named(run, sit, write):
    write("in/broken.hocr", b"\0\1")
    run("correct", "in", "--profile", "p.yaml", "-o", "results.jsonl")
    one = sit()
    assert (one.state["export"]["failed"], "broken.hocr" in one.state["export"]["failures"][0]) == (1, True)
    answer = one.post("download", to="zip").json()
    assert zipfile.ZipFile(io.BytesIO(b64decode(answer["content"]))).namelist() == [
        "a/1.txt",
        "a/deep/2.txt",
        "b/1.txt",
    ]
    assert answer["faults"] == ["in/broken.hocr could not be corrected, so it is not written"]


@pytest.mark.usefixtures("batch")
def test_a_download_is_the_export_of_this_review(run, sit):
    one = sit()
    one.decide("barber")
    run("review", "results.jsonl", "-o", "out.csv")
    assert b64decode(one.post("download", to="csv").json()["content"]) == Path("out.csv").read_bytes()
    assert b64decode(one.post("download", to="xlsx").json()["content"]).startswith(b"PK")
    assert one.post("download", to="../x").status_code == 400
    assert one.post("download", to="csv", review="another").status_code == 412


def test_the_command_works_from_any_folder(run, write, tmp_path, monkeypatch):
    write("work/p.yaml", PLAIN)
    write("work/in/1.txt", "A page\n")
    monkeypatch.chdir(tmp_path / "work")
    results, kept = Path("../it's $here/r 1.jsonl"), Path("my store.sqlite")
    ocrctl.load_profile("p.yaml").correct_files("in", results)
    with closing(open_store(results, kept)) as store:
        command = Finishing(store, None, reopening(results, store, InputPaths(results), [])).summary["command"]
    monkeypatch.chdir(tmp_path)
    assert run(*shlex.split(command)[1:]).code == 0
    assert tree("it's $here/reviewed") == {"1.txt": b"A page\n"}
    assert not list(tmp_path.rglob("*.review.sqlite"))
