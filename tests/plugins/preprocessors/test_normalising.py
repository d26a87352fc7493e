from importlib import import_module

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image
from support.cursive import BASE, BODY, TEXTS, line, page, photographed, turned

from ocrctl.toolkit.vision import page_ink, split_lines
from ocrctl.toolkit.vision._extrema import find_extrema, predict_reference_lines
from ocrctl.toolkit.vision._normalisation import slant_of
from ocrctl.toolkit.vision._x_height import fit_reference_lines


def step(name, **options):
    module = import_module(f"ocrctl.plugins.preprocessors.{name}")
    return module.build(module.Options(**options))


STEPS = {name: step(name) for name in ("clean", "slope", "slant", "size")} | {"rule": step("size", body="rule")}


def rows_of(image):
    rows = np.flatnonzero(image.min(axis=1) < 128)
    return rows[0], rows[-1] + 1


def test_clean_leaves_the_writing_and_nothing_else():
    dirty = page(ruled=True)
    dirty[20:30:5, 100:600:37] = 0
    cleaned, plain = STEPS["clean"](photographed(dirty)), page()
    assert (cleaned[plain == 0] < 128).mean() > 0.95
    assert (cleaned[cv2.erode(plain, np.ones((5, 5), np.uint8)) == 255] < 200).sum() < 30
    assert (step("clean", keep_ruling=True)(dirty)[51 + BASE] < 200).mean() > 0.9


@pytest.mark.parametrize("tilt", [-11, -2, 0, 6])
def test_slope_levels_a_line(tilt):
    level = STEPS["slope"](turned(line(TEXTS[0]), tilt))
    assert np.ptp(rows_of(level)) == pytest.approx(np.ptp(rows_of(line(TEXTS[0]))), abs=3)


@pytest.mark.parametrize("slant", [-25, 0, 15, 35])
def test_slant_is_found_and_taken_out(slant):
    leaning = line(TEXTS[0], slant)
    assert slant_of(page_ink(leaning)) == pytest.approx(slant, abs=3)
    assert slant_of(page_ink(STEPS["slant"](leaning))) == pytest.approx(0, abs=3)


@pytest.mark.parametrize("finder", [fit_reference_lines, predict_reference_lines])
@pytest.mark.parametrize("scale", [0.6, 1, 3])
def test_both_finders_know_the_body_at_any_scale(finder, scale):
    upper, base = finder(page_ink(cv2.resize(line(TEXTS[3]), None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)))
    assert np.abs(base / scale - BASE).mean() < 1.5
    assert np.abs(upper / scale - (BASE - BODY)).mean() < 2


def test_the_learned_body_follows_a_wavy_line():
    ink = page_ink(line(TEXTS[3]))
    ys, xs = np.indices(ink.shape, np.float32)
    wave = 5 * np.sin(xs / 45)
    base = predict_reference_lines(cv2.remap(ink, xs, ys - wave, cv2.INTER_LINEAR)).base
    assert np.abs(base - BASE - wave[0])[30:-30].mean() < 1.5


def test_a_ring_has_one_top_and_one_bottom():
    points = find_extrema(cv2.circle(np.zeros((40, 40), np.float32), (20, 20), 10, 1.0, 2))
    assert points.columns.tolist() == [20, 20]
    assert points.edges == pytest.approx([9, 32], abs=1)


@pytest.mark.parametrize("body", ["rule", "learned"])
def test_size_gives_the_body_its_share_whatever_the_scale(body):
    small, large = (cv2.resize(line("some rare worms are near us"), None, fx=scale, fy=scale) for scale in (1, 2.5))
    small, large = map(step("size", body=body, height=50), (small, large))
    assert len(small) == len(large) == 50
    assert rows_of(small) == pytest.approx((10, 45), abs=3)
    assert small.shape[1] == pytest.approx(large.shape[1], rel=0.08)


def test_a_page_keeps_its_lines_through_every_step():
    image = photographed(turned(page(ruled=True), 4))
    for name in "clean", "slope", "slant", "size":
        image = STEPS[name](image)
        widths = [each.shape[1] for each in split_lines(page_ink(image))]
        assert len(widths) == len(TEXTS)
        assert np.argmin(widths) == 2


@settings(max_examples=40)
@given(arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, max_side=70), elements=st.sampled_from([0, 120, 255])))
def test_any_image_gives_an_image(image):
    for preprocess in STEPS.values():
        made = preprocess(image)
        assert (made.dtype, made.ndim, made.size > 0) == (np.uint8, 2, True)


def test_the_command_draws_the_steps(run, tmp_path):
    Image.fromarray(line(TEXTS[0], 20)).save(tmp_path / "line.png")
    assert run("preprocess", "line.png", "-o", "all.png").code == 0
    assert run("preprocess", "line.png", "-o", "own.png", "--set", "fields.text.preprocessors=[slant]").code == 0
    every, own = (np.array(Image.open(tmp_path / name)) for name in ("all.png", "own.png"))
    assert len(every) > 3 * len(own)
    assert (np.ptp(every, axis=2) > 100).any()
    assert not np.ptp(own, axis=2).any()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "line.png"], "is also an input"),
        (["-o", "steps.txt"], "must end in"),
        (["-o", "a.png", "-p", "forms"], "has no preprocessors"),
        (["-o", "a.png", "--field", "txt"], "Did you mean 'text'"),
        (["-o", "a.png", "--set", "fields.text.preprocessors=[{use: size, ascenders: 90%}]"], "from 5% to 40%"),
    ],
)
def test_the_command_says_what_is_wrong(run, tmp_path, arguments, message):
    Image.fromarray(line("home")).save(tmp_path / "line.png")
    ran = run("preprocess", "line.png", *arguments)
    assert ran.code == 2
    assert message in ran.err
