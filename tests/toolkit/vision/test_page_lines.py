import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.cursive import TEXTS, line, page, photographed, turned

from ocrctl.toolkit.vision import find_lines, page_ink, split_lines


def lengths(lines):
    return [np.ptp(np.flatnonzero(each.max(axis=0) > 0.5)) for each in lines]


ALONE = [page_ink(line(text)) for text in TEXTS]


@settings(max_examples=10)
@given(st.floats(-8, 8), st.integers(36, 70), st.booleans())
def test_a_photographed_page_gives_its_lines_in_order(tilt, pitch, ruled):
    lines = split_lines(page_ink(photographed(turned(page(pitch=pitch, ruled=ruled), tilt))))
    assert lengths(lines) == pytest.approx(lengths(ALONE), abs=45)


def test_each_line_has_its_own_ink_and_none_of_its_neighbours():
    lines = split_lines(page_ink(page(pitch=33)))
    assert [each.sum() for each in lines] == pytest.approx([each.sum() for each in ALONE], rel=0.03)


def test_a_line_knows_where_it_lay():
    ink = page_ink(turned(page(), 5))
    for found in find_lines(ink):
        rows, columns = np.nonzero(found.ink > 0.9)
        xs, ys = np.rint(found.to_page @ [columns, rows, np.ones(len(rows))]).astype(int)
        assert ink[ys, xs].mean() > 0.8


@pytest.mark.parametrize("text", [*TEXTS, "Été à Pâques", "1", "gypsy", "JOHN SMITH"])
def test_one_line_in_a_loose_crop_stays_as_it_is(text):
    ink = page_ink(np.pad(line(text), 80, constant_values=255))
    (found,) = split_lines(ink)
    assert found is ink


def test_what_a_crop_caught_of_other_lines_is_dropped():
    (found,) = split_lines(page_ink(page([TEXTS[0], TEXTS[1], TEXTS[3]])[88:168]))
    assert found.sum() == pytest.approx(ALONE[1].sum(), rel=0.05)


def test_one_line_on_a_ruled_sheet_is_cut_out():
    (found,) = split_lines(page_ink(page([" ", TEXTS[0], *" " * 6], ruled=True)))
    assert len(found) < 64
    assert found.sum() == pytest.approx(ALONE[0].sum(), rel=0.15)


def test_light_on_dark_is_split_too():
    assert len(split_lines(page_ink(255 - page()))) == len(TEXTS)


@pytest.mark.parametrize("ruled", [False, True])
def test_blank_paper_has_no_lines(ruled):
    assert split_lines(page_ink(photographed(page([" "] * 6, ruled=ruled)))) == []
