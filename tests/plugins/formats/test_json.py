"""JSON, JSON Lines and bare lines."""

import json
import marshal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ocrctl import FieldResult, InputError, Layout, Result
from ocrctl.core.io.tables import json_items

ITEMS = [{"id": "7", "surname": "JOSÉ"}, {"id": "8", "zip": {"alternatives": [[["1", 0.9], ["7", 0.1]]]}}]
LINES = "".join(json.dumps(item, ensure_ascii=False) + "\n" for item in ITEMS)


@pytest.mark.parametrize("kind", ["json", "jsonl"])
@pytest.mark.parametrize(
    "content",
    [
        LINES,
        LINES.encode("utf-16"),
        LINES.encode("cp1252"),
        LINES.replace("\n", "\r"),
        LINES.replace("\n", "\r\n \r\n").replace('"id"', '"ID"'),
        json.dumps(ITEMS),
        json.dumps(ITEMS, indent=2),
        json.dumps(ITEMS)[:-1] + ",]",
        "".join(json.dumps(item, indent=2) for item in ITEMS),
    ],
)
def test_every_layout_gives_the_same_records(files, content, kind):
    assert files.cells(content, kind) == ITEMS


def test_numbers_keep_their_spelling_where_they_are_corrected(files):
    [cells] = files.cells('{"id": 7, "amount": 12.50, "zip": null, "n": [1, 2.5], "big": 1e999}', "jsonl")
    assert marshal.loads(marshal.dumps(cells)) == {
        "id": "7",
        "amount": "12.50",
        "zip": None,
        "n": [1, 2.5],
        "big": "1e999",
    }


@pytest.mark.parametrize("kind", ["json", "jsonl"])
@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        ('{"name": "A" "zip": 1}', "not valid JSON"),
        ("[1, 2]", "must be a JSON object"),
        ('"a, b"', "must be a JSON object"),
        ('{"name": "A", "name": "B"}', "'name' appears twice"),
        ('{"x": NaN}', "NaN"),
        ('{"name": "\\ud800"}', "surrogate"),
        pytest.param('{"x": ' + "[" * 32 + "]" * 32 + "}", "32 levels", id="deep"),
        pytest.param('{"x": ' + "[" * 5000 + "]" * 5000 + "}", "32 levels", id="very deep"),
    ],
)
def test_a_bad_item_fails_alone_and_is_kept(files, bad, reason, kind):
    items = ['{"name": "A"}', bad, '{"name": "B"}']
    content = "\n".join(items) if kind == "jsonl" else f"[{', '.join(items)}]"
    first, second, third = files.records(content, kind)
    assert (first.error, third.cells) == (None, {"name": "B"})
    assert (second.line, second.cells) == (2, {"unparsed": bad})
    assert reason in second.error
    assert files.cells(files.convert(content, kind, to="csv"))[1]["unparsed"] == bad


def test_a_broken_line_keeps_its_id(files):
    assert files.records('{"id": "k9", "name": \n', "jsonl")[0].id == "k9"


def test_a_list_that_is_cut_short_says_so(files):
    assert files.records('[{"name": "A"}, {"name": "B', "json")[1].cells == {"unparsed": '{"name": "B'}
    assert "cut short" in files.records('[{"name": "A"},', "json")[1].error


def test_text_that_is_not_json_is_refused(files):
    with pytest.raises(InputError, match=r"line 2 starts with 'i'.*--from"):
        files.open("\nid,name\n", "jsonl")


TEXTS = st.text('a"\\[]{},\né😀', max_size=5)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | TEXTS,
    lambda values: st.lists(values, max_size=3) | st.dictionaries(TEXTS, values, max_size=3),
    max_leaves=5,
)


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(st.lists(st.dictionaries(TEXTS, VALUES, max_size=3), max_size=4), st.integers(2, 20))
def test_a_list_reads_the_same_in_pieces_of_any_size(files, items, size):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(json_items, "_CHUNK", size)
        assert files.cells(json.dumps(items), "json") == items


def test_results_are_valid_json(files):
    result = Result("1", {"name": FieldResult("É\u2028", "É", 0.5, "review", "unsure")}, {"x": 1}, {})
    layout = Layout(["name", "x"], ["name"])
    assert json.loads(files.write([result] * 2, layout, "json")) == [result.as_json()] * 2
    assert json.loads(files.write([], layout, "json")) == []
    result.extra["x"] = float("nan")
    [line] = files.write([result], layout, "jsonl").decode().splitlines()
    assert json.loads(line)["extra"] == {"x": None}


def test_bare_lines_answer_line_for_line(files):
    content = b'DOE, JO\r\n\r\n"A\r\n'
    assert files.cells(content, "lines", field="name") == [{"name": "DOE, JO"}, {"name": ""}, {"name": '"A'}]
    assert files.convert(content, "lines", field="name") == content


def test_bare_lines_need_exactly_one_field(files):
    with pytest.raises(InputError, match="--field"):
        files.open("A\n", "lines")
    with pytest.raises(InputError, match="--to csv"):
        files.convert("name,zip\nA,1\n", to="lines")
