import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ocrctl

CYRILLIC_O, CYRILLIC_A, GREEK_A = "\u041e", "\u0430", "\u0391"


@pytest.fixture(scope="module")
def forms():
    return ocrctl.load_profile("forms")


@pytest.mark.parametrize(
    ("field", "read", "value"),
    [
        ("zip", f"9021{CYRILLIC_O}", "90210"),
        ("digits", f"4{CYRILLIC_O}7", "407"),
        ("surname", f"G{CYRILLIC_A}rcia", "Garcia"),
        ("surname", f"{GREEK_A}NDERSON", "ANDERSON"),
        ("state", "\u0421\u0410", "CA"),
        ("surname", "StrauB", "Strauß"),
        ("surname", "WeiB", "Weiß"),
        ("surname", "MeiBner", "Meißner"),
        ("surname", "lbrahim", "Ibrahim"),
        ("surname", "Mclntyre", "McIntyre"),
        ("surname", "Maclntyre", "MacIntyre"),
        ("surname", "Smith-lbarra", "Smith-Ibarra"),
        ("surname", "Smlth", "Smith"),
        ("surname", "Maclas", "Macias"),
    ],
)
def test_a_lookalike_becomes_the_letter_that_it_stands_for(forms, field, read, value):
    result = forms.correct(field, read)
    assert (result.read, result.value) == (read, value)


@pytest.mark.parametrize("name", ["Иванов", "ВЕРА", "Παππάς", "ΖΑΝΕ", "DeBoer", "LaBar", "MacBride", "lopez"])
def test_a_name_that_only_resembles_a_misreading_stays(forms, name):
    assert forms.correct("surname", name).value == name


def test_homoglyphs_among_alternatives_are_folded(forms):
    slots = [[[char, 1.0]] for char in f"9021{CYRILLIC_O}"]
    assert forms.correct("zip", {"alternatives": slots}).value == "90210"


def test_a_constraint_in_cyrillic_keeps_its_letters():
    pattern = {"use": "pattern", "regex": f"[{CYRILLIC_O}\u0412]\\d{{3}}"}
    profile = ocrctl.load_profile("forms", {"fields.plate.constraint": pattern})
    assert profile.correct("plate", f"{CYRILLIC_O}123").value == f"{CYRILLIC_O}123"


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.text("абвгдежиклмнопрстуя", min_size=3, max_size=9))
def test_cyrillic_words_stay(forms, word):
    assert forms.correct("surname", word.title()).value == word.title()
