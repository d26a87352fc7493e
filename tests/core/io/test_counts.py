"""The counts of a word list, as spreadsheets write them."""

import pytest

from ocrctl import InputError
from ocrctl.core.io.wordlists import read_lexicon


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize(
    ("delimiter", "written", "counts"),
    [
        *[(";", [count, "800"], [1200, 800]) for count in ("1.200", "1,200", "1 200", "1\u202f200", "1'200")],
        (";", ["1.234", "2.345"], [1234, 2345]),
        ("\t", ["1.200", "800"], [1200, 800]),
        (",", ['"1,234"', "800"], [1234, 800]),
        (";", ["1.234.567", "1.234"], [1234567, 1234]),
        (";", ["1.200,5", "1,250"], [1200.5, 1.25]),
        ("\t", ["12,34,567", "1,200.5"], [1234567, 1200.5]),
        (";", ["1.200", "0.5"], [1.2, 0.5]),
        (";", ["1.200", "4500"], [1.2, 4500]),
        (",", ["1.125", "3"], [1.125, 3]),
        (",", ["1.200", "2.500"], [1.2, 2.5]),
        (",", ["1e3", "0.125"], [1000, 0.125]),
    ],
)
def test_the_whole_list_settles_what_a_mark_means(write, header, delimiter, written, counts):
    rows = [("value", "count")] * header + list(zip("AB", written, strict=True))
    path = write("list.csv", "".join(f"{delimiter.join(row)}\n" for row in rows))
    assert read_lexicon(path) == dict(zip("AB", counts, strict=True))


def test_a_separator_without_quotes_between_commas(write):
    assert read_lexicon(write("list.csv", "value,count\nA,1,200\nB,800\nC,5\n")) == {"A": 1200, "B": 800, "C": 5}


def test_a_point_that_stays_ambiguous_is_reported(write, caplog):
    assert read_lexicon(write("list.tsv", "A\t1.234\nB\t800\n"))["A"] == 1.234
    assert "line 1: the count '1.234' is read as a fraction" in caplog.text


@pytest.mark.parametrize("count", ["1.2.3", "1,2,3", "12 34", "-1", "many"])
def test_other_counts_are_refused(write, count):
    with pytest.raises(InputError, match="line 2"):
        read_lexicon(write("list.csv", f"value;count\nA;{count}\n"))
