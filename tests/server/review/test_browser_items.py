"""The image of a long line and the last screen, in a real Chromium."""

from pathlib import Path

import pytest
from PIL import Image, ImageDraw, ImageFont
from server.review import test_browser

import ocrctl

browser, serve, visit, expect = test_browser.browser, test_browser.serve, test_browser.visit, test_browser.expect
pytestmark = test_browser.pytestmark


def test_the_last_screen_names_failures_and_offers_the_export(serve, visit, write, tmp_path):
    write("forms.csv", "id,trade\na,ba#er\n<b>,weaver,and,more\n")
    ocrctl.load_profile("p.yaml").correct_files("forms.csv", "results.jsonl")
    page = visit(serve()[1])
    page.get_by_role("option", name="barber").click()
    expect(page.locator("#failed li")).to_contain_text("Record <b>: forms.csv: line 3")
    expect(page.locator("#command")).to_have_text(f"ocrctl review {tmp_path}/results.jsonl -o {tmp_path}/reviewed.csv")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    assert "a,barber,1" in Path(download.value.path()).read_text()


def test_an_enlarged_line_is_seen_whole_beside_what_is_typed(serve, visit, write):
    image, font = Image.new("L", (1100, 160), 255), ImageFont.truetype("DejaVuSans.ttf", 30)
    for top in (20, 90):
        ImageDraw.Draw(image).text(
            (20, top), "Nous avons reçu votre lettre du 12 mars, et nous vous remercions", 0, font
        )
    image.save("page.png")
    write("p.yaml", "max_error: 0\nfields: {text: {type: cursive, constraint: any, postprocessors: []}}")
    ocrctl.load_profile("p.yaml").correct_files("page.png", "results.jsonl")
    page = visit(serve()[1])
    expect(page.get_by_role("combobox")).to_be_focused()
    page.keyboard.type("Nous")
    page.keyboard.press("F2")
    rows = page.locator("#strips canvas")
    expect(rows.nth(1)).to_be_visible()
    for shown in (*rows.all(), page.get_by_role("combobox")):
        expect(shown).to_be_in_viewport(ratio=0.99)
    width = page.locator("#picture").evaluate("image => image.naturalWidth")
    assert rows.evaluate_all("rows => rows.reduce((sum, row) => sum + row.width, 0)") == pytest.approx(width, rel=0.1)
    page.keyboard.type(" avons")
    expect(page.get_by_role("combobox")).to_have_value("Nous avons")
