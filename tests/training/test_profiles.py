import csv
import io
import json
import random
import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import ocrctl
from ocrctl import Candidate
from ocrctl.core.correction.calibration import features
from ocrctl.training.profiles.calibration import Outcome, calibrate
from ocrctl.training.profiles.confusions import count_confusions
from ocrctl.training.profiles.interpolation import estimate_mix
from ocrctl.training.profiles.sampling import Misreader, Values
from ocrctl.training.profiles.tuning import Parameter, tune

TRADES = ["baker", "butcher", "carpenter", "wheelwright", "weaver", "tanner", "brewer", "watchmaker", "hatter"]


def table(header, rows):
    text = io.StringIO()
    csv.writer(text).writerows([header, *rows])
    return text.getvalue()


def engine(text, rng):
    """Errs in ways that `shapes` knows nothing of."""
    text = text.replace("w", "xy") if rng.random() < 0.4 else text
    return "".join("%" if char == "e" and rng.random() < 0.2 else char for char in text)


@pytest.fixture
def batch(write):
    rng = random.Random(0)
    truth = [(n, rng.choice(TRADES), f"{rng.randrange(10**6):06}") for n in range(300)]
    write("truth.csv", table(["id", "trade", "serial"], truth))
    write("ocr.csv", table(["id", "trade", "serial"], [(n, engine(trade, rng), serial) for n, trade, serial in truth]))


@pytest.mark.usefixtures("batch")
def test_one_command_learns_untyped_columns_into_a_folder_that_can_move(run, write):
    ran = run("train", "ocr.csv", "--profile", "forms", "--truth", "truth.csv", "-o", "mine")
    assert ran.code == 0
    assert "a list was built from the data: trade, serial" in ran.out
    assert '"xy","w",' in Path("mine/1-trade/confusions.csv").read_text()
    shutil.move("mine", "elsewhere")
    write("new.csv", "trade,serial,surname\nxy%av%r,314159,SM1TH\nglazier,000001,\n")
    ran = run("correct", "new.csv", "--profile", "elsewhere")
    assert [list(row.values())[:3] for row in ran.rows] == [["weaver", "314159", "SMITH"], ["glazier", "000001", ""]]
    assert ran.rows[0]["trade_status"] == "accepted"
    assert "Calibrated on held-out records with their truth: trade, serial." in ran.err


@pytest.mark.usefixtures("batch")
def test_without_truth_it_adapts_to_the_batch(run, monkeypatch):
    monkeypatch.setattr("ocrctl.training.profiles.unsupervised.CORRUPTED", 500)
    ran = run("train", "ocr.csv", "--profile", "forms", "-o", "mine")
    assert "a list was built from the data: trade." in ran.out  # the serials never repeat
    with Path("mine/1-trade/confusions.csv").open() as file:
        assert ("%", "e") in [(row["read"], row["written"]) for row in csv.DictReader(file)][:3]
    assert ocrctl.load_profile("mine").correct("trade", "carp%nt%r").value == "carpenter"


def test_a_group_learns_its_errors_and_is_calibrated_as_a_group(run, write):
    rng = random.Random(0)
    places = [
        (f"{code:03}", town) for town, first in (("Alba", 110), ("Brig", 550)) for code in range(first, first + 10)
    ]
    truth = rng.choices(places, k=900)
    readings = [(code[:2] + rng.choice(code[2] * 30 + "0123456789"), town) for code, town in truth]
    for name, rows in (("places", places), ("truth", truth), ("ocr", readings)):
        write(f"{name}.csv", table(["code", "town"], rows))
    write("p.yaml", "groups: [{fields: [code, town], constraint: {use: table, path: places.csv}}]")
    assert run("train", "ocr.csv", "-p", "p.yaml", "--truth", "truth.csv", "-o", "mine").code == 0
    before, after = (run("correct", "ocr.csv", "-p", profile) for profile in ("p.yaml", "mine"))
    means = [np.mean([float(row["code_confidence"]) for row in ran.rows]) for ran in (before, after)]
    assert means[0] > 0.95
    assert means[1] == pytest.approx(0.775, abs=0.04)  # the share of codes whose last digit is right
    assert "Calibrated on held-out records with their truth: code, town." in after.err


def test_the_users_files_are_copied_in_and_the_bytes_do_not_depend_on_jobs(run, write, batch):
    write("p/trades.txt", "\n".join([*TRADES, "cooper"]))
    write("p/profile.yaml", "fields: {trade: {constraint: {use: lexicon, path: trades.txt, open: false}}}")
    for jobs in (1, 2):
        assert run("train", "ocr.csv", "-p", "p", "--truth", "truth.csv", "-o", f"out{jobs}", "-j", jobs).code == 0
    assert Path("out1/training.json").read_text() == Path("out2/training.json").read_text()
    shutil.rmtree("p")
    assert ocrctl.load_profile("out1").correct("trade", "coop%r").value == "cooper"


@pytest.mark.parametrize("postprocessor", ["wfst", "levenshtein"])
def test_a_field_that_correction_harms_is_left_alone(run, write, postprocessor):
    rng = random.Random(0)
    stem = "".join(rng.choices("abcdefgh", k=40))
    write("ocr.csv", table(["code"], ([f"{stem}{letter}"] for letter in "abcdefghijklmnopqrstuvwxyz")))
    write("list.txt", stem)
    closed = "{use: lexicon, path: list.txt, open: false}"
    write(
        "p.yaml",
        f"fields: {{code: {{constraint: {closed}, postprocessors: {postprocessor}}}}}",
    )
    ran = run("train", "ocr.csv", "-p", "p.yaml", "--truth", "ocr.csv", "-o", "mine")
    assert ocrctl.load_profile("p.yaml").correct("code", stem + "ñ!").value == stem
    assert "so the profile leaves code as read" in ran.out
    assert ocrctl.load_profile("mine").correct("code", stem + "ñ!").value == stem + "ñ!"


@pytest.mark.usefixtures("batch")
def test_training_replaces_its_own_folder_but_never_an_edited_one(run, write, tmp_path):
    command = ("train", "ocr.csv", "-p", "forms", "--truth", "truth.csv", "-o", "mine")
    assert run(*command).code == run(*command).code == 0
    write("mine/1-trade/values.csv", "value\ncooper\n")
    assert "did not write" in run(*command).err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mine", "ocr.csv", "truth.csv"]


@pytest.mark.parametrize(
    ("truth", "message"),
    [("id,surname\n1,A\n3,B\n", "the truth lacks 1 id ('2')"), ("id,surname\n1,A\n2,B\n", "the 10 values")],
)
def test_a_batch_that_cannot_be_learned_from_writes_nothing(run, write, tmp_path, truth, message):
    ran = run("train", write("a.csv", "surname\nA\nB\n"), "-p", "forms", "--truth", write("t.csv", truth), "-o", "mine")
    assert (ran.code, message in ran.err, len(list(tmp_path.iterdir()))) == (2, True, 2)


def test_the_summary_warns_of_a_batch_unlike_the_calibration(run, write):
    ran = run("correct", write("in.csv", "surname\n" + "XQZ#JKW\n" * 40), "-p", "forms")
    assert "Calibrated on corrupted entries of the built-in constraint: surname." in ran.err
    assert "warning: surname looks unlike" in ran.err
    other = run("correct", "in.csv", "-p", "forms", "--set", "fields.surname.error_model=uniform")
    assert "Not calibrated: surname." in other.err


def test_a_calibration_from_a_newer_release_is_refused(write):
    path = write("c.json", json.dumps({"version": 3}))
    with pytest.raises(ocrctl.ProfileError, match="and 2; upgrade"):
        ocrctl.load_profile("forms", {"fields.zip.calibration": path}).correct("zip", "1")


def test_confusions_count_many_to_one_edits_and_skip_case_and_strangers():
    counts = count_confusions([("Rorne", "Rome", 2), ("R0ME", "rome", 1), ("Rme", "Rome", 1), ("xyzzy", "Rome", 9)])
    errors = {edit: count for edit, count in counts.items() if edit[0] != edit[1]}
    assert errors == {("rn", "m"): 2, ("0", "o"): 1, ("", "o"): 1}
    assert counts["R", "R"] == 4


def test_counts_are_smoothed_toward_shapes(write):
    path = write("c.csv", "read,written,count\nx,a,100\na,a,200\n")
    spec = {"use": "confusion", "path": path, "strength": 100}
    profile = ocrctl.load_profile("forms", {"fields.zip.error_model": spec})
    model = ocrctl.profile.plan_of(profile).corrector("zip").field.error_model
    assert model.probability("x", "a") == pytest.approx((100 + 100 * 0.001) / 400)
    assert model.probability("o", "a") == pytest.approx(100 * 0.003 / 400)
    assert model.probability("1", "l") == pytest.approx(0.05)


def test_the_mix_follows_the_held_out_values():
    share, escape = estimate_mix({"a": 1.0}, [({"b": 1}, {"A": 600, "b": 200, "c": 200})])
    assert (share, escape) == pytest.approx((0.25, 0.2), abs=0.01)


def test_tuning_finds_the_weight_that_made_the_data():
    rng = np.random.default_rng(0)
    costs = rng.uniform(-3, 3, 20_000)
    truths = ["a" if rng.random() < 1 / (1 + np.exp(1.6 * cost)) else "b" for cost in costs]

    def search(weights):
        return [{"a": (share := 1 / (1 + np.exp(weights["w"] * cost))), "b": 1 - share} for cost in costs]

    assert tune({"w": Parameter(1.0, 0.15, 0.5)}, search, truths)["w"] == pytest.approx(1.6, abs=0.15)


def test_calibration_mends_an_overconfident_posterior():
    rng = random.Random(0)
    truly = {0.999: 0.95, 0.99: 0.85, 0.9: 0.6}
    candidates = {raw: Candidate("a", raw) for raw in truly}
    outcomes = [
        Outcome(features(candidates[raw], "a", 0), rng.random() < truly[raw], True, False) for raw in [*truly] * 3000
    ]
    calibration = calibrate(outcomes, "a test")
    assert {raw: calibration.apply([candidates[raw]], "a", 0)[0].confidence for raw in truly} == pytest.approx(
        truly, abs=0.02
    )


def test_values_are_drawn_by_their_probability_and_misread_by_the_models():
    builder = ocrctl.AcceptorBuilder()
    builder.final(end := builder.state())
    builder.values(0, end, {"ab": 6, "ac": 1, "a": 1, "b": 8}, -np.log(0.8))
    builder.ngram(0, end, {"xy": 500}, 2, -np.log(0.2))
    rng = random.Random(0)
    values = Values(ocrctl.Constraint(builder.build()), rng)
    drawn = Counter(values.draw(False) for _ in range(5000))
    assert [drawn[each] / 5000 for each in ("ab", "ac", "b", "xy")] == pytest.approx([0.3, 0.05, 0.4, 0.2], abs=0.025)

    class Model:
        def probability(self, read, written):
            return {("a", "a"): 0.75, ("4", "a"): 0.25}.get((read, written), 0.0)

        def rules(self):
            return ()

    assert Misreader(Model(), rng).misread("a" * 4000).count("4") == pytest.approx(1000, abs=80)
