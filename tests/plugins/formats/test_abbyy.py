import pytest
from support.engine_files import opened, words
from support.engine_samples import SAMPLES, abbyy, abbyy_characters


def test_text_and_confidence():
    document = opened("abbyy", SAMPLES["abbyy"])
    assert (document.passage.text, document.rewrite) == ("Tbe govern-\nment", None)
    assert words(document)["Tbe"].confidence == pytest.approx(0.8)


def test_an_export_without_characters():
    assert opened("abbyy", abbyy("plain text")).passage.text == "plain text"


def test_an_emptied_character_is_a_space_and_a_suspicious_one_is_doubted():
    line = abbyy_characters(["a", ""], 'charConfidence="255"') + abbyy_characters("b", 'suspicious="1"')
    document = opened("abbyy", abbyy(line))
    assert document.passage.text == "a b"
    assert {text: word.confidence for text, word in words(document).items()} == {"b": 0.5}


def test_variants_are_rivals_and_not_text():
    spelled = f"<variantText>he{abbyy_characters('he')}</variantText>"
    word = f"<wordRecVariants><wordRecVariant>{spelled}</wordRecVariant></wordRecVariants>"
    variants = '<charRecVariants><charRecVariant charConfidence="20">h</charRecVariant></charRecVariants>'
    found = words(opened("abbyy", abbyy(word + abbyy_characters([f"\n{variants}b", "e"]))))
    assert [text for text, _ in found["be"].rivals] == ["he"]
    assert found["be"].alternatives[0] == [("b", pytest.approx(0.8)), ("h", pytest.approx(0.2))]
