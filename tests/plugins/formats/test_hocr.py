import pytest
from support.engine_files import find, opened, rewritten, words
from support.engine_samples import HOCR, choices, hocr, hocr_word


def test_text_confidence_and_place():
    document = opened("hocr", HOCR)
    assert document.passage.text == "Tbe rnill ofthe govern-\nrnent com mittee\na café with no words marked"
    assert words(document)["Tbe"].confidence == 0.61
    assert document.place(document.passage.text.index("com")) == "page 1, line 2, w6"
    assert document.place(document.passage.text.index("café")) == "page 1, line 3, l3"


def test_choices_are_aligned_and_rescaled():
    """The first slot is the space's, one score is 0, and no slot sums to 1."""
    slots = words(opened("hocr", HOCR))["Tbe"].alternatives
    assert [[text for text, _ in slot] for slot in slots] == [["T", "I"], ["b", "h"], ["e"]]
    assert all(sum(p for _, p in slot) == pytest.approx(1) and all(p > 0 for _, p in slot) for slot in slots)


def test_the_character_leads_its_slot_even_if_slots_are_missing_or_all_zero():
    inside = "cat" + choices("a", ("o", 70), ("a", 20)) + choices("b", ("t", 0), ("l", 0))
    slots = words(opened("hocr", hocr(hocr_word("w", inside))))["cat"].alternatives
    assert [[text for text, _ in slot] for slot in slots] == [["c"], ["a", "o"], ["t", "l"]]
    assert slots[2] == [("t", 0.5), ("l", 0.5)]


def test_choices_by_time_step():
    steps = choices("a", ("", 99)) + choices("b", ("a", 30), ("o", 20)) + choices("c", ("a", 60), ("", 40))
    content = hocr(hocr_word("w", f"a<span class='ocr_symbol'>{steps.replace('lstm_choices_', 'timestep')}</span>"))
    assert words(opened("hocr", content))["a"].alternatives == [
        [("a", pytest.approx(0.75)), ("o", pytest.approx(0.25))]
    ]
    assert "".join(find(rewritten("hocr", content, ("a", "e")), "w").itertext()).split() == ["e", "e"]


def test_rivals_of_a_word():
    inside = "<span class='alternatives'><ins title='nlp 0.5'>UTAR</ins><del title='nlp 1.5'>UTAH</del></span>"
    content = hocr(hocr_word("w", inside))
    assert words(opened("hocr", content))["UTAR"].rivals == [("UTAH", pytest.approx(0.269, abs=0.001))]
    assert rewritten("hocr", content, ("UTAR", "STAR")) == content.replace("UTAR", "STAR")


def test_characters_and_choices_follow_the_word():
    word = find(rewritten("hocr", HOCR, ("rnill", "mill")), "w2")
    assert [each.text for each in word[::2]] == [each[0].text for each in word[1::2]] == list("mill")
    assert word[0].get("title") == "x_bboxes 40 0 59 20; x_conf 90"
    assert [len(each) for each in word[1::2]] == [1, 2, 2, 2]


def test_a_split_takes_the_boxes_of_the_characters():
    result = rewritten("hocr", HOCR, ("ofthe", "of the"))
    assert [find(result, name).get("title") for name in ("w3", "w3_2")] == ["bbox 100 0 119 20", "bbox 120 0 149 20"]


def test_a_split_of_right_to_left_text_starts_at_the_right():
    result = rewritten("hocr", hocr(hocr_word("w", "אבגדה")), ("אב", "אב "))
    assert find(result, "w").get("title") == "bbox 30 0 50 20"
    assert "</span> <span" in result


def test_a_join_covers_both_words():
    result = rewritten("hocr", HOCR, ("com mittee", "committee"))
    assert find(result, "w6").get("title") == "bbox 60 30 150 52"
    assert "w7" not in result


def test_a_deletion_leaves_the_neighbours_alone():
    assert rewritten("hocr", HOCR, ("com ", "")) == HOCR.replace(" " + hocr_word("w6", "com", "bbox 60 30 90 50"), "")


def test_styles_spacing_and_soft_hyphens_stay():
    result = rewritten("hocr", HOCR, ("govern-\nrnent", "Govern-\nment"), ("words", "word"))
    assert "<em>Govern\xad</em>" in result
    assert "<strong>m</strong>ent" in result
    assert "a café  with <i>no word</i> marked" in result


def test_a_hyphen_outside_its_word():
    content = hocr(hocr_word("a", "gouern") + "&shy;", hocr_word("b", "ment"))
    assert rewritten("hocr", content, ("gouern-", "govern-")) == content.replace("gouern", "govern")
    assert rewritten("hocr", content, ("-", "")) == content.replace("&shy;", "")


def test_lists_in_a_title_stay_in_step():
    content = hocr(hocr_word("w", "rne", "bbox 0 0 30 9; x_bboxes 0 0 9 9 10 0 19 9 20 0 30 9; x_confs 10 20 30"))
    assert "'bbox 0 0 30 9; x_bboxes 0 0 19 9 20 0 30 9; x_confs 90 30'" in rewritten("hocr", content, ("rn", "m"))


def test_html_that_is_not_xml():
    content = (
        "<!doctype html><META charset=utf-8><DIV CLASS=ocr_page><P class=ocr_par>tbe&nbsp;end<BR>R&D</b><P>next</DIV>"
    )
    assert opened("hocr", content).passage.text == "tbe end\nR&D\n\nnext"
    assert rewritten("hocr", content, ("next", "text")) == content.replace("next", "text")


def test_pages_are_parted_by_a_blank_line():
    document = opened("hocr", hocr("one") + hocr("two"))
    assert (document.passage.text, document.place(5)) == ("one\n\ntwo", "page 2, line 1, l1")


@pytest.mark.parametrize(("sign", "escaped"), [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;")])
def test_the_unescaped_choices_of_tesseract_4(sign, escaped):
    choice = f"<span class='ocr_glyph' id='choice_1_1_1' title='x_confs 90'>{sign}</span>"
    word = f"<span class='ocrx_word'>{escaped}<span class='ocrx_cinfo' id='timestep_1_1_1'>{choice}</span></span>"
    content = f"<span class='ocr_line'>{word} <span class='ocrx_word'>tbe</span></span>"
    assert opened("hocr", content).passage.text == f"{sign} tbe"
    assert rewritten("hocr", content, ("tbe", "the")) == content.replace("tbe", "the")
