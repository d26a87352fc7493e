import json

import pytest

import ocrctl

GOOD = "The committee met on 12/3/1901, and the mayor's report (No. kt7731-B) was read."
CORRECTABLE = "The cornmittee met on Monday, and tbe report of the mayor was read."
GARBAGE = "Tbe ^~ rnii xq ll1e ■ wcre the tlio"


@pytest.fixture
def profile(write):
    words = "the committee met on and mayor report no was read monday of"
    write("words.txt", words.replace(" ", "\n"))
    return write("p.yaml", "extends: text\nfields: {text: {constraint: {general: false, path: words.txt}}}")


@pytest.fixture
def pages(write):
    for name, text in {"a": GOOD, "b": CORRECTABLE, "c/d": GARBAGE, "e": "\n"}.items():
        write(f"pages/{name}.txt", text)


def test_each_document_is_rated(run, profile, pages):
    ran = run("triage", "pages", "-p", profile)
    header, *rows = (line.split() for line in ran.out.splitlines())
    assert header == ["file", "rating", "words", "suspect", "unknown", "alphanumeric"]
    assert {row[0]: row[1] for row in rows} == {
        "pages/a.txt": "good",
        "pages/b.txt": "correctable",
        "pages/c/d.txt": "garbage",
        "pages/e.txt": "garbage",
    }
    assert (ran.code, ran.err.splitlines()[-1]) == (0, "4 documents: 1 good, 1 correctable, 2 garbage.")


def test_json_has_the_measures(run, profile):
    ran = run("triage", "-", "-p", profile, "--json", stdin=b"the tbe, ^~ re@d")
    (rated,) = json.loads(ran.out)["documents"]
    assert (rated["words"], rated["suspect"], rated["unknown"], rated["alphanumeric"]) == (4, 0.75, 0.75, 0.5)


def test_a_short_word_must_be_common(profile, write):
    write("words.txt", "value,count\nthe,100000\ntho,1\nmayor,1\n")
    (rated,) = ocrctl.triage(write("a.txt", "tho mayor"), ocrctl.load_profile(profile))
    assert (rated.suspect, rated.unknown) == (0.5, 0)


def test_an_initial_is_not_suspect(profile, write):
    write("words.txt", "value,count\nthe,100000\nj,1\n")
    (rated,) = ocrctl.triage(write("a.txt", "J. j the tbe."), ocrctl.load_profile(profile))
    assert (rated.suspect, rated.unknown) == (0.5, 0.25)


def test_each_row_of_a_table_is_rated(run, profile, write):
    rows = [{"id": "x", "text": GOOD}, {"id": "y", "text": "Der Ausschuss tagte"}, {"id": "z"}]
    write("t.jsonl", "\n".join(map(json.dumps, rows)))
    ran = run("triage", "t.jsonl", "-p", profile)
    assert [line.split()[:3] for line in ran.out.splitlines()[1:]] == [
        ["x", "t.jsonl", "good"],
        ["y", "t.jsonl", "garbage"],
    ]
    assert (ran.code, "record z: text is missing" in ran.err, "another language" in ran.err) == (1, True, True)


def test_the_limits_can_be_moved(run, profile, pages):
    assert " good " in run("triage", "pages/b.txt", "-p", profile, "--good", "20%").out
    assert " garbage " in run("triage", "pages/b.txt", "-p", profile, "--garbage", "0.1").out


def test_a_damaged_file_fails_alone(run, profile, pages, write):
    damaged = write("pages/broken.xml", "<alto><Layout>")
    ran = run("triage", "pages", "-p", profile, "--json")
    found = json.loads(ran.out)
    assert (ran.code, len(found["documents"]), len(found["failures"])) == (1, 4, 1)
    assert "broken.xml" in ran.err
    with pytest.raises(ocrctl.InputError, match="broken"):
        list(ocrctl.triage(damaged, ocrctl.load_profile(profile)))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.txt"], "missing.txt: no such file"),
        (["pages", "--good", "most"], "--good: expected a share"),
        (["pages", "--good", "50%"], "the limit for good"),
        (["pages", "-p", "forms"], "no field of running text"),
        (["pages", "--set", "fields.text.constraint=any"], "needs a constraint with a list"),
    ],
)
def test_mistakes_are_named(run, profile, pages, arguments, message):
    ran = run("triage", "-p", profile, *arguments)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err
