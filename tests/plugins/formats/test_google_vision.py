import pytest
from support.engine_files import opened, respelled, snake, words
from support.engine_samples import VISION, vision

from ocrctl import InputError

NUMBERED = vision(("Well", 0), (",", 1), ("govern", 4), ("ment", 3), ("met", 5))


@pytest.mark.parametrize(
    "content",
    [
        VISION,
        [VISION],
        {"responses": [VISION]},
        {"responses": [{"responses": [VISION]}]},
        respelled(NUMBERED, lambda key: "type_" if key == "type" else snake(key)),
    ],
)
def test_the_shapes_of_a_response(content):
    document = opened("google_vision", content)
    assert document.passage.text == "Well, govern-\nment\nmet"
    assert words(document)["Well,"].confidence == 0.8


def test_pages_keep_their_numbers_and_may_be_blank():
    document = opened("google_vision", {"responses": [{}, VISION, VISION | {"context": {"pageNumber": 21}}]})
    assert [document.place(0), document.place(25)] == ["page 2, line 1", "page 21, line 1"]


def test_text_annotations_alone():
    content = {"textAnnotations": [{"description": "two\nlines\n"}, {"description": "two"}]}
    assert opened("google_vision", content).passage.text == "two\nlines"


def test_an_error_is_told():
    with pytest.raises(InputError, match="scan: the service gave no result: Bad image"):
        opened("google_vision", {"responses": [{"error": {"code": 3, "message": "Bad image."}}]})
