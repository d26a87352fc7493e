import pytest

import ocrctl
from ocrctl.plugins.constraints import words
from ocrctl.toolkit.text.tokens import find_tokens, recase, replace_span


def entries(**options):
    return words.build(words.Options.model_construct(**options)).entries()


def test_lists_are_mixed_by_their_shares(write):
    law, names = write("law.csv", "value,count\nTort,3\nhabeas corpus,1\n"), write("names.txt", "O’Hara-Lee\n")
    mixed = entries(general=False, path=[law], shares=[0.18], names=[names])
    assert mixed == pytest.approx({"tort": 0.54, "habeas": 0.18, "corpus": 0.18, "o'hara": 0.05, "lee": 0.05})


def test_the_general_list_lacks_the_webs_misreadings():
    english = entries()
    assert max(english, key=english.get) == "the"
    assert sum(english.values()) == pytest.approx(1, abs=1e-3)
    assert not {"tbe", "tlie", "00"} & english.keys()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"language": "xx"}, "no word list for the language 'xx'. Known: ar, "),
        ({"general": False}, "give a list in 'path' or 'names'"),
        ({"shares": [0.1]}, "one number for each of the 0 lists"),
    ],
)
def test_wrong_options_are_named(options, message):
    with pytest.raises(ocrctl.ProfileError, match=message):
        ocrctl.load_profile("text", {"fields.text.constraint": {"use": "words", **options}}).correct("text", "a")


def test_tokens():
    tokens = find_tokens("l'été don't well-known gov&rn-\nment 1KG kt7731-B a@b.org")
    assert [token.text for token in tokens if not token.fixed] == ["l", "été", "don't", "well", "known", "gov&rnment"]


@pytest.mark.parametrize(
    ("read", "right"), [("mcdonaId", "mcdonald"), ("McDonaId", "McDonald"), ("MCDONAlD", "MCDONALD")]
)
def test_a_word_takes_the_case_of_its_reading(read, right):
    assert recase("mcdonald", read) == right


def test_a_word_is_replaced_around_its_line_break():
    text = "a govcrn¬\n rnent."
    assert ocrctl.apply_changes(text, replace_span(text, 2, 16, "government", 1.0)) == "a govern¬\n ment."


def test_a_letter_of_one_common_word_belongs_to_the_language():
    from ocrctl.plugins.constraints.words import _general

    assert _general("fr")["où"] > 1e-4
