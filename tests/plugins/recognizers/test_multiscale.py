import itertools
import logging

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image
from support.typesetting import MONO, printed, scanned

import ocrctl
from ocrctl.plugins.recognizers import multiscale
from ocrctl.plugins.recognizers.multiscale.cascade import classify, lags
from ocrctl.plugins.recognizers.multiscale.grids import SIDES, Spans, pooled
from ocrctl.plugins.recognizers.multiscale.lines import ROWS, find_lines
from ocrctl.plugins.recognizers.multiscale.model import load_typeface
from ocrctl.toolkit.vision._archives import pack

LINES = [
    "The modern mill had 10 doors, and a barn.",
    "Her brother came home late in the morning.",
    "Old men remember 29 storms in November.",
    "The horse ran to the distant garden in 1920.",
    "One barn held corn, and a mild old goat.",
]
PAGE = "The old barn stands behind the mill.\nHer mother came in 1902, at harvest time.\nOne door had a modern handle."


def data(folder, lines, labels=None, **style):
    folder.mkdir()
    for number, (line, label) in enumerate(zip(lines, labels or lines, strict=True)):
        Image.fromarray(scanned(printed(line, **style), number)).save(folder / f"{number}.png")
        (folder / f"{number}.gt.txt").write_text(label, "utf-8")
    return folder


def reader(model, **options):
    read = multiscale.build(multiscale.Options(model=model, **options))
    return lambda image: read([image])[0]


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("typeface")
    return ocrctl.train_model("multiscale", data(folder / "lines", LINES), folder / "font.npz").path


@pytest.fixture(scope="module")
def read(model):
    return reader(model)


@pytest.mark.parametrize("style", [{}, {"turn": 4}, {"size": 22}, {"size": 64}, {"tracking": -1.5}], ids=str)
def test_it_reads_a_page(read, style):
    reading = read(scanned(printed(PAGE, **style)))
    assert (reading.text, reading.doubt) == (PAGE, None)
    assert "".join(slot[0][0] for slot in reading.alternatives) == PAGE


@pytest.mark.parametrize("text", ["1902", "romance", "HOT", "good", "9"])
def test_it_finds_the_size_of_a_short_field(read, text):
    assert read(cv2.resize(printed(text), None, fx=1.3, fy=1.3)).text == text


def test_a_heading_and_rules_do_not_disturb_it(read):
    page, heading = printed(PAGE), printed("The Old Harbor", size=50)
    page = np.vstack([np.pad(heading, ((0, 0), (0, page.shape[1] - heading.shape[1])), constant_values=255), page])
    page[len(heading) : len(heading) + 2] = page[:, 4:7] = 0
    assert read(page).text == f"The Old Harbor\n{PAGE}"


def test_a_scanners_black_border_is_not_read(read):
    assert read(np.pad(scanned(printed(PAGE, turn=2)), 60, constant_values=8)).text == PAGE


def test_a_broken_letter_is_joined(read):
    image = printed("a bold man")
    image[:, np.flatnonzero(image.min(axis=0) < 128)[-48]] = 255
    assert read(image).text == "a bold man"


def test_touching_letters_give_rival_cuts(read):
    slots = read(scanned(printed("modern barn corn morning arm rim brother", tracking=-2.5))).alternatives
    assert any({"ri", "n"} <= {text for text, _ in slot} for slot in slots)


def test_coarse_to_fine_reads_the_same_with_far_fewer_comparisons(model, read):
    page = scanned(printed(PAGE))
    assert reader(model, scales=1)(page).text == read(page).text
    scales, spans = load_typeface(model).scales, Spans([line.band(line.size, 0, 0) for line in find_lines(page)])
    assert len(classify(spans, scales[:2]).which) < len(spans) / 3
    assert scales[1].confusions.mean() < 1 / 3


def test_what_it_was_not_taught_is_doubted(read):
    assert read(printed("WXZ KQY #&%", MONO)).doubt
    assert (read(scanned(np.full((50, 200), 255))).text, read(np.full((50, 200), 255, np.uint8)).doubt) == ("", None)


def test_the_constraint_and_the_text_corrector_take_its_readings(model):
    recognizer = {"use": "multiscale", "model": str(model)}
    forms = ocrctl.load_profile("forms", {"fields.zip.recognizer": recognizer})
    assert forms.correct("zip", printed("9O21O")).value == "90210"
    text = ocrctl.load_profile("text", {"fields.text.recognizer": recognizer})
    result = text.correct("text", printed("The old barn stands behind tbe mill."))
    assert (result.read[-9:], result.value) == ("tbe mill.", "The old barn stands behind the mill.")


def test_fisher_learns_a_typewriter_from_one_page_and_is_shown(run, tmp_path):
    data(tmp_path / "pages", ["\n".join(LINES)], font=MONO)
    ran = run("model", "train", "multiscale", "pages", "-o", "font.npz", "--set", "classifier=fisher")
    assert ran.code == 0
    assert "fjkpquwxyz" in ran.err
    assert reader(tmp_path / "font.npz")(scanned(printed(PAGE, MONO))).text == PAGE
    assert "fisher" in run("model", "show", "font.npz", "-o", "font.png").out
    assert Image.open(tmp_path / "font.png").width > 500


def test_more_lines_add_letters_and_a_wrong_transcript_is_left_out(model, tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("ocrctl"), "propagate", True)
    lines = ["a señor had a fine café", "The old mill and the barn"]
    more = data(tmp_path / "more", lines, [lines[0], "Her son came in at nine to"])
    ocrctl.train_model("multiscale", more, tmp_path / "more.npz", start=model)
    assert reader(tmp_path / "more.npz")(printed("The old café, señor")).text == "The old café, señor"
    assert "Sample 2 was left out" in caplog.text


def test_bad_models_and_lessons_are_refused(model, tmp_path):
    with pytest.raises(ocrctl.ProfileError, match="model train multiscale"):
        multiscale.build(multiscale.Options())
    arrays = {name: array for name, array in np.load(model).items() if name not in ("kind", "version")}
    for version, changed, problem in (2, {}, "upgrade"), (1, {"before": [0.0]}, "damaged"):
        (tmp_path / "bad.npz").write_bytes(pack("multiscale", version, arrays | changed))
        with pytest.raises(ocrctl.InputError, match=problem):
            reader(tmp_path / "bad.npz")
    with pytest.raises(ocrctl.InputError, match="no transcript matches"):
        ocrctl.train_model("multiscale", data(tmp_path / "blank", ["   "], ["words"]), tmp_path / "none.npz")


@settings(max_examples=30)
@given(arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, max_side=12)), st.integers(1, 9))
def test_any_image_gives_a_reading_whose_places_spell_it(read, blocks, zoom):
    reading = read(np.kron(blocks, np.ones((zoom, zoom), np.uint8)))
    assert "".join(slot[0][0] for slot in reading.alternatives or ()) == reading.text


def test_every_grid_is_an_average_of_the_span_alone():
    spans = Spans([line.band(line.size, 0, 0) for line in find_lines(printed("mild"))])
    whole = spans.grids(np.arange(len(spans)), ROWS)
    for glyph, left, right, centre in zip(whole, spans.left, spans.right, spans.centre, strict=True):
        columns = round(centre) + np.arange(-ROWS // 2, ROWS // 2)
        assert np.allclose(
            glyph, (spans.ink[:, columns] * ((left <= columns) & (columns < right))).T.ravel(), atol=1e-4
        )
    for side in SIDES:
        assert np.allclose(spans.grids(np.arange(len(spans)), side), pooled(whole, side), atol=1e-3)


def test_lags_are_those_of_trying_every_path():
    spans = list(itertools.combinations(range(6), 2))
    costs = dict(zip(spans, np.random.default_rng(0).random(len(spans)), strict=True))
    joints = (each for count in range(5) for each in itertools.combinations(range(1, 5), count))
    paths = {path: sum(map(costs.get, path)) for path in (tuple(itertools.pairwise([0, *each, 5])) for each in joints)}
    slow = [min(cost for path, cost in paths.items() if span in path) - min(paths.values()) for span in spans]
    assert lags(*np.array(spans).T.copy(), np.array(list(costs.values())), 6) == pytest.approx(slow)
