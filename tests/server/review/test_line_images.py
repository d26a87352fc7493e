"""Each line of a page is shown with its own image."""

import io
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import ocrctl
from ocrctl.server.review.lines import crop_lines, match_lines

LINES = ["Nous avons reçu votre lettre du 12 mars,", "et nous", "La réponse partira demain."]
FONT = ImageFont.truetype("DejaVuSans.ttf", 30)
PROFILE = "max_error: 0\nfields: {text: {type: cursive, constraint: any, postprocessors: [], %s}}"


@pytest.fixture
def page(write, tmp_path, monkeypatch):
    """Corrects a page that is set in a font, and gives the field's result."""
    monkeypatch.chdir(tmp_path)
    image = Image.new("L", (760, 330), 255)
    for number, line in enumerate(LINES):
        ImageDraw.Draw(image).text((40, 60 + 80 * number), line, 30, FONT)
    Path("in/box").mkdir(parents=True)
    image.save("in/box/page.png")

    def correct(keys=""):
        write("p.yaml", PROFILE % keys)
        ocrctl.load_profile("p.yaml").correct_files("in", "results.jsonl")
        return json.loads(Path("results.jsonl").read_text())["fields"]["text"]

    return correct


def shapes(one):
    """The width over the height of each item's picture, and the warnings."""
    sizes, warnings = [], set()
    for _ in LINES:
        served = one.client.get(f"/pictures/{one.item['id']}?review={one.review}")
        sizes.append(Image.open(io.BytesIO(served.content)).size)
        warnings.add(one.item["warning"])
        one.do("skip")
    return [width / height for width, height in sizes], warnings


def are_the_lines(ratios):
    return ratios[0] > ratios[2] > 6 > ratios[1] > 2.5  # the page's is 2.3


NEEDS_TESSERACT = pytest.mark.skipif(not shutil.which("tesseract"), reason="it needs the program tesseract")


@pytest.mark.parametrize("keys", ["", pytest.param("recognizer: tesseract", marks=NEEDS_TESSERACT)])
def test_the_results_keep_the_box_of_each_line(page, sit, exported, keys):
    field = page(keys)
    for number, (line, text) in enumerate(zip(field["lines"], LINES, strict=True)):
        left, top, width, height = line["box"]
        assert (left, width, top + height / 2) == pytest.approx((40, FONT.getlength(text), 78 + 80 * number), abs=20)
    assert are_the_lines(shapes(sit())[0])
    assert exported()["box/page"]["text"] == field


def test_results_without_boxes_have_their_lines_found_again(page, sit, write):
    page()
    result = json.loads(Path("results.jsonl").read_text())
    del result["fields"]["text"]["lines"], result["fields"]["text"]["image_hash"]
    write("results.jsonl", json.dumps(result))
    ratios, warnings = shapes(sit())
    assert (are_the_lines(ratios), warnings) == (True, {None})


def test_lines_that_a_preprocessor_has_moved_are_shown_as_it_gave_them(page, sit):
    assert "lines" not in page("preprocessors: [slant]")
    assert are_the_lines(shapes(sit())[0])


def test_an_image_that_has_changed_is_told_though_it_reads_the_same(page, sit):
    page()
    one = sit()
    assert one.item["warning"] is None
    image = Image.open("in/box/page.png")
    image.putpixel((0, 0), 254)
    image.save("in/box/page.png")
    one.do("skip")
    assert "has changed since it was read" in one.item["warning"]


def test_the_text_of_an_image_is_exported_to_its_subfolder(page, run):
    page()
    assert run("review", "results.jsonl", "-o", "out/").code == 0
    assert Path("out/box/page.txt").read_text().count("\n") == len(LINES)


def test_a_new_reading_with_other_lines_is_matched_by_its_text():
    found = [("a stray mark", "A"), ("the first llne", "B"), ("and the second", "C"), ("x", "D")]
    assert match_lines(["the first line", "and the second", "one that is lost"], found) == ["B", "C", None]


@pytest.mark.parametrize("far", [0, -1e300, 1e300, float("nan")])
def test_no_corners_make_a_huge_picture(far):
    crop = crop_lines(np.zeros((50, 80), np.uint8), [((0, 0), (far, 0), (far, far), (0, far))])
    assert 0 < crop.size < 20_000
