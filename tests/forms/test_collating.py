import pytest
from hypothesis import given
from hypothesis import strategies as st

from ocrctl.forms.collation import collate


@pytest.mark.parametrize(
    "forms", ["12 12", "21 21 21", "2 12 12", "12 1 12", "12 21 12", "1 1 12", "123 13 123", "321 21 321", "23 123"]
)
def test_a_pile_is_parted_in_the_likeliest_way(forms):
    pile = forms.replace(" ", "")
    runs = collate(list(map(int, pile)), len(set(pile)))
    assert " ".join(pile[run.start : run.stop] for run in runs) == forms


@given(st.lists(st.integers(1, 3), max_size=12))
def test_each_page_is_in_one_form_and_no_form_has_a_page_twice(numbers):
    runs = collate(numbers, 3)
    assert [place for run in runs for place in run] == list(range(len(numbers)))
    assert all(len({numbers[place] for place in run}) == len(run) for run in runs)
