import re

import pytest
from support.engine_files import opened, rewritten, words
from support.engine_samples import TSV

from ocrctl import Change, InputError


def test_text_confidence_and_place():
    document = opened("tesseract_tsv", TSV)
    assert document.passage.text == '"Tbe ofthe govern-\nrnent com mittee\n\ncafé'
    assert {text: word.confidence for text, word in words(document).items()}['"Tbe'] == 0.615
    assert "café" not in words(document)
    assert document.place(len(document.passage.text) - 1) == "page 2, line 1, word 1"


def test_splits_joins_and_deletions_renumber_the_words():
    result = rewritten("tesseract_tsv", TSV, ("ofthe", "of the"), ("rnent ", ""), ("m m", "mm"))
    assert [" ".join(row.split("\t")[5:]) for row in result.splitlines()[4:8]] == [
        "2 100 0 20 20 90 of",
        "3 120 0 30 20 90 the",
        "4 160 0 70 20 90 govern-",
        "1 60 30 90 22 90 committee",
    ]


def test_trimmed_rows_and_files_one_after_another():
    content = TSV.replace("\t\n", "\n") * 2
    assert opened("tesseract_tsv", content).passage.text.count("café") == 2


def test_a_character_that_the_code_page_lacks_makes_it_utf_8():
    document = opened("tesseract_tsv", TSV.encode("cp1252"), encoding="cp1252")
    assert document.rewrite([Change(1, 2, "Ť", 0.9)]) == TSV.replace("Tbe", "Ťbe").encode("utf-8-sig")


def test_a_damaged_row_is_named():
    with pytest.raises(InputError, match="scan: line 10 is damaged: its page_num"):
        opened("tesseract_tsv", TSV.replace("5\t2\t", "5\ttwo\t"))


def test_a_file_saved_with_quotes_keeps_them():
    content = re.sub(r"[^\t\n]+", lambda cell: '"' + cell[0].replace('"', '""') + '"', TSV)
    assert opened("tesseract_tsv", content).passage == opened("tesseract_tsv", TSV).passage
    assert rewritten("tesseract_tsv", content, ("Tbe", "The")) == content.replace("Tbe", "The")
