from pathlib import Path

import pytest

import ocrctl
from ocrctl.server.review.hyphenation import with_breaks

PAGE = "Tbe cat aud the dog met.\r\nThe govern-\r\nrnent aud they left.\r\n"
HOCR = """<html><body><div class="ocr_page"><span class="ocr_line">
<span class="ocrx_word" id="w1" title="bbox 0 0 9 9">cat</span> <span class="ocrx_word" id="w2">aud</span>
</span></div></body></html>"""


class Guesses:
    def revise(self, passage, field):
        known = {"Tbe": ("The", 0.999), "aud": ("and", 0.6), "govern-\r\nrnent": ("govern-\r\nmeat", 0.4)}
        starts = ((start, word) for start in range(len(passage.text)) for word in known)
        found = [(start, word) for start, word in starts if passage.text.startswith(word, start)]
        return [ocrctl.Change(start, start + len(word), *known[word]) for start, word in found]

    @ocrctl.hookimpl
    def ocrctl_postprocessors(self):
        return [ocrctl.Plugin("replace-for-a-test", lambda options: self, ocrctl.PluginOptions, summary="Guesses.")]


@pytest.fixture(autouse=True)
def pages(write, tmp_path, monkeypatch):
    """The profile then loses the plugin, which only this test has."""
    monkeypatch.chdir(tmp_path)
    write("pages/1.txt", PAGE)
    write("pages/more/2.hocr", HOCR)
    profile = "fields: {text: {type: prose, constraint: any, error_model: shapes, postprocessors: [%s]}}"
    write("p.yaml", profile % "replace-for-a-test")
    ocrctl.load_profile("p.yaml", plugins=[Guesses()]).correct_files("pages", "results.jsonl")
    write("p.yaml", profile % "")


def test_a_change_is_shown_in_its_context_as_that_stands(sit):
    one = sit()
    assert (one.item["place"], [each["value"] for each in one.item["options"]]) == (
        "pages/1.txt, line 1",
        ["and", "aud"],
    )
    assert one.item["context"][0] == "The cat "
    one.decide("or")
    assert one.item["context"] == ["The cat or the dog met.\r\nThe ", " and they left."]
    assert sit("b").item["context"][1] == " they left."


def test_documents_are_written_back_with_the_decisions(sit, run, exported):
    sit().decide("aud", "government", None, "or")
    assert run("review", "results.jsonl", "-o", "fixed/").code == 0
    assert Path("fixed/1.txt").read_bytes() == b"The cat aud the dog met.\r\nThe govern-\r\nment aud they left.\r\n"
    assert Path("fixed/more/2.hocr").read_text() == HOCR.replace("aud", "or")
    first, second = (fields["text"] for fields in exported().values())
    assert [each.get("reviewed") for each in first["changes"]] == [None, "corrected", "corrected", "unreadable"]
    assert (first["reason"], second["status"], second["reviewed"]) == (
        "changes in doubt: 1 of 4",
        "accepted",
        "corrected",
    )


def test_a_document_that_has_changed_fails_alone_and_still_gives_its_text(sit, run, write):
    sit().decide("or")
    write("pages/1.txt", "Another page")
    ran = run("review", "results.jsonl", "-o", "fixed/")
    assert (ran.code, "pages/1.txt has changed since" in ran.err) == (1, True)
    assert [path.name for path in Path("fixed").rglob("*.*")] == ["2.hocr"]
    assert run("review", "results.jsonl", "-o", "plain/", "--to", "text").code == 0
    assert Path("plain/1.txt").read_text().startswith("The cat or the dog")


def test_documents_are_never_written_over_their_inputs(sit, run):
    sit().decide("or")
    assert "never overwritten" in run("review", "results.jsonl", "-o", "pages/").err
    assert Path("pages/1.txt").read_bytes() == PAGE.encode()


@pytest.mark.parametrize(
    ("typed", "before", "after"),
    [
        ("government", "gouern-\nrnent", "govern-\nment"),
        ("govern-ment", "govern-\nrnent", "govern-\nment"),
        ("govern- ment", "govern-\nrnent", "govern-\nment"),
        ("of the", "ot\n  tbe", "of\n  the"),
        ("", "a-\nb", "\n"),
        ("a\nb", "ab", "a b"),
    ],
)
def test_a_typed_word_keeps_the_line_break(typed, before, after):
    assert with_breaks(typed, before) == after
