import json
from pathlib import Path

import pytest

OPTIONS = "--profile", "forms", "--set", "fields.digits.recognizer=shades", "--jobs", "1"
DIGITS = *OPTIONS, "--field", "digits"

pytestmark = pytest.mark.usefixtures("shades")


def values(ran):
    return [(row["id"], row["digits"]) for row in ran.rows]


def test_each_image_in_a_folder_is_a_record(run, paint, write):
    names = ["b.png", "a.PNG", "c.png", "c.jpg", "box/a.png", "N\u0303.png", " d.png", "._a.png", ".old/e.png"]
    for shade, name in enumerate(names):
        paint(f"in/{name}", shade)
    write("in/Thumbs.db", "")
    Path("in/box/loop").symlink_to("..")
    ran = run("correct", "in", *DIGITS)
    assert values(ran) == list(zip([" d", "Ñ", "a", "b", "box/a", "c.jpg", "c.png"], "6510432", strict=True))
    assert (ran.code, ran.err.count("in: skipped 3 files")) == (0, 1)


@pytest.mark.parametrize(
    ("inputs", "ids"),
    [
        ("x/a.png y/b.png", ["a", "b"]),
        ("x/a.png y/a.png", ["x/a.png", "y/a.png"]),
        ("x z", ["a", "c"]),
        ("x y", ["x/a", "y/a", "y/b"]),
    ],
)
def test_ids_are_short_unless_they_would_clash(run, paint, inputs, ids):
    for name in "x/a.png", "y/a.png", "y/b.png", "z/c.png":
        paint(name, 1)
    assert [row["id"] for row in run("correct", *inputs.split(), *DIGITS).rows] == ids


def test_a_broken_image_fails_alone_and_the_source_finds_each(run, paint, write):
    write("in/a.png", "broken"), paint("in/box/b.png", 7)
    ran = run("correct", "in", *DIGITS, "--to", "jsonl")
    broken, good = (line["fields"]["digits"] for line in ran.lines)
    assert (ran.code, broken["status"], broken["value"], good["value"]) == (1, "error", "a.png", "7")
    assert [Path(line["source"]["input"]) for line in ran.lines] == [Path("in/a.png"), Path("in/box/b.png")]
    assert "a.png: not a PNG" in ran.err


def test_a_table_keeps_the_cell_of_an_image_that_failed(run, paint, write):
    paint("batch/crops/a.png", 7), write("batch/t.csv", "id,digits\n1,crops\\a.png\n2,crops/lost.png\n")
    assert values(run("correct", "batch/t.csv", *OPTIONS)) == [("1", "7"), ("2", "crops/lost.png")]


@pytest.mark.parametrize("column", ["digits", "label"])
def test_a_folder_is_evaluated_by_id(run, paint, write, column):
    paint("in/a.png", 1), paint("in/b.png", 2), write("t.csv", f"id,{column}\nb,2\na,9\n")
    ran = run("evaluate", "in", *DIGITS, "--truth", "t.csv", "--json")
    assert (ran.code, "warning" in ran.err) == (0, False)
    (slip,) = json.loads(ran.out)["fields"]["digits"]["confusions"]
    assert (slip["read"], slip["written"]) == ("1", "9")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["in", *OPTIONS], "Name the field type with --field"),
        (["in/a.png", *OPTIONS], "Name the field type with --field"),
        (["tables", *DIGITS], "tables: the folder holds no images"),
        (["in", *DIGITS, "-o", "in/a.png", "--to", "csv"], "also an input"),
    ],
)
def test_a_mistake_is_told(run, paint, write, arguments, message):
    paint("in/a.png", 1), write("tables/t.csv", "digits\n1\n")
    ran = run("correct", *arguments)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err
