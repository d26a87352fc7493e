import unicodedata

import pytest

import ocrctl
from ocrctl.plugins.postprocessors import replace


def revised(text, **options):
    changes = replace.build(replace.Options(**options)).revise(ocrctl.Passage(text), None)
    return ocrctl.apply_changes(text, changes)


def profile(**options):
    return ocrctl.load_profile("forms", {"fields.text.postprocessors": [{"use": "replace", **options}]})


def test_words_are_replaced_whole_and_by_their_case():
    assert revised('"ei  rey", Ei seis ei.', words={"ei": "el"}) == '"el  rey", Ei seis el.'


@pytest.mark.parametrize("text", ["ei-\nther", "rel-\r\n  ei", "a.org/ei", "ei@a.org", "ei's", "ei_2", "ei\u0301"])
def test_a_part_of_a_word_is_no_word(text):
    assert revised(text, words={"ei": "el"}) == text


def test_the_longest_wins_and_nothing_is_replaced_twice():
    assert revised("a b a c 1?", words={"a": "c", "a b": "a", "c": "", "1?": "1°"}) == "a c  1°"


def test_strings_are_replaced_anywhere_but_in_a_listed_word():
    assert revised("ſeaſon ſ^ ſo", strings={"ſ": "s", "^": ""}, words={"ſo": "ſo"}) == "season s ſo"


def test_decomposed_accents_match():
    assert revised(unicodedata.normalize("NFD", "cié Roma"), words={"cié": "de"}) == "de Roma"


@pytest.mark.parametrize("table", ["read,written\nLev,Ley\n", "read, written\nLev, Ley\n", "Read\tWritten\nLev\tLey"])
def test_a_field_takes_a_table(write, table):
    result = profile(path=write("t.csv", table), confidence=0.5).correct("text", "Lev 19")
    assert (result.value, result.confidence) == ("Ley 19", pytest.approx(0.5, abs=0.01))


def test_candidates_that_become_one_add_up():
    candidates = [ocrctl.Candidate("al", 0.4), ocrctl.Candidate("ei", 0.3), ocrctl.Candidate("el", 0.2)]
    replacer = replace.build(replace.Options(words={"ei": "el"}, confidence=1))
    assert replacer(None, candidates, None) == [("el", 0.5, None), ("al", 0.4, None)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "nothing to replace"),
        ({"words": {"l": 1}}, "put quotes around what replaces 'l'"),
        ({"strings": {"": "a"}}, "cannot be empty"),
        ({"strings": {"-\n": ""}}, "line break"),
    ],
)
def test_wrong_options_are_named(options, message):
    with pytest.raises(ocrctl.ProfileError, match=message):
        profile(**options)


@pytest.mark.parametrize(
    ("table", "message"),
    [("a,b\n", "'read' and 'written'"), ("read,written\n", "no substitutions"), ("read,written\na,b\n,c\n", "line 3")],
)
def test_a_wrong_table_is_named(write, table, message):
    with pytest.raises(ocrctl.ProfileError, match=message):
        profile(path=write("t.csv", table)).correct("text", "a")
