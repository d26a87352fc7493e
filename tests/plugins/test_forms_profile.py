"""The built-in profile, one value at a time."""

import datetime
import math
import unicodedata

import numpy as np
import pytest

import ocrctl


@pytest.mark.parametrize(
    ("field", "read", "value"),
    [
        ("surname", "GARC1A", "GARCIA"),
        ("surname", "Srnith", "Smith"),
        ("surname", "Hemandez", "Hernandez"),
        ("surname", "Anclerson", "Anderson"),
        ("surname", "wi11iams", "williams"),
        ("surname", "0'Brlen", "O'Brien"),
        ("surname", "McDona1d", "McDonald"),
        ("surname", "5mith-J0nes", "Smith-Jones"),
        ("surname", "MART1NÉZ", "MARTINÉZ"),
        ("surname", "JOHN#ON", "JOHNSON"),
        ("given_name", "E1izabeth", "Elizabeth"),
        ("name", "Margarct Thornpson", "Margaret Thompson"),
        ("city", "San Franc1sco", "San Francisco"),
        ("state", "ca1ifornia", "California"),
        ("state", "tx", "TX"),
        ("zip", "9O21O", "90210"),
    ],
)
def test_a_misreading_is_repaired_in_the_readings_spelling(forms, field, read, value):
    result = forms.correct(field, read)
    assert (result.read, result.value, result.status) == (read, value, "accepted")


@pytest.mark.parametrize(
    ("field", "read"),
    [
        ("name", "Venkataraman Oyelaran-Whitcombe"),
        ("name", "Smith, John Jr."),
        ("name", "JOHN Q. PUBLIC"),
        ("name", "(Mrs) Ann Lee (Jr.)"),
        ("surname", "de la Cruz"),
        ("surname", "Van Dyke"),
        ("surname", "Smith Jr."),
        ("surname", "Smith, III"),
        ("surname", "O’Neil"),
        ("surname", "Muñoz"),
        ("surname", "Strauß"),
        ("surname", "Wróblewski"),
        ("surname", "Иванов"),
        ("given_name", "Mary Ann"),
        ("city", "St. Louis"),
        ("text", " Ref. kt7731-B,  open 24/7\n"),
    ],
)
def test_a_right_value_is_left_alone(forms, field, read):
    assert forms.correct(field, read).value == read


def test_decomposed_accents_give_the_same_result(forms):
    assert forms.correct("given_name", unicodedata.normalize("NFD", "J0SÉ")) == forms.correct("given_name", "J0SÉ")
    assert forms.correct("given_name", "J0SÉ").value == "JOSÉ"


def test_confidences_are_posteriors_over_distinct_values(forms):
    result = forms.correct("surname", "?ILLER")
    confidences = [result.confidence, *(rival.confidence for rival in result.alternatives)]
    assert len({result.value, *(rival.value for rival in result.alternatives)}) == 5
    assert confidences == sorted(confidences, reverse=True)
    assert 0.98 < sum(confidences) <= 1.00002
    assert result.value == "MILLER"


def test_a_day_that_does_not_exist_goes_to_review_whatever_the_target():
    result = ocrctl.load_profile("forms", {"max_error": "90%"}).correct("date", "31/O2/2020")
    assert result.status == "review"


def test_a_digit_is_changed_without_review_only_if_the_recognizer_offered_it(forms):
    places = [[[char, 1.0]] for char in "12/03/2020"]
    guessed = forms.correct("date", "42/03/2020")
    assert (guessed.value, guessed.status, guessed.alternatives[0].value) == ("42/03/2020", "review", "12/03/2020")
    places[0] = [["4", 0.6], ["1", 0.4]]
    result = forms.correct("date", {"alternatives": places})
    assert (result.read, result.value, result.status) == ("42/03/2020", "12/03/2020", "accepted")


@pytest.mark.parametrize("read", ["12%", "1.250F+01", "about 12.50"])
def test_an_amount_that_would_lose_its_meaning_goes_to_review(read):
    assert ocrctl.load_profile("forms", {"max_error": "50%"}).correct("amount", read).status == "review"


def test_alternatives_decide_between_listed_names(forms):
    def read(chance):
        first = [["W", chance], ["B", 1 - chance]]
        return forms.correct("surname", {"alternatives": [first, *([[char, 1]] for char in "ALL")]}).value

    assert (read(0.9), read(0.1)) == ("WALL", "BALL")


def test_scores_that_are_zero_or_too_large_are_rescaled(forms):
    places = [[["S", 80], ["5", 20]], [["M", 0]], [], [["1", 0], ["I", 0]], [["T", 1]], [["H", 3], ["N", 0]]]
    result = forms.correct("surname", {"alternatives": places})
    assert (result.value, result.status) == ("SMITH", "accepted")


@pytest.mark.parametrize("blank", [0, -1])
@pytest.mark.parametrize("form", [np.asarray, np.log, lambda chances: np.log(chances)[None] + 7])
def test_ctc_frames_are_corrected(forms, tmp_path, blank, form):
    classes = ["_", *"AEILMR1"] if blank == 0 else [*"AEILMR1", "_"]
    chances = np.full((11, 8), 0.001)
    for frame, char in enumerate("MM_1L_LLE_R"):
        chances[frame, classes.index(char)] = 0.993
    np.save(tmp_path / "x.npy", form(chances))
    result = forms.correct("surname", {"ctc": str(tmp_path / "x.npy"), "alphabet": "AEILMR1", "blank": blank})
    assert (result.read, result.value) == ("M1LLER", "MILLER")
    assert result.confidence > 0.95


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("x" * 1001, "the limit for a field is 1,000"),
        ({"alternatives": [[["a", 0.001]] * 257]}, "the limit is 256"),
        ({"alternatives": [[["a", 1]]] * 1001}, "the limit is 1,000"),
        ({"alternatives": [["a", 1]]}, "pairs"),
        ({"alternatives": [[["a", -1]]]}, "negative"),
        ({"ctc": "missing.npy", "alphabet": "a"}, "missing.npy: No such file"),
        ({"colour": "red"}, "expected text"),
        ("scan.png", "scan.png: no such file"),
    ],
)
def test_a_bad_cell_is_an_error_that_keeps_its_content(forms, cell, cause):
    result = forms.correct("surname", cell)
    assert result.status == "error"
    assert cause in result.reason
    assert len(result.value) >= len(str(cell)) - 2


@pytest.mark.parametrize("cell", ["", "  ", None, {"alternatives": []}])
def test_nothing_read_is_empty(forms, cell):
    assert forms.correct("surname", cell).status == "empty"


def test_a_stream_gives_each_result_before_it_takes_the_next_record(forms):
    def records():
        yield {"Last Name": "GARC1A", "note": 3}
        raise AssertionError("read too far")

    result = next(forms.correct_records(records()))
    assert (result.id, result.fields["Last Name"].value, result.extra) == ("1", "GARCIA", {"note": 3})


def test_a_stream_takes_what_csv_and_pandas_give_and_a_bad_record_fails_alone(forms):
    rows = [{"surname": math.nan, "date": datetime.date(2020, 1, 5)}, None, {"surname": "SM1TH", None: ["x"]}]
    first, second, third = forms.correct_records(rows)
    assert (first.fields["surname"].status, first.fields["date"].value) == ("empty", "2020-01-05")
    assert second.error == "a record must be a mapping, not NoneType"
    assert (third.fields["surname"].value, third.extra) == ("SMITH", {"None": ["x"]})
    with pytest.raises(ocrctl.InputError, match="in a list"):
        next(forms.correct_records({"surname": "SM1TH"}))


def test_text_that_passes_through_is_as_doubtful_as_its_reading(forms):
    result = forms.correct("text", {"alternatives": [[["a", 0.6], ["o", 0.4]], [["n", 0.9], ["m", 0.1]]]})
    assert (result.value, result.confidence) == ("an", pytest.approx(0.54, abs=0.01))


def test_a_number_that_fails_its_check_is_never_sure():
    profile = ocrctl.load_profile("forms", {"fields.isbn.constraint": {"use": "checksum", "module": "isbn"}})
    result = profile.correct("isbn", "9780306406158")
    assert (result.status, result.confidence < 0.5) == ("review", True)


def test_every_public_name_can_be_imported():
    assert all(getattr(ocrctl, name) for name in ocrctl.__all__)
