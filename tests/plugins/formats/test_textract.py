import json

import pytest
from support.engine_files import fields, opened, respelled, snake, words
from support.engine_samples import TEXTRACT, block

from ocrctl import InputError

BLOCKS = TEXTRACT["Blocks"]


@pytest.mark.parametrize(
    "content",
    [
        TEXTRACT,
        BLOCKS,
        {"result": TEXTRACT},
        [{"Blocks": BLOCKS[:3]}, {"Blocks": BLOCKS[3:]}],
        json.dumps({"Blocks": BLOCKS[:3]}) + "\n" + json.dumps({"Blocks": BLOCKS[3:]}),
        respelled(TEXTRACT, snake),
        respelled(TEXTRACT, lambda key: key[0].lower() + key[1:]),
    ],
)
def test_the_shapes_of_a_response(content):
    document = opened("textract", content)
    assert (document.passage.text, fields(document)) == ("Name: Ana Mir", {"Name": "Ana Mir"})
    assert (words(document)["Ana"].confidence, document.place(6)) == (0.8, "page 1, line 1, w2")


def test_pages_and_layout():
    first = [block("PAGE", "p"), block("LINE", "a", "right"), block("LINE", "b", "left")]
    first += block("LAYOUT_TEXT", "x", CHILD="b"), block("LAYOUT_TEXT", "y", CHILD="a")
    second = [block("PAGE", "q"), block("LINE", "c", "next")]
    document = opened("textract", [{"Blocks": [each | {"Page": 1} for each in page]} for page in (first, second)])
    assert (document.passage.text, document.place(14)) == ("left\n\nright\n\nnext", "page 2, line 1, c")


def test_repeated_keys_marks_and_queries():
    more = [
        block("KEY_VALUE_SET", "k2", CHILD="w1", VALUE="v2") | {"EntityTypes": ["KEY"]},
        block("KEY_VALUE_SET", "v2", CHILD="s") | {"EntityTypes": ["VALUE"]},
        block("SELECTION_ELEMENT", "s") | {"SelectionStatus": "NOT_SELECTED"},
        block("QUERY", "q1", ANSWER="r") | {"Query": {"Text": "Which name?", "Alias": "Name 2"}},
        block("QUERY_RESULT", "r", "Mir"),
        block("QUERY", "q2") | {"Query": {"Text": "When?"}},
    ]
    found = fields(opened("textract", {"Blocks": BLOCKS + more}))
    assert found == {"Name": "Ana Mir", "Name 3": "unselected", "Name 2": "Mir", "When?": ""}


def test_expenses_and_identity_documents():
    def field(kind, value, label=None):
        return {"Type": {"Text": kind}, "LabelDetection": {"Text": label}, "ValueDetection": {"Text": value}}

    vendor = field("NAME", "Acme") | {"GroupProperties": [{"Types": ["VENDOR"]}]}
    expense = {
        "SummaryFields": [field("TOTAL", "9.50", "Sum"), field("OTHER", "4", "Table:"), vendor],
        "LineItemGroups": [{"LineItems": [{"LineItemExpenseFields": [field("ITEM", "Tea")]}]}],
    }
    found = fields(opened("textract", {"ExpenseDocuments": [expense]}))
    assert found == {"TOTAL": "9.50", "Table": "4", "VENDOR.NAME": "Acme", "LineItems.1.ITEM": "Tea"}
    identity = {"IdentityDocuments": [{"IdentityDocumentFields": [field("LAST_NAME", "MIR")]}]}
    assert fields(opened("textract", identity)) == {"LAST_NAME": "MIR"}


def test_an_unfinished_job():
    with pytest.raises(InputError, match=r"scan: the service gave no result: .*IN_PROGRESS"):
        opened("textract", {"JobStatus": "IN_PROGRESS"})
