"""Files of scans, through the commands."""

import io
import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from server.review.conftest import sit  # noqa: F401
from support.paper import BACK, EXAMPLE, pdf, printed, save, scan

LOCK = f"/ID [<00> <00>] /Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O <{'ab' * 32}> /U <{'cd' * 32}> >>"
VAST = "<< /Subtype /Image /Width 20000 /Height 20000 /ColorSpace /DeviceGray /BitsPerComponent 8 /Length 1 >>"


@cache
def front(name, **options):
    return scan({"given_name": name, "zip": "40721", "renewal": "yes"}, **options)


def back(name):
    return scan({"city": name}, **BACK)


@pytest.fixture
def two_pages(run, write):
    save("blank.tif", printed(), printed(**BACK))
    fields = (
        "name: {type: text, box: [200, 660, 1280, 120]}, branch: {type: text, page: 2, box: [200, 1300, 1280, 120]}"
    )
    return write("two.yaml", f"template: {{blank: blank.tif, skip_empty_pages: true}}\nfields: {{{fields}}}").name


def test_the_example_is_read(run):
    ran = run("evaluate", EXAMPLE / "scans", "-p", EXAMPLE, "--truth", EXAMPLE / "truth.csv", "--json", "-j", 1)
    report = json.loads(ran.out)
    assert (report["records"], report["failures"]) == (12, 0)
    assert report["overall"]["corrected"]["right"]["count"] >= 114


def test_bad_files_and_pages_fail_alone_by_name_whatever_the_jobs(run, write, small):
    save("in/a.pdf", front("ANNA"), np.full((900, 700), 240, np.uint8), front("MARK", turn=181))
    write("in/cut.pdf", Path("in/a.pdf").read_bytes()[:3000])
    write("in/locked.pdf", pdf("", trailer=LOCK))
    write("in/vast.pdf", pdf("", "/X Do", more=[f"{VAST}\nstream\n0\nendstream"]))
    write("in/words.png", "no image")
    save("in/z.png", front("ZARA"))
    ran = run("correct", "in", "-p", small, "--to", "jsonl", "-j", 2)
    found = {line["id"]: line.get("error") or [own["value"] for own in line["fields"].values()] for line in ran.lines}
    assert found.pop("vast").startswith("in/vast.pdf: 20,000 × 20,000 pixels; the limit")
    assert found == {
        "a#1": ["ANNA", "40721", "yes"],
        "a#2": "in/a.pdf: page 2: the page is empty",
        "a#3": ["MARK", "40721", "yes"],
        "cut": "in/cut.pdf: the PDF is damaged, or cut short",
        "locked": "in/locked.pdf: the PDF is encrypted; save a copy that needs no password",
        "words": "in/words.png: not a PNG, JPEG, TIFF, BMP or WebP image",
        "z": ["ZARA", "40721", "yes"],
    }
    assert (ran.code, ran.lines[2]["fields"]["name"]["page"]) == (1, 3)
    assert ran.lines[-1]["fields"]["name"]["box"] == pytest.approx([70, 258, 513, 66], abs=14)
    assert run("correct", "in", "-p", small, "--to", "jsonl", "-j", 1).out == ran.out


def test_a_tiff_that_breaks_off_keeps_its_first_page(run, write, small):
    whole = Path(save("whole.tif", front("ANNA"), front("MARK"))).read_bytes()
    rows = run("correct", write("cut.tif", whole[: len(whole) // 2 + 20]).name, "-p", small).rows
    assert [(row["id"], row["name"], row["name_status"] == "error") for row in rows] == [
        ("cut", "ANNA", False),
        ("cut#2", "", True),
    ]


def test_forms_of_two_pages_in_any_order_in_one_file_or_in_many(run, two_pages):
    empty = np.full((900, 700), 240, np.uint8)
    save("in/a.tif", back("NORTH"), front("ANNA"), empty, back("EAST"))
    save("in/b.tif", back("WEST"), front("MARK"))
    save("in/c1.png", front("ZARA"))
    save("in/c2.png", back("SOUTH"))
    ran = run("correct", "in", "-p", two_pages, "--to", "jsonl")
    assert {line["id"]: [own["value"] for own in line["fields"].values()] for line in ran.lines} == {
        "a#1": ["", "NORTH"],
        "a#2": ["ANNA", "EAST"],
        "b": ["MARK", "WEST"],
        "c1": ["ZARA", "SOUTH"],
    }
    assert "in/a.tif: form a#1: name: page 1 of the form is missing" in ran.err
    assert ran.lines[-1]["fields"]["branch"]["input"] == "in/c2.png"


def test_fronts_and_then_backs_are_not_paired_in_silence(run, two_pages):
    save("a.tif", *[front("ANNA")] * 2, *[back("EAST")] * 2)
    middle = run("correct", "a.tif", "-p", two_pages, "--to", "jsonl").lines[1]["fields"]
    assert all("different forms" in own["reason"] for own in middle.values())


def test_compare_cuts_by_each_profile_and_leaves_out_a_cover_sheet(run, write, small):
    save("a.tif", np.full((900, 700), 240, np.uint8), front("ANNA"))
    write("truth.csv", "id,name\na,ANNA\n")
    write("moved.yaml", "extends: form.yaml\nfields: {name: {box: [100, 650, 640, 60]}}")
    ran = run("compare", "a.tif", "-p", small, "-p", "moved.yaml", "--truth", "truth.csv", "--json")
    _, ours, moved = json.loads(ran.out)["strategies"].values()
    assert [each["evaluation"]["overall"]["corrected"]["right"]["count"] for each in (ours, moved)] == [1, 0]
    assert "page 1: the page is empty; it is left out" in ran.err


def test_a_trained_profile_takes_its_blank_along(run, write, small):
    save("a.tif", *[front("ANNA"), front("MARK", turn=-1)] * 5)
    write("truth.csv", "id,name\n" + "".join(f"a#{n + 1},{'MARK' if n % 2 else 'ANNA'}\n" for n in range(10)))
    assert run("train", "a.tif", "-p", small, "--truth", "truth.csv", "-o", "mine").code == 0
    Path("blank.png").unlink()
    (row,) = run("correct", save("b.png", front("MARK")), "-p", "mine").rows
    assert list(row.values())[:4] == ["b", "MARK", "40721", "yes"]


def test_review_shows_the_box_as_it_is_on_the_paper_and_exports_its_place(run, small, sit):  # noqa: F811
    save("a.pdf", front("ANNA"), front("MARK", turn=180, city="Street"))
    run("correct", "a.pdf", "-p", small, "--max-error", "40%", "-o", "results.jsonl")
    reviewer = sit()
    assert (reviewer.item["place"], reviewer.item["warning"]) == ("a.pdf, page 2", None)
    served = reviewer.client.get(f"/pictures/{reviewer.item['id']}?review={reviewer.item['review']}")
    picture = Image.open(io.BytesIO(served.content))
    sides = {"name": (640, 60), "code": (220, 56), "renewal": (30, 30)}[reviewer.item["field"]]
    assert picture.width / picture.height == pytest.approx((sides[0] + 0.7 * sides[1]) / (1.7 * sides[1]), rel=0.05)
    assert np.asarray(picture).min() < 128
    before = json.loads(Path("results.jsonl").read_text().splitlines()[1])["fields"]["name"]
    assert run("review", "results.jsonl", "--to", "jsonl").lines[1]["fields"]["name"] == before


def test_a_pdf_without_a_template_says_what_it_needs(run, write):
    ran = run("correct", write("a.pdf", pdf("")), "-p", "forms")
    assert (ran.code, "need a profile with a template" in ran.err) == (2, True)
