"""One page at a time: aligning, telling forms apart, and cutting."""

import random

import cv2
import numpy as np
import pytest
from support.paper import render, save, scan, written

from ocrctl import InputError
from ocrctl.core.contracts.records import Unread
from ocrctl.forms.pages import pages_of

VALUES = {"given_name": "MARTHA", "surname": "DE LEON", "amount": "12.50", "renewal": "yes"}


@pytest.fixture
def read(template, tmp_path):
    return lambda page: template.read(*pages_of(save(tmp_path / "page.bmp", page)))


@pytest.mark.parametrize(
    ("dpi", "turn", "slant"), [(300, -5, 0), (150, 180, 0), (110, 93, 0), (200, 268, 0), (150, 20, 0.1)]
)
def test_the_boxes_are_found_at_any_turn_scale_and_slant(read, example, dpi, turn, slant):
    page, homography = render.scanned(written(VALUES), random.Random(1), dpi, turn, 5, slant)
    side = read(page)
    for name, keys in render.BOXES.items():
        found = cv2.perspectiveTransform(np.array([side.corners[name]]), np.linalg.inv(homography))[0]
        left, top, width, height = keys["box"]
        assert found[[0, 2]].ravel() == pytest.approx([left, top, left + width, top + height], abs=2)
    assert {name: example.correct(name, side.cells[name]).value for name in VALUES} == VALUES
    assert not side.doubts


@pytest.mark.parametrize("in_black_and_white", [False, True])
def test_nothing_of_the_print_is_left_on_a_bent_page(read, in_black_and_white):
    page = scan({}, dpi=200)
    down, across = np.indices(page.shape, np.float32)
    page = cv2.remap(page, across + 10 * np.sin(down / 500), down + 8 * np.sin(across / 500), 1, borderValue=235)
    cells = read((page > 170).astype(np.uint8) * 255 if in_black_and_white else page).cells
    assert [cells.pop(name).text for name in ("renewal", "newsletter")] == ["no", "no"]
    assert {cell.min() for cell in cells.values()} == {255}


def test_a_decimal_point_on_the_line_is_kept(read):
    paper = written({}).copy()
    cv2.putText(paper, "12 50", (230, 2055), cv2.FONT_HERSHEY_SIMPLEX, 2.5, 60, 5)
    without = read(render.scanned(paper, random.Random(1), 200, 1)[0]).cells["amount"]
    cv2.circle(paper, (700, 2058), 6, 30, -1)
    crop = read(render.scanned(paper, random.Random(1), 200, 1)[0]).cells["amount"]
    assert crop[:, 390:405].min() < 128 < without[:, 390:405].min()


@pytest.mark.parametrize(
    "words", [{"title": "Library card cancellation"}, {"given_name": "Surname", "surname": "Given name"}]
)
def test_a_form_with_the_same_boxes_and_other_words_is_refused(read, words):
    with pytest.raises(InputError, match="its print differs"):
        read(scan(VALUES, **words))


def test_one_other_word_is_a_doubt_and_a_stamp_is_none(read):
    assert "another edition" in read(scan(VALUES, dpi=150, date_of_birth="Date of death")).doubts["city"]
    stamped = cv2.putText(scan(VALUES, dpi=150), "RECEIVED", (120, 200), cv2.FONT_HERSHEY_SIMPLEX, 3, 60, 6)
    assert not read(stamped).doubts


def test_a_field_whose_box_is_gone_is_in_doubt(read):
    paper = written(VALUES).copy()
    paper[1950:2050, 1580:1670] = 255
    assert list(read(render.scanned(paper, random.Random(1), 150, 1)[0]).doubts) == ["newsletter"]


def test_a_box_beyond_the_edge_is_not_taken_for_empty(read):
    cells = read(scan(VALUES, turn=0, dpi=150)[:, :1130]).cells
    assert [name for name, cell in cells.items() if isinstance(cell, Unread)] == ["date_of_birth", "zip"]


def test_a_tick_box_that_is_filled_in_or_ringed_is_in_doubt(read):
    paper = written({}).copy()
    cv2.rectangle(paper, (1040, 1970), (1100, 2030), 30, -1)
    cv2.circle(paper, (1630, 2000), 48, 30, 5)
    cells = read(render.scanned(paper, random.Random(1), 150, 1)[0]).cells
    assert "filled in" in cells["renewal"].doubt
    assert "beside" in cells["newsletter"].doubt
