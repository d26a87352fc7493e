import pytest
from hypothesis import given
from hypothesis import strategies as st

import ocrctl
from ocrctl import Candidate, Lattice
from ocrctl.plugins.postprocessors import digits_or_letters

process = digits_or_letters.build(digits_or_letters.Options())


def candidates(text):
    return process(Lattice.from_text(text), [Candidate(text, 1.0)], None)


@pytest.fixture
def correct(write):
    def run(value, chain, constraint="any"):
        write("list.txt", "BOSS\nHELLO\n")
        path = write("profile.yaml", f"fields: {{a: {{postprocessors: {chain}, constraint: {constraint}}}}}")
        return ocrctl.load_profile(path).correct("a", value)

    return run


@pytest.mark.parametrize(
    ("read", "value"),
    [
        ("R0AD 2O19", "ROAD 2019"),
        ("W1TH", "WITH"),
        ("he1lo, w0rld", "hello, world"),
        ("5mith", "Smith"),
        ("MUÑ0Z", "MUÑOZ"),
        ("l2/O3/1999", "12/03/1999"),
        ("SO 50 - ok", "SO 50 - ok"),
    ],
)
def test_each_word_becomes_one_kind(read, value):
    assert candidates(read)[0].value == value


def test_confidence_falls_when_either_kind_fits():
    assert candidates("ROAD")[0].confidence == 1
    assert candidates("R0AD")[0].confidence > 0.9
    first, second, *_ = candidates("5O")
    assert {first.value, second.value} == {"50", "SO"}
    assert first.confidence < 0.8


def test_a_word_that_neither_kind_fits_is_left_for_review():
    assert candidates("X٣K") == [Candidate("X٣K", 1.0, digits_or_letters.MIXED)]


def test_the_recognizers_rivals_outweigh_look_alikes(correct):
    slots = [[["C", 1.0]], [["0", 0.55], ["U", 0.45]], [["T", 1.0]]]
    assert correct("C0T", "[digits-or-letters]").value == "COT"
    result = correct({"alternatives": slots}, "[digits-or-letters]")
    assert (result.value, result.alternatives[0].value) == ("CUT", "COT")
    assert 0.4 < result.confidence < 0.7


@pytest.mark.parametrize("chain", ["[digits-or-letters, wfst]", "[wfst, digits-or-letters]"])
def test_it_chains_with_wfst(correct, chain):
    assert correct("HE1LO", chain, "{use: lexicon, path: list.txt}").value == "HELLO"
    assert correct("R0AD", chain).value == "ROAD"


@given(st.text("01589OISBGXolé -", min_size=1, max_size=12))
def test_it_keeps_the_length_and_invents_no_confidence(text):
    found = candidates(text)
    assert {len(each.value) for each in found} == {len(text)}
    assert sum(each.confidence for each in found) <= 1 + 1e-9
    for each in found:
        assert each.doubt or all(word.isdigit() or word.isalpha() for word in each.value.replace("-", " ").split())
