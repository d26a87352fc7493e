"""The rules by which `wfst` sends a changed value to review, and the alignment that they share."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

from ocrctl import Lattice
from ocrctl.plugins.constraints import amount, date
from ocrctl.plugins.constraints import any as any_text
from ocrctl.plugins.error_models import shapes
from ocrctl.plugins.postprocessors.wfst import meaning, rules
from ocrctl.plugins.postprocessors.wfst.alignment import Alignment

ANYTHING = any_text.build(any_text.Options())
AMOUNT, DATE = amount.build(amount.Options()), date.build(date.Options())


def align(read, value, checks_digits=False, constraint=None, rivals=()):
    """`read` is a text, or a list with the characters that the recognizer offered at each place, the best first."""
    slots = [[(char, 0.5**rank) for rank, char in enumerate(chars, 1)] for chars in read]
    constraint = replace(constraint or ANYTHING, checks_digits=checks_digits)
    field = SimpleNamespace(constraint=constraint, error_model=shapes.build(shapes.Options(same=["0O"])))
    return Alignment(Lattice.from_slots(slots), value, field, rivals)


def reason(alignment):
    return next((rule.reason for rule in rules.broken_rules(alignment)), None)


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
    assert reason(align("12K", "13")) == "a digit was guessed, and nothing can check it"
    assert reason(align("12K", "12")) == "a letter or a per cent sign was dropped from a number"
    assert reason(align("GARC1A", "GARCIA")) is None


def test_a_word_with_a_small_change_is_never_aligned():
    alignment = align("GARC1A", "GARCIA")
    assert reason(alignment) is None
    assert not {"edits", "folded_edits"} & vars(alignment).keys()


def test_a_letter_that_the_recognizer_cannot_tell_from_a_digit_offers_that_digit():
    assert align(["1", "9O"], "10").guesses == []
    assert align(["1", "9D"], "10").guesses == [("9", "0")]


@pytest.mark.parametrize(
    ("read", "value", "constraint", "applies"),
    [
        ("on 3 May 2020", "Mon 3 May 2020", DATE, True),
        ("| 2/03/2020", "12/03/2020", DATE, True),
        ("|2/03/2020", "12/03/2020", DATE, True),
        ("480.00 |", "480.00 $", AMOUNT, True),
        ("| Smith", "I Smith", None, True),
        ("|brahim", "Ibrahim", None, False),
        ("| 2/03/2020", "2/03/2020", DATE, False),
        ("l May 2020", "1 May 2020", DATE, False),
        ("Nar 12 2020", "Mar 12 2020", DATE, False),
        ([["|", "1"], *"2/03/2020"], "12/03/2020", DATE, False),
    ],
)
def test_absorbs_label(read, value, constraint, applies):
    assert rules.absorbs_label(align(read, value, constraint=constraint)) is applies


@pytest.mark.parametrize(
    ("rule", "read", "value", "applies"),
    [
        (meaning.fuses_numbers, "12.50 13.75", "125013.75", True),
        (meaning.fuses_numbers, "1, 234.50", "1,234.50", False),
        (meaning.fuses_numbers, ["1", [" ", ""], "2"], "12", False),
        (meaning.takes_unit_for_digit, "2.5B", "2.58", True),
        (meaning.takes_unit_for_digit, "S12", "512", True),
        (meaning.takes_unit_for_digit, "1.2E3", "1.233", True),
        (meaning.takes_unit_for_digit, "l2.B5", "12.85", False),
        (meaning.changes_sign, "~45.00", "45.00", True),
        (meaning.changes_sign, "10-20", "10.20", True),
        (meaning.changes_sign, "—45", "-45", False),
        (meaning.changes_sign, ["~-", "4"], "-4", False),
        (meaning.changes_currency, "Gs. 150", "Bs. 150", True),
        (meaning.changes_currency, "₱7", "7", True),
        (meaning.changes_currency, "$1O", "$10", False),
        (meaning.moves_point, "12:50", "12.50", True),
        (meaning.moves_point, "$.5", "$5", True),
        (meaning.moves_point, "l2.5O.", "12.50", False),
    ],
)
def test_changes_of_meaning(rule, read, value, applies):
    assert rule(align(read, value, constraint=AMOUNT)) is applies


def test_a_dash_is_no_sign_in_a_date():
    assert reason(align("-12/03/2020", "12/03/2020", constraint=DATE)) is None


@pytest.mark.parametrize(
    ("read", "value", "rivals", "applies"),
    [
        ("08852547R", "08852547P", ["03852547R"], True),
        ("08852547R", "08852547P", ["03352547R"], False),
        ("12400112K", "Z2400112K", [], True),
        ("123456782", "12345678Z", ["12345678A"], False),
        ([*"08852547", "RP"], "08852547P", ["03852547R"], False),
    ],
)
def test_forces_check(read, value, rivals, applies):
    assert rules.forces_check(align(read, value, rivals=rivals)) is applies
