"""What a review teaches: the truth for training, and glyphs for the memory."""

import csv
import io
import json
import random
import shutil
from pathlib import Path

import pytest
from PIL import Image

import ocrctl
from ocrctl.core.io.images import load_image

HANDWRITTEN = Path(__file__).parents[3] / "examples/handwritten"


def truth_rows(run):
    ran = run("review", "results.jsonl", "--truth", "truth.csv")
    assert ran.code == 0, ran.err
    with Path("truth.csv").open() as file:
        return [(row["trade"], row["trade_certainty"]) for row in csv.DictReader(file)]


@pytest.mark.usefixtures("batch")
def test_the_truth_joins_accepted_values_to_the_reviewed_in_the_batchs_proportion(sit, by_hand, run):
    by_hand([("baker", "review", 0.5), *[("weaver", "accepted", 0.98)] * 4] * 4)
    assert "nothing has been decided" in run("review", "results.jsonl", "--truth", "truth.csv").err
    sit().decide("bayer", None)
    weaver, unknown = ("weaver", "0.98"), ("", "")
    assert truth_rows(run) == [("bayer", "1"), *[weaver] * 4, unknown, *[weaver] * 4, *[unknown] * 10]


@pytest.mark.usefixtures("batch")
def test_errors_in_the_audit_make_the_unchecked_values_less_certain(sit, by_hand, run):
    by_hand([("weaver", "accepted", 0.98)] * 20)
    one = sit()
    one.audit = True
    one.do("next")
    one.decide("hatter", "hatter", "weaver", "weaver", "weaver")
    rows = truth_rows(run)
    assert (rows.count(("hatter", "1")), rows.count(("weaver", "1"))) == (2, 3)
    assert rows.count(("weaver", f"{1 - 0.02 * 3 / 1.1:.5g}")) == 15


@pytest.mark.usefixtures("batch")
def test_training_takes_the_truth_and_is_no_surer_than_it(sit, run, write):
    rng = random.Random(0)
    write("forms.csv", "trade\n" + "\n".join(rng.choices(["ba#er", "weaver", "hatter"], [1, 7, 7], k=300)))
    ocrctl.load_profile("p.yaml").correct_files("forms.csv", "results.jsonl")
    one = sit()
    while one.item:
        one.decide("bayer")
    rows = truth_rows(run)

    def trained(truth):
        assert run("train", "forms.csv", "--profile", "p.yaml", "--truth", truth, "-o", "mine", "-j", 1).code == 0
        return ocrctl.load_profile("mine")

    assert trained("truth.csv").correct("trade", "ba#er").value == "bayer"
    write("hedged.csv", "trade,trade_certainty\n" + "\n".join(f"{value},0.8" for value, _ in rows))
    assert trained("hedged.csv").correct("trade", "weaver").confidence == pytest.approx(0.8, abs=0.05)
    write("hedged.csv", "trade,trade_certainty\n" + "\n".join(f"{value},80%" for value, _ in rows))
    ran = run("train", "forms.csv", "--profile", "p.yaml", "--truth", "hedged.csv", "-o", "other")
    assert "id '1': trade_certainty must be a number from 0 to 1" in ran.err


@pytest.fixture
def scans(write, tmp_path, monkeypatch):
    """One handwritten ZIP code, which is in doubt. Gives what it says."""
    monkeypatch.chdir(tmp_path)
    Path("scans").mkdir()
    shutil.copy(HANDWRITTEN / "images/h1-zip.png", "scans/1.png")
    write("p.yaml", "max_error: 0\nfields: {code: {type: any, recognizer: eam, postprocessors: []}}")
    ocrctl.load_profile("p.yaml").correct_files("scans", "results.jsonl", field="code")
    return json.loads(Path("results.jsonl").read_text())["fields"]["code"]["read"]


@pytest.mark.usefixtures("scans")
def test_the_picture_is_the_fields_image_and_a_changed_or_lost_one_is_told(sit):
    one = sit()
    served = one.client.get(f"/pictures/{one.item['id']}?review={one.item['review']}")
    picture = Image.open(io.BytesIO(served.content))
    assert (picture.tobytes(), one.item["warning"]) == (load_image(Path("scans/1.png")).tobytes(), None)
    shutil.copy(HANDWRITTEN / "images/h2-zip.png", "scans/1.png")
    assert "no longer reads as it did" in sit().item["warning"]
    Path("scans/1.png").unlink()
    item = sit().item
    assert (item["picture"], "--inputs" in item["warning"]) == (False, True)


def test_a_confirmed_glyph_that_the_memory_lacked_is_read_from_then_on(scans, sit, run):
    value = "Ж" + scans[1:]
    sit().decide(value)
    ran = run("review", "results.jsonl", "--glyphs", "memory.npz")
    assert "memory.npz: 5 glyphs of 1 value." in ran.err
    profile = ocrctl.load_profile("p.yaml", {"fields.code.recognizer": {"use": "eam", "model": "memory.npz"}})
    assert profile.correct("code", Path("scans/1.png")).read == value


@pytest.mark.usefixtures("scans")
@pytest.mark.parametrize("value", ["HELLO", "12"])
def test_a_value_that_is_not_what_the_image_shows_teaches_nothing(sit, run, value):
    sit().decide(value)
    ran = run("review", "results.jsonl", "--glyphs", "memory.npz")
    assert (ran.code, "could be cut into its glyphs" in ran.err, Path("memory.npz").exists()) == (2, True, False)
