import re

import pytest
from support.engine_files import find, opened, rewritten, words
from support.engine_samples import ALTO, alto, string


def attributes(markup, name, *keys):
    return [find(markup, name).get(key) for key in keys]


def halves(first, second, whole, hyp='<HYP CONTENT="-"/>'):
    return alto(
        string("a", first, more=f' SUBS_TYPE="HypPart1" SUBS_CONTENT="{whole}"') + hyp,
        string("b", second, more=f' SUBS_TYPE="HypPart2" SUBS_CONTENT="{whole}"'),
    )


def test_a_broken_word_is_read_once():
    document = opened("alto", ALTO)
    assert document.passage.text == "Tbe rnill ofthe govern-\nrnent com mittee\ncafé"
    assert document.place(25) == "page 1, line 2, s5"


def test_confidences_and_alternatives():
    found = words(opened("alto", ALTO))
    assert (found["Tbe"].confidence, found["Tbe"].rivals) == (0.6, [("The", pytest.approx(0.2))])
    assert found["ofthe"].confidence == pytest.approx(1 - 3 / 9)
    assert found["rnill"].alternatives[0] == [("r", pytest.approx(0.75)), ("x", pytest.approx(0.25))]


@pytest.mark.parametrize("namespace", ["", ' xmlns="http://schema.ccs-gmbh.com/ALTO"'])
def test_any_namespace(namespace):
    assert opened("alto", alto(string("s", "old"), namespace=namespace)).passage.text == "old"


def test_a_prefix_is_used_for_new_elements():
    content = re.sub(r"<(/?)(?=\w)", r"<\1a:", ALTO).replace("xmlns=", "xmlns:a=")
    assert '<a:SP HPOS="120"' in rewritten("alto", content, ("ofthe", "of the"))


def test_all_three_attributes_of_a_broken_word_agree():
    assert rewritten("alto", ALTO, ("rnent", "ment")) == ALTO.replace("rnent", "ment")


@pytest.mark.parametrize(
    ("content", "whole"),
    [
        (halves("vvell", "known", "vvell-known"), "well-known"),
        (halves("(vvell", "ness,", "vvellness"), "wellness"),
        (halves("vvell-", "ness", "vvellness"), "wellness"),
        (halves("vvell", "ness", "vvellness", hyp=""), "wellness"),
        (alto(string("a", "vvell", more=' SUBS_TYPE="HypPart1" SUBS_CONTENT="vvellness"')), "wellness"),
    ],
)
def test_the_whole_word_is_joined_as_it_was(content, whole):
    assert opened("alto", content).passage.text.split("\n")[0].endswith("vvell-")
    result = rewritten("alto", content, ("vv", "w"))
    assert result == content.replace("vv", "w")
    assert f'SUBS_CONTENT="{whole}"' in result


def test_removing_the_hyphen_unmarks_both_halves():
    result = rewritten("alto", ALTO, ("-", ""))
    assert "HYP" not in result
    assert "SUBS_" not in result


def test_the_halves_of_a_broken_word_can_be_split():
    result = rewritten("alto", halves("thegovern", "mentsaid", "thegovernmentsaid"), ("the", "the "), ("said", " said"))
    assert [attributes(result, name, "SUBS_TYPE", "SUBS_CONTENT") for name in ("a", "a_2", "b", "b_2")] == [
        [None, None],
        ["HypPart1", "government"],
        ["HypPart2", "government"],
        [None, None],
    ]


def test_glyphs_and_character_scores_follow_the_word():
    word = find(rewritten("alto", ALTO, ("rnill", "mill")), "s2")
    assert word.get("CC") == "1123"
    assert [(each.get("CONTENT"), each.get("WIDTH"), len(each)) for each in word] == [
        ("m", "20", 0),
        ("i", "10", 1),
        ("l", "10", 1),
        ("l", "10", 1),
    ]


def test_a_split():
    result = rewritten("alto", ALTO, ("ofthe", "of the"))
    assert attributes(result, "s3", "CONTENT", "HPOS", "WIDTH", "CC") == ["of", "100", "20", "1 2"]
    assert attributes(result, "s3_2", "CONTENT", "HPOS", "WIDTH", "CC") == ["the", "120", "30", "3 4 5"]
    assert [glyph.get("ID") for glyph in find(result, "s3_2")] == ["g102", "g103", "g104"]
    assert find(result, "s3").getnext().tag.endswith("SP")


def test_a_join_keeps_unknown_elements():
    result = rewritten("alto", ALTO, ("com mittee", "committee"))
    assert attributes(result, "s6", "CONTENT", "HPOS", "WIDTH") == ["committee", "60", "95"]
    assert find(result, "s6")[0].text == "torn"
    assert result.count("<SP") == ALTO.count("<SP") - 1


def test_a_line_keeps_one_string():
    assert rewritten("alto", ALTO, ("café", "")) == ALTO.replace("café", "")


def test_a_string_with_a_space_stays_one():
    content = alto(string("s", "New Yerk"))
    assert rewritten("alto", content, ("Yerk", "York")) == content.replace("Yerk", "York")


def test_reading_order():
    blocks = "".join(f'<TextBlock ID="{name}"><TextLine>{string("", name)}</TextLine></TextBlock>' for name in "abc")
    order = '<ReadingOrder><OrderedGroup><ElementRef REF="c"/><ElementRef REF="a"/></OrderedGroup></ReadingOrder>'
    assert opened("alto", f"<alto>{order}<Layout><Page>{blocks}</Page></Layout></alto>").passage.text == "c\n\na\n\nb"


def test_halves_of_different_words_are_not_paired():
    content = alto(
        string("a", "gouern", more=' SUBS_TYPE="HypPart1" SUBS_CONTENT="gouernment"'),
        string("b", "between"),
        string("c", "tee", more=' SUBS_TYPE="HypPart2" SUBS_CONTENT="committee"'),
    )
    assert rewritten("alto", content, ("gouern", "govern")) == content.replace("gouern", "govern")
