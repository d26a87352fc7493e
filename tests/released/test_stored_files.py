import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ocrctl

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def expected(release, tmp_path, monkeypatch):
    """Copies the release's files to the scratch folder, and gives what the release read from them."""
    shutil.copytree(release / "stored", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return json.loads(Path("expected.json").read_text("utf-8"))


def includes(new, old):
    """Whether a JSON value says all that an older one said. Objects may have gained keys."""
    if isinstance(old, dict):
        return isinstance(new, dict) and all(key in new and includes(new[key], old[key]) for key in old)
    if isinstance(old, list):
        return isinstance(new, list) and len(new) == len(old) and all(map(includes, new, old))
    return new == old


def test_profiles_load_and_correct(expected, run):
    for path in Path("profile").glob("*.yaml"):
        assert run("profiles", "check", path).code == 0, path
    record = {"occupation": "weav3r", "code": "2011", "village": "Burt0n", "subtotal": "10", "tax": "2", "total": "l2"}
    [result] = ocrctl.load_profile("profile/every-key.yaml").correct_records([record])
    assert [field.value for field in result.fields.values()] == ["weaver", "2011", "Burton", "10", "2", "12"]


def test_a_trained_folder_corrects_with_its_own_calibration(expected):
    summary = ocrctl.load_profile("trained").correct_files(EXAMPLES / "forms.csv", "out.jsonl")
    surnames = [json.loads(line)["fields"]["last_name"]["value"] for line in Path("out.jsonl").read_text().splitlines()]
    assert surnames == ["GARCIA", "Williams", "O'Brien", "Hernandez", "Smith-Jones", "Nguyen"]
    assert summary.fields["last_name"].calibration == "held-out records with their truth"


def test_a_folder_trained_on_images_keeps_its_reader(expected, run):
    assert "cnn" in run("profiles", "show", "trained-images").out
    image = EXAMPLES / "handwritten/images/h1-surname.png"
    truth = (EXAMPLES / "handwritten/forms.truth.csv").read_text().splitlines()[1].split(",")[2]
    assert ocrctl.load_profile("trained-images").correct("surname", image).value == truth


@pytest.mark.parametrize("folder", ["trained-text", "lexicon"])
def test_a_folder_for_running_text_corrects(expected, folder):
    result = ocrctl.load_profile(folder).correct("text", "Tbe miller sold the old mill to Mr. Quenncll.")
    assert result.value == "The miller sold the old mill to Mr. Quennell."


def test_untouched_folders_may_be_made_again(expected, run, write):
    write("corpus/a.txt", "The miller sold the old mill.")
    assert run("lexicon", "build", "--corpus", "corpus", "-o", "lexicon").code == 0
    write("trades.csv", "trade\n" + "baker\nminer\n" * 10)
    assert run("train", "trades.csv", "--truth", "trades.csv", "--profile", "forms", "-o", "trained").code == 0
    assert run("train", "trades.csv", "--truth", "trades.csv", "--profile", "trained", "-o", "trained").code == 0


def test_reviews_keep_every_decision(expected, run):
    os.chdir("review")
    for results, records in expected["reviews"].items():
        ran = run("review", results, "--to", "jsonl")
        assert (ran.code, "TYPED" in ran.out) == (0, True), ran.err
        assert includes(ran.lines, records), results


def test_results_open_for_a_new_review(expected, run):
    os.chdir("review")
    for results in expected["reviews"]:
        ran = run("review", results, "--store", f"{results}.new.sqlite", "--to", "jsonl")
        assert includes(ran.lines, [json.loads(line) for line in Path(results).read_text("utf-8").splitlines()])


def test_models_read_as_they_did(expected, run):
    for name, model in expected["models"].items():
        field = {"type": "any", "recognizer": {"use": model["recognizer"], "model": f"models/{name}"}}
        profile = ocrctl.load_profile("forms", {"fields.x": field})
        assert (name, profile.correct("x", Path("models/line.png")).read) == (name, model["read"])
        assert run("model", "show", f"models/{name}").code == 0


def test_options_alone_still_mean_the_field_network(expected):
    profile = ocrctl.load_profile("forms", {"fields.text.recognizer": {"model": "models/fields.onnx"}})
    assert profile.correct("text", Path("models/line.png")).read == expected["models"]["fields.onnx"]["read"]


def test_scaffolded_plugins_pass_their_own_tests(release, tmp_path):
    packages = sorted(shutil.copytree(release / "plugins", tmp_path / "plugins").iterdir())
    (tmp_path / "pytest.ini").write_text(f"[pytest]\npythonpath = {' '.join(str(each / 'src') for each in packages)}")
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:hypothesispytest"]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert f"{2 * len(packages)} passed" in ran.stdout, ran.stdout
