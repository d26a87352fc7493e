"""The page in a real Chromium, against the real command."""

import re
import shutil
import subprocess
import sys
from contextlib import ExitStack

import pytest
from hypothesis import HealthCheck, Phase, example, given, settings
from hypothesis import strategies as st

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

        def start(port=0, results="results.jsonl"):
            command = [sys.executable, "-m", "ocrctl", "review", results, "--no-browser", f"--port={port}"]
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
    expect(page.locator("#guarantees")).to_contain_text("more to test the target of 1%.")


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


def restart(serve, server, url, results="results.jsonl"):
    server.kill()
    server.wait()
    serve(url.rstrip("/").rpartition(":")[2], results)


def type_and_wait(page, text):
    """Types at a person's pace: the proposals for the last key are on the page before the next act."""
    with page.expect_response(lambda got: got.url.endswith("/propose") and got.request.post_data_json["typed"] == text):
        page.keyboard.type(text)
    page.evaluate("new Promise((done) => setTimeout(done, 50))")


def lose_answer(page, route):
    """The next such request reaches the server, and its answer does not reach the page."""
    page.route(f"**/{route}", lambda sent: (sent.fetch(), sent.abort()), times=1)


def selection(box):
    return box.evaluate("(box) => box.value.slice(box.selectionStart, box.selectionEnd)")


def test_the_box_completes_as_an_address_bar_does(serve, visit, exported):
    page = visit(serve()[1])
    keys, box = page.keyboard, page.get_by_role("combobox")
    shows(page, "a", "trade")
    keys.type("bar")
    expect(box).to_have_value("barber")
    assert selection(box) == "ber"
    keys.press("Backspace")
    expect(box).to_have_value("bar")
    expect(page.get_by_role("option", selected=True)).to_have_text("baras typed")
    keys.press("Escape")
    type_and_wait(page, "vaker")  # v is next to b
    expect(box).to_have_value("vaker")
    keys.press("ArrowDown")
    expect(box).to_have_value("baker")
    keys.press("ArrowUp")
    keys.press("Enter")
    shows(page, "b", "code")
    assert (exported()["a"]["trade"]["value"], exported()["a"]["trade"]["reviewed"]) == ("vaker", "forced")


def test_any_value_is_saved_by_typing_it_and_dropping_a_completion(serve, visit, exported):
    page = visit(serve()[1])
    box = page.get_by_role("combobox")
    words = st.sampled_from(["baker", "barber", "Baker", "BAKER", "bâker", "ba#er"])
    near = st.builds(
        lambda word, cut, rest: word[:cut] + rest, words, st.integers(1, 6), st.text("ber .1É", max_size=3)
    )

    @settings(
        max_examples=6,
        deadline=None,
        derandomize=True,
        phases=[Phase.explicit, Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(near.map(str.strip))
    @example("bake")
    @example("Baker")
    def check(truth):
        shows(page, "a", "trade")
        type_and_wait(page, truth)
        assert box.input_value() == truth + selection(box)
        if selection(box):
            page.keyboard.press("Backspace")
        page.keyboard.press("Enter")
        shows(page, "b", "code")
        saved = exported()["a"]["trade"]["value"]
        page.keyboard.press("Control+z")
        assert saved == truth

    check()


def test_a_tab_left_open_on_other_results_saves_nothing_and_reloads(serve, visit, write, exported):
    write("other.csv", "id,trade\nz,t#nner\n")
    ocrctl.load_profile("p.yaml").correct_files("other.csv", "other.jsonl")
    server, url = serve()
    page = visit(url)
    shows(page, "a", "trade")
    page.route("**/keep", lambda sent: None)  # so that Enter is the first to reach the new server
    restart(serve, server, url, "other.jsonl")
    page.keyboard.press("Enter")
    shows(page, "z", "trade")
    expect(page.get_by_role("alert")).to_contain_text("this page has reloaded")
    assert "reviewed" not in exported("other.jsonl")["z"]["trade"]


def test_after_a_restart_enter_saves_the_highlighted_proposal(serve, visit):
    server, url = serve()
    page = visit(url)
    shows(page, "a", "trade")
    type_and_wait(page, "ba")
    page.route("**/propose", lambda sent: sent.abort(), times=1)
    page.keyboard.type("r")
    expect(page.get_by_role("alert")).to_contain_text("does not answer")
    page.keyboard.press("ArrowDown")
    highlighted = page.get_by_role("option", selected=True).locator(".value").inner_text()
    restart(serve, server, url)
    page.keyboard.press("Enter")
    expect(page.locator("#last")).to_have_text(f"Saved trade as {highlighted}.")
    assert highlighted in ("baker", "bayer")


def test_a_lost_answer_can_be_overruled_and_a_lost_undo_counts_once(serve, visit, exported):
    page = visit(serve()[1])
    shows(page, "a", "trade")
    lose_answer(page, "decide")
    page.keyboard.press("Control+b")
    expect(page.get_by_role("alert")).to_contain_text("Saved trade as blank.")
    shows(page, "a", "trade")
    page.keyboard.type("cooper\n")
    shows(page, "b", "code")
    page.keyboard.type("2011\n")
    shows(page, "c", "trade")
    lose_answer(page, "undo")
    page.keyboard.press("Control+z")
    expect(page.get_by_role("alert")).to_contain_text("does not answer")
    page.keyboard.press("Control+z")
    shows(page, "b", "code")
    assert exported()["a"]["trade"]["value"] == "cooper"


@pytest.mark.parametrize("target", ["#blank", "#options li"])
def test_a_double_click_decides_one_item(serve, visit, exported, target):
    page = visit(serve()[1])
    shows(page, "a", "trade")
    page.locator(target).first.hover()
    for count in (1, 2):
        page.mouse.down(click_count=count)
        page.mouse.up(click_count=count)
        shows(page, "b", "code")
    page.keyboard.press("PageDown")
    shows(page, "b", "town")
    assert "reviewed" not in exported()["b"]["code"]


def test_a_tick_box_takes_one_key_and_drops_the_rest_of_the_word(serve, visit, write, by_hand, exported):
    write("p.yaml", "fields: {trade: tick}")
    by_hand([("no", "review", 0.6)] * 2 + [("yes", "review", 0.6)] * 3)
    page = visit(serve()[1])
    shows(page, "0", "trade")
    expect(page.locator("#options .value")).to_have_text(["no", "yes"])
    for record, key in enumerate("xyn", 1):
        page.keyboard.press(key)
        shows(page, record, "trade")
    page.keyboard.type("no\n", delay=60)
    shows(page, "4", "trade")
    saved = [fields["trade"]["value"] for fields in exported().values() if "reviewed" in fields["trade"]]
    assert saved == ["yes", "yes", "no", "no"]


def test_on_a_phone_every_button_and_the_last_act_are_in_view(serve, visit):
    page = visit(serve()[1])
    page.set_viewport_size({"width": 390, "height": 720})
    shows(page, "a", "trade")
    page.locator("#frame").evaluate("(frame) => { frame.hidden = false; frame.style.height = '20rem'; }")  # a tall scan
    for name in ("accept", "blank", "unreadable", "skip", "undo", "last"):
        expect(page.locator(f"#{name}")).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
