import json

import pytest

import ocrctl
from ocrctl.commands.compare import strategies

FILES = "read.csv", "--profile", "profile.yaml", "--truth", "truth.csv"
LIMIT = "fields.fruit.postprocessors.levenshtein.max_distance"


def test_a_repeated_key_makes_strategies_and_the_others_apply_to_all():
    assert strategies(["p"], ["a.b=1", "c=0", "a.b=2"]) == {
        "b=1": ("p", ["a.b=1", "c=0"]),
        "b=2": ("p", ["a.b=2", "c=0"]),
    }
    assert list(strategies(["p", "q"], ["c=0"])) == ["p", "q"]
    assert list(strategies(["p", "q"], ["c=0", "c=1"])) == ["p c=0", "p c=1", "q c=0", "q c=1"]
    assert next(iter(strategies(["p"], ["f.a.n=1", "f.a.n=2", "f.b.n=1", "f.b.n=2"]))) == "a.n=1 b.n=1"
    with pytest.raises(ocrctl.ProfileError, match="given twice"):
        strategies(["p", "p"], [])


def test_a_clear_winner(run, orchard, write):
    write("read.csv", "fruit\n" + "p1um\n" * 10 + "rnelon\n" * 8 + "pear\n" * 2)
    write("truth.csv", "fruit\n" + "plum\n" * 10 + "melon\n" * 8 + "pear\n" * 2)
    report = json.loads(run("compare", *FILES, "--set", f"{LIMIT}=1", "--set", f"{LIMIT}=2", "--json").out)
    rights = {name: each["right"]["value"] for name, each in report["strategies"].items()}
    assert rights == {"no correction": 0.1, "max_distance=1": 0.6, "max_distance=2": 1.0}
    pairs = report["differences"]
    assert [(each["wins"], each["losses"], each["right"]["value"]) for each in pairs] == [
        (10, 0, 0.5),
        (18, 0, 0.9),
        (8, 0, 0.4),
    ]
    assert [each["adjusted_p_value"] for each in pairs] == pytest.approx([2 * 2**-9, 3 * 2**-17, 2**-7])
    assert report["verdict"].startswith("max_distance=2 is best: 100.0% of fields right")


def test_the_fields_of_one_record_are_one_piece_of_evidence(orchard, write):
    header = ",".join(f"fruit{number}" for number in range(10)) + "\n"
    read, truth = (write(f"{word}.csv", header + (",".join([word] * 10) + "\n") * 3) for word in ("p1um", "plum"))
    profile = ocrctl.load_profile(orchard, {"fields.fruit.aliases": ["fruit *"]})
    found = ocrctl.compare({"nearest": profile}, read, truth)
    (difference,) = found.differences
    assert (difference.right.value, difference.wins, difference.p_value, difference.winner) == (1.0, 3, 0.25, None)
    assert found.verdict == (
        "No clear difference between nearest (100.0% of fields right) and no correction (0.0%). "
        "There are too few records for any difference to be clear."
    )


def test_every_strategy_is_judged_alike_on_the_same_cells(forms, orchard, write):
    read, truth = write("a.csv", "fruit,amount\np1um,12.50\n"), write("b.csv", "fruit,amount\nplum,12.5\n")
    found = ocrctl.compare({"fruit": ocrctl.load_profile(orchard), "forms": forms}, read, truth)
    assert [each.right.value for each in found.strategies.values()] == [0.5, 1.0, 0.5]
    assert [(each.id, each.field, each.answers["forms"].value) for each in found.disagreements] == [
        ("1", "fruit", "p1um")
    ]


def test_the_page_escapes_every_value_and_needs_no_other_file(run, orchard, write, tmp_path):
    write("read.csv", "id,fruit\n<script>,<p1um\n")
    write("truth.csv", "id,fruit\n<script>,<b>&\n")
    write("<i>.yaml", "extends: profile.yaml")
    assert run("compare", "read.csv", "-p", "<i>.yaml", "--truth", "truth.csv", "--html", "page.html").code == 0
    page = (tmp_path / "page.html").read_text("utf-8")
    assert all(text in page for text in ("&lt;script&gt;", "&lt;p1um", "&lt;b&gt;&amp;", "&lt;i&gt;.yaml"))
    assert not any(text in page for text in ("<script", "<p1um", "<b>", "<i>", "src=", "href=", "url("))
    assert page.count('class="plot"') == 2


def test_the_page_never_replaces_the_truth(run, orchard, tmp_path):
    assert run("compare", *FILES, "--html", "truth.csv").code == 2
    assert (tmp_path / "truth.csv").read_text().startswith("id,Fruit")
