import logging
import random
import unicodedata
from functools import cache

import pytest

import ocrctl

CLEAN = (
    "The committee met in the town hall on Monday, and the chairman read the report of the past year. "
    "He said that the new bridge over the river had been opened, and that the roads were in a better state than ever. "
    "Several of the members spoke in favour of the plan, and the meeting then came to an end.\n"
)
FRENCH = "Le conseil municipal de la ville est réuni dans la salle des fêtes pour examiner le budget de cette année.\n"


@cache
def profile(language="en"):
    return ocrctl.load_profile("text", {"language": language})


def corrected(text, language="en"):
    return profile(language).correct("text", text).value


@pytest.mark.parametrize(
    ("read", "right"),
    [
        ('"Tbe  HOUSF," she said.', '"The  HOUSE," she said.'),
        ("the gov&rnment said", "the government said"),
        ("a rnodern building", "a modern building"),
        ("in the begmning", "in the beginning"),
        ("the com mittee met ofthe", "the committee met of the"),
        ("the\xa0com\xa0mittee\xa0met", "the\xa0committee\xa0met"),
        ("govern-\nrnent", "govern-\nment"),
        ("the govern-\r\n  rnent\tsaid", "the govern-\r\n  ment\tsaid"),
        ("He left. GThe door shut.", "He left. The door shut."),
        ("at the end ot the day", "at the end of the day"),
        ("one of tho most important", "one of the most important"),
    ],
)
def test_errors_are_mended_and_the_rest_is_kept(read, right):
    assert corrected(read) == right


@pytest.mark.parametrize(
    "text",
    [
        "Signed by Venkataraman Oyelaran-Whitcombe.",
        "Ref. kt7731-B, open 24/7, see example.org/a_b, $1,204.50",
        "Mr. H R Curlewis and Mr J W Abigail come at 3.30 p.m. to-morrow for the week-end.",
        "The Admiralty have order'd that thoſe Perſons be preſent.",
        "A well-\nknown man and\nI went home.",
        "He came tip-toeing along.",
        "... --- !!! 1234",
        "\x00\ud800 the <stop> \U0001f600",
        CLEAN,
    ],
    ids=ascii,
)
def test_right_text_is_unchanged(text):
    assert corrected(text) == text


@pytest.mark.parametrize(
    ("language", "read", "right"),
    [
        ("es", "la sanción fue leve", "la sanción fue leve"),
        ("es", "el gobiemo de la repúbllca", "el gobierno de la república"),
        ("fr", "les pou-voirs de l'assemblêe, dit-il", "les pouvoirs de l'assemblée, dit-il"),
        ("fr-CA", "aujourd’hui l’hommc est là", "aujourd’hui l’homme est là"),
        ("tr", "bu bir hükümct kararı", "bu bir hükümet kararı"),
    ],
)
def test_other_languages(language, read, right):
    assert corrected(read, language) == right


def test_decomposed_accents_give_the_same_result_in_their_own_form():
    read, right = "JOSÉ vive en la repúbllca", "JOSÉ vive en la república"
    assert corrected(read, "es") == right
    assert corrected(unicodedata.normalize("NFD", read), "es") == unicodedata.normalize("NFD", right)


def test_another_language_is_left_alone_with_a_warning(run, write):
    write("pages/a.txt", FRENCH)
    write("pages/b.txt", f"{CLEAN}Tbe end.\n\n{FRENCH}")
    ran = run("correct", "pages", "--profile", "text", "--to", "jsonl")
    french, mixed = (line["fields"]["text"] for line in ran.lines)
    assert (french["value"], french["status"]) == (FRENCH, "review")
    assert "'fr'" in french["changes"][0]["reason"]
    assert mixed["value"] == f"{CLEAN}The end.\n\n{FRENCH}"
    assert ran.err.count("language=fr") == 1


def test_badly_read_text_is_not_taken_for_another_language(caplog):
    with caplog.at_level(logging.WARNING, "ocrctl"):
        value = corrected("Tho annual picnic giveu to tho childron ot tho schools was hold ut the beach on Friday.")
    assert "given to the children of the schools" in value
    assert not caplog.records


def test_a_name_is_learned_from_the_text_at_hand():
    last = "The horse of Mr. Quarmbridgc won."
    assert "Quarmbridge" not in corrected(last)
    text = "Mr. Quarmbridge came. We met Mr. Quarmbridge at noon, and Mrs. Quarmbridge later. " + last
    assert corrected(text).count("Quarmbridge") == 4


def test_a_long_text_is_corrected_across_its_pieces():
    read = CLEAN.replace("bridge", "bri-\ndgc").replace("The comm", "Tbe comm")
    assert corrected(read * 150) == CLEAN.replace("bridge", "bri-\ndge") * 150


def test_any_bytes_outside_the_changes_survive():
    rng = random.Random(0)
    pieces = [
        *CLEAN.split(),
        "tbe",
        "l'",
        "I",
        "é",
        "e\u0301",
        "ſ",
        "İ",
        "ß",
        "x" * 90,
        "7",
        *" " * 30,
        *"\n\r\t-'’&«.\u00ad" * 3,
    ]
    for _ in range(60):
        text = "".join(rng.choices(pieces, k=rng.randrange(1, 60)))
        result = profile().correct("text", text)
        assert result.status != "error", ascii(text)
        assert result.value.count("\n") == text.count("\n")
        assert all(any(map(str.isalnum, change.before)) or change.reason for change in result.changes), ascii(text)


def test_a_constraint_without_words_is_refused():
    result = ocrctl.load_profile("text", {"fields.text.constraint": "any"}).correct("text", "tbe")
    assert (result.status, result.value) == ("error", "tbe")
    assert "needs a constraint that lists words" in result.reason


def test_old_spanish_keeps_its_spelling_and_gets_back_its_long_s(write, tmp_path):
    old = "Quando llegò à la ciudad, dixo assi à su muger: que no era {} de tanta execucion, y que {} hijos passassen."
    assert corrected(old.format("cosa", "sus"), "es") == old.format("cosa", "sus")
    habit = " Y efta es la cafa de los que fon nueftros, y fu hijo eftaba en ella defde el mifmo dia."
    profile("es").correct_files(write("old.txt", old.format("cofa", "fus") + habit), tmp_path / "out.txt")
    fixed = (tmp_path / "out.txt").read_text("utf-8")
    assert fixed.replace("f", "s") == (old.format("cosa", "sus") + habit).replace("f", "s")
    assert "nuestros" in fixed
    assert corrected("La ejecucion de la obra, dijo la mujer.", "es") == "La ejecución de la obra, dijo la mujer."
