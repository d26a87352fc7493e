"""The rules by which `wfst` sends a changed value to review, and the alignment that they share."""

from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

from ocrctl import Lattice
from ocrctl.plugins.postprocessors.wfst import rules
from ocrctl.plugins.postprocessors.wfst.alignment import Alignment


def align(read, value, checks_digits=False):
    """`read` is a text, or a list with the characters that the recognizer offered at each place, the best first."""
    slots = [[(char, 0.5**rank) for rank, char in enumerate(chars, 1)] for chars in read]
    return Alignment(Lattice.from_slots(slots), value, SimpleNamespace(checks_digits=checks_digits))


def test_only_folded_edits_ignore_case_and_accents():
    assert align("Pena", "PEña").edits == [("e", "E"), ("n", "ñ")]
    assert align("|jose Garc1a", "JOSÉ GARCIAS").folded_edits == [("|", ""), ("1", "i"), ("", "s")]


def test_a_combining_accent_does_not_shift_the_edits():
    assert align("Jose\u0301 1", "José I").folded_edits == [("1", "i")]


@given(st.text(min_size=1), st.text())
def test_the_alignment_has_the_fewest_edits(read, value):
    assert len(align(read, value).edits) == Levenshtein.distance(read, value)


def test_an_edit_that_the_recognizer_offered_is_not_a_guess():
    alignment = align(["17", "2", ["3", ""], "4", "5"], "7246")
    assert list(filter(alignment.is_guess, alignment.edits)) == [("5", "6")]


@pytest.mark.parametrize(
    ("read", "value", "applies"),
    [
        ("12345", "12845", True),
        ("1234", "12345", True),
        ("123456", "12345", True),
        ("9O21O", "90210", False),
        ("12 345", "123 45", False),
        (["1", "2", "38"], "128", False),
        ("SM1ITH", "SMITH", False),
    ],
)
def test_guesses_digit(read, value, applies):
    assert rules.guesses_digit(align(read, value)) is applies
    assert not rules.guesses_digit(align(read, value, checks_digits=True))


@pytest.mark.parametrize(
    ("read", "value", "applies"),
    [
        ("1.2K", "1.2", True),
        ("12%", "12", True),
        ("12x50", "12.50", True),
        ("12S", "125", False),
        ("12~", "12", False),
        (["1", "2", ["K", ""]], "12", False),
        ("SMITHX", "SMITH", False),
    ],
)
def test_drops_unit(read, value, applies):
    assert rules.drops_unit(align(read, value)) is applies
    assert not rules.drops_unit(align(read, value, checks_digits=True))


@pytest.mark.parametrize(
    ("read", "value", "applies"),
    [
        ("-5", "5", True),
        (" -5 ", "5", True),
        ("2134.0", "21340", True),
        ("-5", "-5.00", False),
        ("21-34", "2134", False),
        ("2134.", "2134", False),
        ("2134", "02134", False),
    ],
)
def test_drops_sign_or_point(read, value, applies):
    assert rules.drops_sign_or_point(align(read, value)) is applies


@pytest.mark.parametrize(
    ("read", "value", "applies"),
    [
        ("Alberta", "Alabama", True),
        ("Alabxmx", "ALABAMA", False),
        ("A1484MA", "ALABAMA", False),
        ("Distrxct xf Cxlumbia", "District of Columbia", False),
        (["AR", *"lberta"], "Alabama", False),
    ],
)
def test_rewrites_letters(read, value, applies):
    assert rules.rewrites_letters(align(read, value)) is applies


def test_the_first_rule_that_applies_gives_the_reason():
    assert rules.review_reason(align("12K", "13")) == "a digit was guessed, and nothing can check it"
    assert rules.review_reason(align("12K", "12")) == "a letter or a per cent sign was dropped from a number"
    assert rules.review_reason(align("GARC1A", "GARCIA")) is None


def test_a_word_with_a_small_change_is_never_aligned():
    alignment = align("GARC1A", "GARCIA")
    assert rules.review_reason(alignment) is None
    assert not {"edits", "folded_edits"} & vars(alignment).keys()
