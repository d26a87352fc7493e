"""Cloud responses that are cut short, partly failed, failed, or of a shape that is not read."""

import json

import pytest
from support.engine_files import fields, opened
from support.engine_samples import AZURE, TEXTRACT, VISION, block

from ocrctl import InputError

BLOCKS = TEXTRACT["Blocks"]
RESULT = AZURE["analyzeResult"]
TIMES = {"createdDateTime": "2024-01-01T00:00:00Z", "lastUpdatedDateTime": "2024-01-01T00:00:01Z"}


def pages(count):
    return {"DocumentMetadata": {"Pages": count}}


@pytest.mark.parametrize(
    ("module", "content", "message"),
    [
        ("textract", TEXTRACT | pages(2) | {"NextToken": "t"}, "cut short: it ends with a NextToken"),
        ("textract", {"blocks": BLOCKS, "next_token": "t"}, "cut short"),
        ("textract", [{"Blocks": BLOCKS[:2], "NextToken": "t"}, {"Blocks": BLOCKS[2:4], "NextToken": "u"}], "cut"),
        ("textract", {"Blocks": BLOCKS[:-1]}, "cut short: the blocks of some form fields are missing"),
        ("textract", {"Blocks": [block("QUERY", "q", ANSWER="gone")]}, "cut short"),
        ("textract", [TEXTRACT, {"__type": "ThrottlingException", "Message": "Slow down"}], "no result: Slow down"),
        ("textract", [TEXTRACT, {"Error": {"Code": "AccessDenied"}}], "no result: error AccessDenied"),
        ("textract", {"JobStatus": "SUCCEEDED", "Summary": {"DocumentGroups": []}}, "no blocks or documents"),
        ("textract", {"Blocks": [block("WORD", "w", "alone")]}, "under 'Blocks.Text', a shape"),
        ("textract", {"JobStatus": "SUCCEEDED", "Results": [{"New": {"Text": "a"}}]}, "under 'Results.New.Text'"),
        ("google_vision", {"responses": [{"error": {"code": 14}}]}, "no result: error 14"),
        ("google_vision", {"responses": [VISION, {"error": {"code": 4}, "context": {"pageNumber": 2}}]}, "page 2"),
        ("google_vision", {"responses": [{"labelAnnotations": [{"description": "Paper"}]}]}, "labelAnnotations"),
        ("azure", {"status": "running"} | TIMES, "its status is running"),
        ("azure", {"status": "succeeded"} | TIMES, "no pages, text or fields"),
        ("azure", [AZURE, {"error": {"code": "429"}}], "no result: error 429"),
        ("azure", {"analyzeResult": {"pages": [{"tiles": [{"content": "a"}]}]}}, "under 'pages.tiles.content'"),
    ],
)
def test_a_response_is_refused(module, content, message):
    with pytest.raises(InputError, match=f"^scan: .*{message}"):
        opened(module, content)


@pytest.mark.parametrize(
    ("module", "content", "message"),
    [
        ("textract", TEXTRACT | pages(3) | {"Warnings": [{"ErrorCode": "BAD", "Pages": [2, 3]}]}, "pages 2, 3: BAD"),
        ("textract", TEXTRACT | {"JobStatus": "PARTIAL_SUCCESS"}, "failed on part of the document"),
        ("textract", TEXTRACT | pages(3), "holds 1 of the document's 3 pages"),
        ("textract", TEXTRACT | pages(1) | {"NextToken": "t"}, "may be cut short"),
        ("textract", {"Blocks": [*BLOCKS, block("PAGE", "q", CHILD="gone")]}, "blocks that it lacks"),
        ("google_vision", {"responses": [{"responses": [VISION] * 5, "totalPages": 8}]}, "5 of the document's 8"),
        ("google_vision", VISION | {"error": {"message": "Timed\x1b out."}}, "part of the document: Timed out."),
        ("azure", RESULT | {"errors": [{"message": "Page 2 is too large."}]}, "Page 2 is too large."),
        ("azure", RESULT | {"warnings": [{"message": "Skipped", "target": "page 4"}]}, "Skipped (page 4)"),
        ("azure", AZURE | {"status": "partiallySucceeded"}, "partiallySucceeded"),
    ],
)
def test_a_partial_response_is_read_with_a_warning(module, content, message, caplog):
    assert opened(module, content).passage.text
    (warning,) = caplog.messages
    assert warning.startswith("scan: ")
    assert message in warning


@pytest.mark.parametrize(
    ("module", "content"),
    [
        ("textract", [pages(1) | {"Blocks": BLOCKS[:3], "NextToken": "t"}, pages(1) | {"Blocks": BLOCKS[3:]}]),
        ("textract", {"Blocks": BLOCKS[:2]}),
        ("textract", TEXTRACT | {"JobStatus": "succeeded "}),
        ("textract", pages(1) | {"Blocks": [block("PAGE", "blank")]}),
        ("google_vision", [{"responses": [VISION], "totalPages": 2}] * 2),
        ("google_vision", {"responses": [{"error": {"code": 0, "message": ""}}]}),
        ("azure", {"analyzeResult": {"content": "", "pages": [{"pageNumber": 1}], "warnings": []}}),
    ],
)
def test_a_whole_response_or_a_blank_page_gets_no_warning(module, content, caplog):
    opened(module, content)
    assert not caplog.messages


def test_vision_pages_without_symbols_give_way_to_the_plain_text():
    content = {"fullTextAnnotation": {"pages": [{"blocks": [{"blockType": "TEXT"}]}], "text": "kept"}}
    assert opened("google_vision", content).passage.text == "kept"


def test_lending_results_are_read():
    lending = [
        {"Type": "PAYEE", "ValueDetections": [{"Text": "Ana"}, {"Text": "Mir"}]},
        {"Type": "OTHER", "KeyDetection": {"Text": "Paid:"}, "ValueDetections": [{"SelectionStatus": "SELECTED"}]},
        {"Type": "MEMO"},
    ]
    expense = {"SummaryFields": [{"Type": {"Text": "TOTAL"}, "ValueDetection": {"Text": "4"}}], "Blocks": BLOCKS[:5]}
    extractions = [{"LendingDocument": {"LendingFields": lending}}, {"ExpenseDocument": expense}]
    document = opened("textract", {"JobStatus": "SUCCEEDED", "Results": [{"Page": 1, "Extractions": extractions}]})
    assert fields(document) == {"PAYEE": "Ana", "PAYEE 2": "Mir", "Paid": "selected", "MEMO": "", "TOTAL": "4"}
    assert document.passage.text == "Name: Ana Mir"


@pytest.mark.parametrize(
    "failed",
    [
        {"status": "failed"} | TIMES | {"error": {"code": "InvalidContent", "message": "No luck"}},
        {"error": {"code": "InvalidRequest", "message": "No luck"}},
        {"error": {"code": 403, "message": "No luck"}},
        {"responses": [{"error": {"code": 3, "message": "No luck"}}]},
        {"responses": [{"inputConfig": {"mimeType": "application/pdf"}, "error": {"code": 3, "message": "No luck"}}]},
        {"__type": "BadDocumentException", "Message": "No luck"},
        {"job_status": "FAILED", "status_message": "No luck"},
    ],
)
def test_a_failure_in_a_folder_is_not_passed_over(run, write, tmp_path, failed):
    (tmp_path / "in").mkdir()
    write("in/good.json", json.dumps(TEXTRACT))
    write("in/bad.json", json.dumps(failed))
    ran = run("correct", "in", "--profile", "forms", "--field", "digits", "--jobs", "1")
    assert ran.code == 1
    assert "bad.json: the service gave no result: No luck" in ran.err
