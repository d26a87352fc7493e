"""Writing and checking a profile that has a template."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from PIL import Image
from support.paper import EXAMPLE, pdf, render, save


def fields(name):
    return yaml.safe_load(Path(name).read_text("utf-8"))["fields"]


def test_the_boxes_of_a_blank_image_are_proposed(run, monkeypatch):
    monkeypatch.setenv("PATH", "")  # so that there is no Tesseract to name them
    assert run("profiles", "new", "p.yaml", "--from", EXAMPLE / "blank.png").code == 0
    *found, signature = fields("p.yaml").values()
    for ours, true in zip(found, render.BOXES.values(), strict=True):
        assert ours["box"] == pytest.approx(true["box"], abs=9)
        assert (ours.get("comb"), ours["type"] == "tick") == (true.get("comb"), true.get("type") == "tick")
    assert signature["box"][1] + signature["box"][3] == pytest.approx(1300, abs=3)


def test_the_text_of_a_pdf_names_and_types_its_boxes(run, write):
    words = "".join(
        f"BT /F 9 Tf {at} Td ({text}) Tj ET " for at, text in [("43 720", "1a Last name"), ("56 651", "Paid")]
    )
    write("blank.pdf", pdf("", f"{words} 40 690 250 40 re 40 650 10 10 re S"))
    run("profiles", "new", "p.yaml", "--from", "blank.pdf")
    assert {name: own["type"] for name, own in fields("p.yaml").items()} == {"last_name": "surname", "paid": "tick"}


@pytest.mark.parametrize(("page", "box"), [("", [100, 72, 200, 20]), ("/Rotate 90", [700, 100, 20, 200])])
def test_a_fillable_pdf_gives_its_own_fields(run, write, page, box):
    widgets = [
        "<< /Subtype /Widget /FT /Tx /T (zipCode[0]) /Ff 16777216 /MaxLen 5 /Rect [100 700 300 720] >>",
        "<< /Subtype /Widget /FT /Btn /T (agree) /Rect [100 600 112 612] >>",
        "<< /Subtype /Widget /FT /Btn /Ff 65536 /T (print) /Rect [100 500 200 520] >>",
    ]
    listed = "[5 0 R 6 0 R 7 0 R]"
    write("blank.pdf", pdf(f"/Annots {listed} {page}", catalog=f"/AcroForm << /Fields {listed} >>", more=widgets))
    run("profiles", "new", "mine", "--from", "blank.pdf")
    found = fields("mine/profile.yaml")
    assert found.pop("zip_code") == {"type": "zip", "box": box, "comb": 5}
    assert [(name, own["type"]) for name, own in found.items()] == [("agree", "tick")]


def test_check_draws_the_boxes_and_never_over_the_blank(run, small):
    assert "form.boxes.png" in run("profiles", "check", small).out
    picture = np.asarray(Image.open("form.boxes.png"), int)
    rows, columns = np.nonzero(picture[..., 2] > picture[..., 0] + 20)
    found = np.array([columns.min(), rows.min(), columns.max(), rows.max()]) * 1275 / picture.shape[1]
    assert found == pytest.approx([100, 330, 1175, 710], abs=2)
    assert "never overwritten" in run("profiles", "check", small, "-o", "blank.png").err


def test_show_gives_a_profile_with_the_same_template(run, small):
    shown = yaml.safe_load(run("profiles", "show", small).out)
    assert (shown["template"], shown["fields"]["code"]["comb"]) == ({"blank": "blank.png"}, 5)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("fields.name.box=[1, 2, 3]", "fields.name.box: expected [left, top, width, height]"),
        ("fields.name.box=[700, 330, 740, 390]", "runs off the blank, which is 1275 × 1650"),
        ("fields.name.box=[0.1, 0.2, 0.5, 0.1]", "too small to write in"),
        ("fields.name.page=2", "the blank ends with page 1"),
        ("fields.renewal.comb=2", "a tick box cannot be a comb"),
        ("fields.zip.comb=5", "needs a 'box'"),
        ("template=none.png", "no such file"),
        ("template=form.yaml", "not a PNG"),
        ("template=white.png", "too little print"),
        ("template=false", "boxes need a blank form"),
    ],
)
def test_a_mistake_is_told(run, small, setting, message):
    save("white.png", np.full((1650, 1275), 255, np.uint8))
    ran = run("profiles", "check", small, "--set", setting)
    assert ran.code == 2
    assert message in ran.err
