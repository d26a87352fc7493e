import codecs
import gzip
import io
import json
from pathlib import Path

import pytest

import ocrctl

READ, FIXED = '"Go to tbe  com mittee,"\r\n\tshe said.', '"Go to the  committee,"\r\n\tshe said.'
HOCR = (
    '<html xmlns="http://www.w3.org/1999/xhtml"><body><div class="ocr_page"><span class="ocr_line" id="l1">'
    '<span class="ocrx_word" id="w1" title="bbox 0 0 9 9">%s</span></span></div></body></html>'
)


def tree(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()
    }


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "cp1252"),
    ],
)
def test_plain_text_keeps_its_encoding_and_every_other_byte(run, write, fixes, mark, encoding):
    write("a.txt", mark + f"{READ} Café crème, déjà vu.".encode(encoding))
    assert run("correct", "a.txt", *fixes, "-o", "b.txt").code == 0
    assert Path("b.txt").read_bytes() == mark + f"{FIXED} Café crème, déjà vu.".encode(encoding)


def test_standard_input_is_a_document(run, fixes):
    assert run("correct", "-", *fixes, stdin=READ.encode()).out == FIXED


@pytest.mark.parametrize("output", ["fixed/", "fixed", "pages/fixed"])
def test_a_folder_keeps_its_structure(run, write, fixes, output):
    write("pages/1901/a.txt", READ)
    write("pages/a.hocr", HOCR % "tbe")
    write("pages/a.txt", "")
    write("pages/b.txt.gz", gzip.compress(b"tbe end"))
    write("pages/a.png", b"\x89PNG")
    write("pages/mets.xml", "<mets><file/></mets>")
    for _ in range(2):  # the second run does not read the first one's output
        ran = run("correct", "pages", *fixes, "-o", output)
        written = tree(output)
        assert gzip.decompress(written.pop("b.txt.gz")) == b"the end"
        assert (ran.code, written) == (
            0,
            {"1901/a.txt": FIXED.encode(), "a.hocr": (HOCR % "the").encode(), "a.txt": b""},
        )


def test_folders_with_the_same_names_stay_apart(run, write, fixes):
    write("one/a.txt", "tbe one")
    write("two/a.txt", "tbe two")
    assert run("correct", "one", "two", *fixes, "-o", "out").code == 0
    assert tree("out") == {"one/a.txt": b"the one", "two/a.txt": b"the two"}
    ran = run("correct", "one/a.txt", "two/a.txt", *fixes, "-o", "flat")
    assert (ran.code, tree("flat")) == (1, {"a.txt": b"the one"})
    assert "two/a.txt: another input has taken its place" in ran.err


@pytest.mark.parametrize(
    ("name", "content"),
    [("bad.xml", "<alto><Layout>"), ("bad.xml", ""), ("bad.json", "{"), ("bad.txt", b"\0\1\2\3" * 99)],
)
def test_a_damaged_file_fails_alone(run, write, fixes, name, content):
    write(f"pages/{name}", content)
    write("pages/good.txt", READ)
    ran = run("correct", "pages", *fixes, "-o", "fixed")
    assert (ran.code, tree("fixed")) == (1, {"good.txt": FIXED.encode()})
    assert f"pages/{name}" in ran.err
    bad, good = run("correct", "pages", *fixes, "--to", "jsonl").lines
    assert (bad["id"], bad["fields"]["text"]["status"], good["fields"]["text"]["value"]) == ("bad", "error", FIXED)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["pages", "-o", "pages"], "never overwritten"),
        (["pages/a.txt", "-o", "pages"], "never overwritten"),
        (["pages/a.txt", "-o", "pages/a.txt"], "never overwritten"),
        (["pages", "-o", "out", "--changes", "pages/a.txt"], "never overwritten"),
        (["pages"], "several documents need a folder"),
        (["pages/a.txt", "--to", "alto"], "cannot become alto"),
        (["pages/a.txt", "--set", "fields.text.postprocessors=[wfst]"], "takes short fields, not running text"),
    ],
)
def test_refusals(run, write, fixes, arguments, message):
    write("pages/a.txt", READ)
    ran = run("correct", *arguments, *fixes)
    assert (ran.code, ran.out, tree("pages")) == (2, "", {"a.txt": READ.encode()})
    assert message in ran.err


def test_a_document_is_one_record_whose_changes_are_gated(run, write, fixes):
    write("page 7.txt", "tbe cat aud dog")
    (line,) = run("correct", "page 7.txt", *fixes, "--to", "jsonl").lines
    text = line["fields"]["text"]
    assert (line["id"], text["value"], text["status"]) == ("page 7", "the cat and dog", "review")
    assert [list(each.values())[:6] for each in text["changes"]] == [
        [0, 3, "tbe", "the", 0.999, "accepted"],
        [8, 11, "aud", "and", 0.6, "review"],
    ]


def test_a_table_may_hold_running_text(run, write, fixes):
    write("a.csv", f"id,text,year\n1,{'tbe word ' * 500}scan.png is lost,1901\n")
    (row,) = run("correct", "a.csv", *fixes).rows
    assert (row["text"], row["year"]) == (f"{'the word ' * 500}scan.png is lost", "1901")


def test_changes_are_listed_with_their_places(run, write, fixes):
    write("pages/a.txt", "It\nrnet =tbe end")
    write("pages/b.hocr", HOCR % "aud")
    first, second, third = run("correct", "pages", *fixes, "--changes", "-").rows
    assert list(first.values()) == ["pages/a.txt", "line 2, column 1", "rnet", "met", "0.999", "accepted", ""]
    assert (second["place"], third["file"], third["status"]) == ("line 2, column 7", "pages/b.hocr", "review")
    assert "w1" in third["place"]


def test_changes_to_form_fields_are_listed_too(run, write):
    write("a.csv", "id,zip\n7,9O21O\n8,90210\n")
    run("correct", "a.csv", "--profile", "forms", "-o", "b.csv", "--changes", "changes.jsonl")
    (change,) = map(json.loads, Path("changes.jsonl").read_text().splitlines())
    assert list(change.values())[:4] == ["a.csv", "line 2, zip", "9O21O", "90210"]


def test_the_diff(run, write, fixes, monkeypatch):
    write("a.txt", "Good.\nAt tbe \x1b[2J com mittee.\n")
    shown = run("correct", "a.txt", *fixes, "--diff").out
    assert shown == "a.txt\n  line 2, column 4: At [-tbe-]{+the+} \\x1b[2J [-com mittee-]{+committee+}.\n"
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    ocrctl.load_profile("fixes.yaml").correct_files("a.txt", None, diff=(stream := io.StringIO()))
    assert "31mtbe" in stream.getvalue()
    assert "32mthe" in stream.getvalue()


def test_one_value_in_a_document_is_a_form_field(run, write):
    write("crops/7.hocr", HOCR % "9O21O")
    (row,) = run("correct", "crops", "--profile", "forms", "--field", "zip").rows
    assert (row["id"], row["zip"]) == ("7", "90210")
    assert "Use --profile text" in run("correct", "crops/7.hocr", "--profile", "forms").err


def test_key_value_pairs_are_form_fields(run, write):
    pairs = [("ZIP code:", "9O21O"), ("Colour", "b1ue")]
    found = [{"key": {"content": key}, "value": {"content": value}, "confidence": 0.9} for key, value in pairs]
    write("form.json", json.dumps({"analyzeResult": {"content": "", "pages": [], "keyValuePairs": found}}))
    (row,) = run("correct", "form.json", "--profile", "forms").rows
    assert (row["id"], row["ZIP code"], row["Colour"]) == ("form", "90210", "b1ue")


def test_the_output_does_not_depend_on_the_cores(run, write, fixes):
    for number in range(6):
        write(f"pages/{number}.txt", f"{READ} aud {number} " * 1500)
    one, two = (run("correct", "pages", *fixes, "--to", "jsonl", "--jobs", jobs).out for jobs in (1, 2))
    assert one == two
    assert one.count("\n") == 6
