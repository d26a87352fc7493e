"""The page at / in a real Chromium, behind a token."""

import json
import shlex
import shutil
from pathlib import Path

import pytest

import ocrctl
from ocrctl.server.api.routes import api
from ocrctl.server.guards import Access

CHROMIUM = shutil.which("chromium")
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
TOKEN = "sixteen+characters&more"
IMAGE = min((Path(__file__).parents[3] / "examples" / "handwritten" / "images").glob("*surname.png"))

playwright = pytest.importorskip("playwright.sync_api", reason="the browser tests need the package playwright")
expect = playwright.expect
expect.set_options(timeout=60_000)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="the browser tests need the program chromium on PATH")


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    (path := tmp_path_factory.mktemp("page") / "profile.yaml").write_text("fields: {surname: surname, zip: zip}")
    return ocrctl.load_profile(path)


@pytest.fixture(scope="module")
def page(client_of, profile):
    """Signed in through the form. It may load nothing from elsewhere, and no script may fail."""
    url, faults = str(client_of(api(profile, Access(token=TOKEN))).base_url), []
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        page = browser.new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        page.on("response", lambda each: (each.status == 404 or url not in each.url) and faults.append(each.url))
        page.goto(url)
        for token, heading in ("mistyped", "That token is wrong"), (TOKEN, "ocrctl serve"):
            page.get_by_label("OCRCTL_TOKEN").fill(token)
            page.keyboard.press("Enter")
            expect(page.locator("h1")).to_contain_text(heading)
        expect(page.locator("#field-names")).to_have_text("surname, zip")
        yield page
        browser.close()
    assert not faults


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_the_sample_record_is_corrected_and_its_command_is_shown(page):
    press(page, "A record")
    press(page, "Correct")
    expect(page.locator("#answer-table .text")).to_have_text(["GARC1A", "GARCIA", "9O21O", "90210"])
    *_, header, _, body = shlex.split(page.locator("#answer-curl").inner_text())
    assert header == "Authorization: Bearer $OCRCTL_TOKEN"
    assert json.loads(body) == [{"surname": "GARC1A", "zip": "9O21O"}]


def test_a_refusal_is_shown_and_markup_stays_text(page):
    press(page, "A record")
    sample = page.locator("#records").input_value()
    page.fill("#records", '[{"zip": ')
    press(page, "Correct")
    expect(page.get_by_role("alert")).to_contain_text("400: the body is not valid JSON")
    page.fill("#records", '[{"zip": "<b>1</b>"}]')
    press(page, "Correct")
    expect(page.locator("#answer-table .text").first).to_have_text("<b>1</b>")
    page.fill("#records", sample)


def test_an_image_is_read(page, profile):
    press(page, "An image")
    page.set_input_files("#image-file", IMAGE)
    press(page, "Read and correct")
    expect(page.locator("#preview")).to_be_visible()
    expect(page.locator("#answer-table .text").last).to_have_text(profile.correct("surname", str(IMAGE)).value)


def test_typing_is_completed(page):
    press(page, "Typing")
    page.fill("#typing-read", "GARC1A")
    page.locator("#typing-keys").press_sequentially("garz")
    expect(page.locator("#answer-table .text").first).to_have_text("GARZA")
