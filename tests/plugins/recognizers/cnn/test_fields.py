"""Handwritten fields through `cnn` and through `auto`. All are drawn here, with the made-up pen."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageDraw, ImageFont

import ocrctl
from ocrctl.toolkit.vision._pen import write as written

EXAMPLES = Path(__file__).parents[4] / "examples" / "handwritten"


@pytest.fixture(scope="module", params=["cnn", "auto"])
def recognizer(request):
    return {"defaults.recognizer": request.param}


@pytest.fixture(scope="module")
def forms(recognizer):
    return ocrctl.load_profile("forms", recognizer)


def on_paper(image, paper=235, pen=30, grain=0, seed=0):
    noise = np.random.default_rng(seed).normal(0, grain, image.shape)
    return np.clip(pen + (paper - pen) * (image / 255) + noise, 0, 255).astype(np.uint8)


def drawn(draw, size=(300, 64), image=None):
    picture = Image.new("L", size, 255) if image is None else Image.fromarray(image).copy()
    draw(ImageDraw.Draw(picture))
    return np.asarray(picture)


@pytest.mark.parametrize(
    ("field", "text"),
    [
        ("surname", "WILLIAMS"),
        ("surname", "MUÑOZ"),
        ("surname", "O'BRIEN"),
        ("surname", "OYELARAN"),
        ("name", "MARY-ANN SMITH"),
        ("date", "14/03/1987"),
        ("amount", "$1,204.50"),
        ("zip", "00501"),
    ],
)
def test_a_field_is_read(forms, field, text):
    result = forms.correct(field, written(text, seed=3))
    assert result.value == text
    assert result.confidence > 0.6


LOOKS = {
    "small": lambda: written("GARCIA", height=26),
    "huge": lambda: written("GARCIA", height=900),
    "inverted": lambda: 255 - written("GARCIA"),
    "pencil": lambda: on_paper(written("GARCIA"), 240, 190),
    "dark paper": lambda: on_paper(written("GARCIA"), 110, 20, grain=4),
    "shadow": lambda: (written("GARCIA") * np.linspace(0.5, 1, written("GARCIA").shape[1])).astype(np.uint8),
    "wide margins": lambda: np.pad(written("GARCIA"), ((150, 200), (300, 900)), constant_values=255),
    "no margins": lambda: written("GARCIA")[14:51, 14:-20],
    "boxed": lambda: np.pad(np.pad(written("GARCIA"), 2), 4, constant_values=255),
}


@pytest.mark.parametrize("look", LOOKS)
def test_size_light_and_margins_do_not_matter(forms, look):
    assert forms.correct("surname", LOOKS[look]()).read == "GARCIA"


BLANKS = {
    "white": lambda: np.full((40, 300), 255, np.uint8),
    "black": lambda: np.zeros((40, 300), np.uint8),
    "one pixel": lambda: np.zeros((1, 1), np.uint8),
    "grainy": lambda: on_paper(np.full((64, 300), 255), 200, grain=12),
    "line": lambda: drawn(lambda pen: pen.line([(5, 50), (295, 50)], 0, 2)),
    "box": lambda: drawn(lambda pen: pen.rectangle([3, 3, 296, 60], outline=0, width=2)),
    "comb": lambda: drawn(lambda pen: [pen.rectangle([x, 8, x + 36, 56], outline=0) for x in range(4, 260, 36)]),
    "specks": lambda: drawn(lambda pen: [pen.circle(at, 1, 60) for at in [(40, 20), (170, 50), (220, 12)]]),
    "caption": lambda: drawn(lambda pen: pen.text((6, 20), "Surname:", 0, ImageFont.load_default(20))),
}


@pytest.mark.parametrize("kind", BLANKS)
def test_a_blank_field_is_empty(forms, kind):
    result = forms.correct("surname", BLANKS[kind]())
    assert (result.value, result.status) == ("", "empty")


@pytest.mark.parametrize(("under", "named"), [("      ", 6), ("GARCIA", 5)])
def test_a_scribble_goes_to_review(recognizer, under, named):
    lenient = ocrctl.load_profile("forms", {"max_error": "49%", **recognizer})

    def scribbled(seed):
        points = np.random.default_rng(seed).uniform((10, 8), (190, 56), (30, 2))
        return drawn(lambda pen: pen.line([*map(tuple, points)], 0, 2), image=written(under))

    results = [lenient.correct("surname", scribbled(seed)) for seed in range(6)]
    if "auto" in recognizer.values():  # it can read through a scribble that `cnn` does not name
        assert sum(each.status == "review" for each in results) >= named
        named = 5
    else:
        assert all(each.status == "review" and each.confidence <= 0.5 for each in results)
    assert sum(each.reason == "it looks like a scribble" for each in results) >= named


def test_the_list_mends_a_letter_of_which_the_pen_skipped_half():
    image = written("WILLIAMS", seed=1).copy()
    image[:, image.shape[1] * 2 // 3 : image.shape[1] * 2 // 3 + 16] = 255
    result = ocrctl.load_profile("forms", {"defaults.recognizer": "cnn"}).correct("surname", image)
    assert result.read != "WILLIAMS"
    assert result.value == "WILLIAMS"


@settings(max_examples=25)
@given(st.integers(1, 120), st.integers(1, 400), st.integers(0, 1000), st.sampled_from([1, 3, 12]))
def test_noise_is_never_a_sure_name(forms, height, width, seed, coarseness):
    blocks = np.random.default_rng(seed).integers(0, 256, (height, width), np.uint8)
    result = forms.correct("surname", blocks.repeat(coarseness, 0).repeat(coarseness, 1)[:height, :width])
    assert result.status in ("review", "empty")


def test_the_demo_reads_its_forms_the_same_on_any_number_of_cores(run, tmp_path):
    header, *rows = (EXAMPLES / "forms.csv").read_text().replace("images/", f"{EXAMPLES}/images/").splitlines()
    (tmp_path / "many.csv").write_text("\n".join([header, *rows * 5]))
    one, two = (run("correct", "many.csv", "-p", "forms", "--to", "jsonl", "--jobs", jobs) for jobs in (1, 2))
    assert (one.code, one.out) == (0, two.out)
    fields = {line["id"]: line["fields"] for line in one.lines}
    assert [each["value"] for each in fields["h2"].values()] == ["JOSÉ", "MUÑOZ", "02/11/1979", "1,204.00", "10458"]
    assert (fields["h6"]["amount"]["status"], fields["h7"]["surname"]["status"]) == ("empty", "review")
    assert "corrupted entries" not in one.err  # the calibrations for text are not for images


def test_the_ready_comparison_runs(run):
    profiles = [part for name in ("cnn", "eam", "knn") for part in ("--profile", EXAMPLES / f"{name}.yaml")]
    ran = run("compare", EXAMPLES / "forms.csv", "--truth", EXAMPLES / "forms.truth.csv", *profiles)
    assert ran.code == 0
    assert all(f"{name}.yaml" in ran.out for name in ("cnn", "eam", "knn"))


@pytest.mark.parametrize(
    ("setting", "cause"),
    [("{use: cnn, model: junk.onnx}", "junk.onnx is damaged"), ("{use: cnn, model: lost.onnx}", "no such file")],
)
def test_a_bad_model_stops_the_run_before_anything_is_written(run, write, setting, cause):
    write("junk.onnx", b"not a network")
    ran = run("correct", EXAMPLES / "forms.csv", "-p", "forms", "--set", f"defaults.recognizer={setting}")
    assert (ran.code, ran.out) == (2, "")
    assert cause in ran.err


def test_a_digit_that_the_network_is_fairly_sure_of_is_not_dropped(forms):
    classes = ["", *"0123456789"]
    frames = np.eye(len(classes))[[2, 0, 10, 0, 5, 0, 4, 0]]
    frames[6, [0, 4]] = 0.35, 0.65
    assert forms.correct("amount", ocrctl.Reading("1943", ctc=frames, classes=classes)).value == "1943"
