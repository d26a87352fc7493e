import json
import subprocess
import sys

import numpy as np
import onnx
import pytest
from PIL import Image
from support.typesetting import printed, scanned

import ocrctl
from ocrctl.plugins.recognizers.auto.network import SHIPPED
from ocrctl.profile import plan_of
from ocrctl.toolkit.vision._pen import write as penned
from ocrctl.toolkit.vision._ppocr import Engine


def save(image, path):
    Image.fromarray(image).save(path)
    return path


@pytest.fixture
def read(forms, tmp_path):
    return lambda field, image: forms.correct(field, save(image, tmp_path / "field.png"))


@pytest.mark.parametrize(
    ("field", "text"),
    [("name", "Kent B. Mills"), ("amount", "$1,045.00"), ("date", "2 Janvier 1905"), ("text", "Größe in Logroño")],
)
def test_print_is_read_in_its_own_case_with_no_set_up(read, field, text):
    assert read(field, scanned(printed(text))).value == text


def test_handwriting_is_read_in_pale_ink_and_light_on_dark(read):
    image = penned("GARCIA")
    assert [read("surname", each).value for each in (image, 180 + image // 4, 255 - image)] == ["GARCIA"] * 3


def test_a_short_number_can_be_accepted(read):
    result = read("digits", printed("23"))
    assert (result.value, result.status) == ("23", "accepted")


def test_a_dash_after_a_whole_amount_is_a_filler(read):
    assert [read("amount", printed(text)).read for text in ("15.340-", "12.50-")] == ["15.340", "12.50-"]


def test_plain_capitals_need_no_engine(read, monkeypatch):
    read("surname", printed("Smith"))
    monkeypatch.setattr(Engine, "__call__", None)
    assert read("surname", penned("WILLIAMS", seed=3)).value == "WILLIAMS"


@pytest.mark.parametrize("name", ["Smith", "Cox", "Moss", "Owen"])
def test_small_letters_are_not_taken_for_capitals(read, name):
    assert read("surname", printed(name, "DejaVuSans.ttf")).value == name


def test_the_lines_of_a_box_are_joined_and_its_caption_is_left_out(read):
    assert read("text", printed("12 Mill Road\nLong Eaton")).value == "12 Mill Road Long Eaton"
    assert read("text", printed("Last name\nWilliams")).value == "Williams"


def test_running_text_keeps_its_lines(tmp_path):
    text = "le vieux moulin\nest au bord du lac"
    assert ocrctl.load_profile("handwriting").correct("text", save(printed(text), tmp_path / "p.png")).value == text


def test_blank_paper_and_an_empty_box_are_empty(read):
    box = np.pad(np.pad(np.full((40, 200), 255, np.uint8), 2), 6, constant_values=255)
    assert [read("surname", image).status for image in (scanned(np.full((50, 900), 255)), box)] == ["empty"] * 2


def test_another_engine_model_is_refused_with_the_remedy(run, tmp_path):
    model = onnx.load(SHIPPED)
    [entry] = model.metadata_props
    entry.value = json.dumps(json.loads(entry.value) | {"features": "0" * 64})
    onnx.save(model, tmp_path / "old.onnx")
    save(penned("SMITH"), tmp_path / "a.png")
    setting = "fields.surname.recognizer={use: auto, model: old.onnx}"
    ran = run("correct", "a.png", "--profile", "forms", "--field", "surname", "--set", setting)
    assert ran.code == 3
    assert "another RapidOCR model" in " ".join(ran.err.split())
    assert "rapidocr==" in ran.err


@pytest.mark.parametrize(
    ("profile", "overrides", "recognizer"),
    [
        ("forms", {}, {"use": "auto"}),
        ("forms", {"fields.text.recognizer.reads": "glyphs"}, {"use": "cnn", "reads": "glyphs"}),
        ("forms", {"defaults.recognizer": {"reads": "lines"}}, {"use": "cnn", "reads": "lines"}),
        ("forms", {"defaults.recognizer": "auto", "fields.text.recognizer.sure": 1}, {"use": "auto", "sure": 1}),
        ("handwriting", {"fields.text.recognizer.model": None}, {"use": "cnn", "reads": "lines", "model": None}),
    ],
)
def test_options_alone_mean_cnn_unless_a_profile_named_another(profile, overrides, recognizer):
    assert plan_of(ocrctl.load_profile(profile, overrides)).fields["text"]["recognizer"] == recognizer


@pytest.mark.parametrize(
    ("settings", "calibrated"),
    [
        ({}, True),
        ({"constraint": {"use": "lexicon", "path": "ocrctl:us/states.csv"}}, True),
        ({"recognizer": "cnn"}, False),
        ({"postprocessors": ["levenshtein"]}, False),
        ({"image_calibration": None}, False),
    ],
)
def test_the_built_in_calibration_goes_with_auto(settings, calibrated):
    plan = plan_of(ocrctl.load_profile("forms", {"fields.surname": settings}))
    assert (plan.calibration("surname", "image_calibration") is not None) == calibrated


def test_text_loads_no_network():
    script = """
import sys, ocrctl
ocrctl.load_profile("forms").correct("surname", "SM1TH")
ocrctl.load_profile("text").correct("text", "Tbe mill")
print(sorted({"cv2", "onnx", "onnxruntime", "rapidocr"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_fine_tuning_learns_a_new_character(run, tmp_path):
    texts = [f"{number}¶{number * 7 % 10}" for number in range(12)]
    for number, text in enumerate(texts):
        save(printed(text), tmp_path / f"{number}.png")
    (tmp_path / "t.csv").write_text("id,label\n" + "".join(f"{n},{n}.png\n" for n in range(12)))
    (tmp_path / "t.truth.csv").write_text("id,label\n" + "".join(f"{n},{t}\n" for n, t in enumerate(texts)), "utf-8")
    ran = run(
        "model", "train", "auto", "t.csv", "-o", "mine.onnx", "--set=copies=0", "--set=steps=30", "--set=rate=0.004"
    )
    assert ran.code == 0, ran.err
    assert "¶" in run("model", "show", "mine.onnx").out
    profile = ocrctl.load_profile("forms", {"fields.text.recognizer": {"use": "auto", "model": "mine.onnx"}})
    assert profile.correct("text", save(printed("35¶2"), tmp_path / "new.png")).read == "35¶2"
