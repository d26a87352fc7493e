"""The page in a real Chromium, against the real command."""

import re
import shutil
import subprocess
import sys
from contextlib import ExitStack

import pytest

import ocrctl

CHROMIUM = shutil.which("chromium")
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
           --disable-component-update --disable-sync""".split()  # noqa: SIM905

playwright = pytest.importorskip("playwright.sync_api", reason="the browser tests need the package playwright")
expect = playwright.expect
expect.set_options(timeout=60_000)
pytestmark = [
    pytest.mark.skipif(not CHROMIUM, reason="the browser tests need the program chromium on PATH"),
    pytest.mark.usefixtures("batch"),
]


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture
def serve():
    """Starts `ocrctl review`, and gives its process and address."""
    with ExitStack() as stack:

        def start(port=0):
            command = [sys.executable, "-m", "ocrctl", "review", "results.jsonl", "--no-browser", f"--port={port}"]
            server = stack.enter_context(subprocess.Popen(command, stderr=subprocess.PIPE, text=True))
            stack.callback(server.kill)
            said = ""
            for line in server.stderr:
                if found := re.search(r"http://\S+", said := said + line):
                    return server, found[0]
            raise AssertionError(said)

        yield start


@pytest.fixture
def visit(browser):
    """Opens a tab. No script may fail, and nothing may be fetched from another site or refused by the policy."""
    context, faults = browser.new_context(), []

    def tab(url):
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda said: "Content Security Policy" in said.text and faults.append(said.text))
        page.on("request", lambda request: request.url.startswith(url) or faults.append(request.url))
        page.goto(url)
        return page

    yield tab
    context.close()
    assert not faults


def shows(page, record, field):
    expect(page.locator("#record-title")).to_have_text(f"Record {record}")
    expect(page.get_by_role("heading", name=field, exact=True)).to_be_visible()


def test_a_review_by_keyboard_alone_with_a_second_reviewer_and_an_audit(serve, visit, write, exported):
    hostile = "<img src=x onerror=alert(1)>"
    write(
        "forms.csv", f"id,note,trade,code,town\na,{hostile},ba#er,1001,Alton\nb,,weaver,20#1,B#rton\nc,,{hostile},,\n"
    )
    ocrctl.load_profile("p.yaml").correct_files("forms.csv", "results.jsonl")
    url = serve()[1]
    page = visit(url)
    keys, chosen = page.keyboard, page.get_by_role("option", selected=True)
    shows(page, "a", "trade")
    expect(page.get_by_role("combobox", name="Value")).to_be_focused()
    expect(page.locator("#reading mark")).to_have_text("#")
    expect(page.get_by_role("status")).to_contain_text("Read as b a # e r. In doubt: #.")
    expect(page.get_by_role("cell", name=hostile)).to_be_visible()
    other = visit(url)
    shows(other, "b", "code")
    other.goto(url + "page/icon.svg")  # which lets the record go

    keys.type("bar")
    expect(page.get_by_role("combobox")).to_have_value("barber")
    keys.press("Enter")
    expect(page.locator("#last")).to_have_text("Saved trade as barber.")
    keys.press("Control+z")
    shows(page, "a", "trade")
    keys.type("cooper")
    keys.press("Shift+Enter")
    shows(page, "b", "code")
    keys.press("PageDown")
    shows(page, "b", "town")
    keys.press("ArrowDown")
    expect(chosen).to_contain_text("Burton")
    page.reload()
    shows(page, "b", "town")
    keys.type("Bu")
    expect(chosen).to_contain_text("Burton")
    keys.press("Enter")
    expect(page.locator("#last")).to_have_text("Saved town as Burton. code is now 2011.")
    expect(page.locator("#reading")).to_have_text(hostile)
    assert page.locator("img[onerror]").count() == 0
    keys.press("Control+u")
    expect(page.get_by_role("heading", name="Nothing is left in doubt")).to_be_visible()
    expect(page.locator("#count")).to_have_text("4 of 4 done · 0 left")
    fields = exported()
    marks = [fields[record][field]["reviewed"] for record, field in (("a", "trade"), ("b", "code"), ("c", "trade"))]
    assert marks == ["forced", "inferred", "unreadable"]

    keys.press("Enter")  # on the offer of an audit
    expect(page.locator("#reason")).to_contain_text("drawn at random")
    keys.press("Enter")
    expect(page.locator("#interval")).to_contain_text("a 95% interval of 0.0% to 97.5%.")


def test_a_killed_server_loses_nothing_and_the_open_page_goes_on(serve, visit, exported):
    server, url = serve()
    page = visit(url)
    shows(page, "a", "trade")
    page.keyboard.type("bayer\n")
    shows(page, "b", "code")
    server.kill()
    server.wait()
    page.keyboard.type("2011\n")
    expect(page.get_by_role("alert")).to_contain_text("The server does not answer")
    shows(page, "b", "code")
    assert exported()["a"]["trade"]["value"] == "bayer"

    serve(url.rstrip("/").rpartition(":")[2])
    expect(page.get_by_role("alert")).to_be_hidden()
    page.keyboard.press("Enter")
    shows(page, "c", "trade")
    assert exported()["b"]["town"]["value"] == "Burton"
    page.keyboard.press("Control+z")
    shows(page, "b", "code")
    page.keyboard.press("Control+z")  # a decision from before the kill
    shows(page, "a", "trade")
