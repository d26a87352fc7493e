import pytest

from ocrctl import InputError, Record
from ocrctl.batch.truth import Truth
from ocrctl.profile import plan_of


@pytest.fixture
def pair(forms, write):
    def paired(text, records, name="truth.csv"):
        truth = Truth.read(plan_of(forms), str(write(name, text)))
        return [true for _, true in truth.pair(Record(cells.get("id", "1"), cells) for cells in records)]

    return paired


def test_rows_match_by_id_and_columns_by_any_spelling(pair):
    records = [{"id": each, "last_name": "x", "shoe size": "x", "memo": "x"} for each in ("007", "7")]
    assert pair("ID,Surname,Shoe_Size,other\n7,Lee ,9,a\n007,Kim,,b\n", records) == [
        {"last_name": "Kim", "shoe size": ""},
        {"last_name": "Lee", "shoe size": "9"},
    ]


def test_two_columns_of_one_field_are_never_guessed(pair):
    assert pair("date,zip\n1 May 2000,00501\n", [{"dob": "x", "due date": "x", "zip": "x"}]) == [{"zip": "00501"}]


def test_json_numbers_and_nulls_become_text(pair):
    assert pair('{"id": 1, "a": 12, "b": null}\n', [{"a": "", "b": ""}], "truth.jsonl") == [{"a": "12", "b": ""}]


@pytest.mark.parametrize(
    ("truth", "read", "message"),
    [
        ("aab", "ab", "the truth repeats 1 id ('a')"),
        ("ab", "abb", "the input repeats 1 id ('b')"),
        ("ab", "ac", "the truth lacks 1 id ('c'); the input lacks 1 id ('b')"),
        ("abcdefgh", "a", "the input lacks 7 ids ('b', 'c', 'd', 'e', 'f' and 2 more)"),
    ],
)
def test_ids_that_do_not_match_are_named(pair, truth, read, message):
    with pytest.raises(InputError) as raised:
        pair("id,zip\n" + "".join(f"{each},1\n" for each in truth), [{"id": each, "zip": "1"} for each in read])
    assert message in str(raised.value)


def test_a_truth_with_other_columns_is_refused(pair):
    with pytest.raises(InputError, match=r"none of the input's columns \(zip\). Its own are: colour"):
        pair("id,colour\n1,red\n", [{"id": "1", "zip": "1"}])
