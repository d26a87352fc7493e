import pytest
from support.engine_files import fields, opened, respelled, snake, words
from support.engine_samples import AZURE

from ocrctl import InputError

RESULT = AZURE["analyzeResult"]
LINES = [{"text": "two words", "words": [{"text": "two", "confidence": 0.8}, {"text": "words"}]}]


@pytest.mark.parametrize(
    "content", [AZURE, [AZURE], RESULT, respelled(RESULT, lambda key: snake(key) if key[0].islower() else key)]
)
def test_versions_3_and_4(content):
    document = opened("azure", content)
    assert (document.passage.text, document.place(11)) == ("Name: Ana\n\nPaid", "page 3, line 2")
    assert words(document)["Ana"].confidence == 0.8
    expected = {"Name": "Ana", "Paid": "selected", "Name 2": "", "DueDate": "1/3/2O", "Items.1.Amount": "$4.50"}
    assert fields(document) == expected


@pytest.mark.parametrize(
    "content",
    [
        {"analyzeResult": {"readResults": [{"page": 1, "lines": LINES}]}},
        {"status": "Succeeded", "recognitionResults": [{"lines": LINES}]},
        {"recognitionResult": {"lines": LINES}},
        {"modelVersion": "2023-10-01", "readResult": {"blocks": [{"lines": LINES}]}},
        {"textAngle": 0, "regions": [{"lines": [{"words": LINES[0]["words"]}]}]},
    ],
)
def test_the_other_versions_and_services(content):
    document = opened("azure", content)
    assert (document.passage.text, words(document)["two"].confidence) == ("two words", 0.8)


def test_the_fields_of_version_2():
    result = {
        "pageResults": [{"keyValuePairs": [{"key": {"text": "To:"}, "value": {"text": "Ana"}}]}],
        "documentResults": [{"fields": {"Kind": {"valueString": "Meal"}, "Tip": None, "Count": {"valueNumber": 0}}}],
    }
    assert fields(opened("azure", {"analyzeResult": result})) == {"To": "Ana", "Kind": "Meal", "Tip": "", "Count": "0"}


def test_the_fields_of_the_python_client():
    item = {"value_type": "dictionary", "value": {"Price": {"value_type": "float", "value": 2.0, "content": "2,00"}}}
    content = {"model_id": "x", "documents": [{"fields": {"Items": {"value_type": "list", "value": [item]}}}]}
    assert fields(opened("azure", content)) == {"Items.1.Price": "2,00"}


def test_a_result_without_lines():
    content = {"modelId": "prebuilt-read", "pages": [{}], "paragraphs": [{"content": "one"}, {"content": "two"}]}
    assert opened("azure", content).passage.text == "one\n\ntwo"


def test_a_failure_is_told():
    with pytest.raises(InputError, match="scan: the service gave no result: The file is corrupt"):
        opened("azure", {"status": "failed", "error": {"message": "The file is corrupt."}})


@pytest.mark.parametrize(
    ("field", "expected"),
    [
        ({"type": "object", "content": "A<<B", "valueObject": {"Last": {"content": "A"}}}, {"": "A<<B", ".Last": "A"}),
        ({"type": "array", "content": "a b", "valueArray": [{"valueString": "a"}]}, {"": "a b", ".1": "a"}),
        ({"type": "array", "valueArray": []}, {"": ""}),
        ({"type": "currency", "content": "$1O", "valueCurrency": {"amount": 10}}, {"": "$1O"}),
        ({"type": "currency", "valueCurrency": {"amount": 0, "currencyCode": "EUR"}}, {"": "0 EUR"}),
        ({"value_type": "currency", "value": {"amount": 4.5, "symbol": "$", "code": "USD"}}, {"": "$4.5"}),
        ({"valueAddress": {"city": "Ely", "road": "Elm St", "streetAddress": "1 Elm St"}}, {"": "1 Elm St Ely"}),
        ({"valueAddress": {"postalCode": "89301", "road": "Elm St", "houseNumber": "1"}}, {"": "1 Elm St 89301"}),
        ({"valueSelectionGroup": ["A", "C"], "content": ":selected: :unselected: :selected:"}, {"": "A, C"}),
        ({"type": "selectionGroup", "valueSelectionGroup": [], "content": ":unselected:"}, {"": ""}),
        ({"type": "selectionMark", "valueSelectionMark": "selected", "content": "X"}, {"": "selected"}),
        ({"type": "signature", "valueSignature": "unsigned"}, {"": "unsigned"}),
        ({"type": "boolean", "valueBoolean": False}, {"": "False"}),
        ({"type": "country", "valueCountry": "ESP"}, {"": "ESP"}),
        ({"kind": "array", "values": [{"kind": "object", "properties": {"N": {"value": 2}}}]}, {".1.N": "2"}),
        ({"value_type": "float", "value_data": {"text": "2,O0"}, "value": 2.0}, {"": "2,O0"}),
        ("bare", {"": "bare"}),
    ],
)
def test_every_kind_of_field_value(field, expected):
    found = fields(opened("azure", {"modelId": "x", "documents": [{"fields": {"F": field}}]}))
    assert found == {f"F{key}": value for key, value in expected.items()}


def test_a_form_of_the_python_client_for_version_2():
    field = {"label_data": {"text": "To:"}, "value_data": {"text": "Ana"}}
    document = opened("azure", [{"form_type": "form-0", "fields": {"field-0": field}, "pages": [{"lines": LINES}]}])
    assert (fields(document), document.passage.text) == ({"To": "Ana"}, "two words")
