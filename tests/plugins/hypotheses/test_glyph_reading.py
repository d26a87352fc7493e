import cv2
import numpy as np
import pytest
from support.field_images import column, comb, paper, paste, tight, turned

from ocrctl import GlyphScores
from ocrctl.plugins.recognizers import eam
from ocrctl.toolkit.vision import read_field
from ocrctl.toolkit.vision._glyph_reading import REJECTED, STRUCK
from ocrctl.toolkit.vision._ink import resized
from ocrctl.toolkit.vision._pen import write

STYLES = ["grid", "boxes", "ticks", "walls"]
TWINS = str.maketrans("015", "OIS")


@pytest.fixture
def read(classifier):
    """The text, with the digits that pass for letters as those letters."""
    return lambda image: read_field(image, classifier).text.translate(TWINS)


@pytest.mark.parametrize("height", [28, 64, 500])
def test_a_field_is_read_at_any_resolution(classifier, height):
    reading = read_field(write("MARTHA KENT", height=height), classifier)
    assert (reading.text, reading.doubt) == ("MARTHA KENT", None)
    assert all(sum(chance for _, chance in slot) == pytest.approx(1, abs=0.01) for slot in reading.alternatives)


@pytest.mark.parametrize("char", "EHLTNMDUF47")
def test_a_lone_glyph_keeps_its_straight_strokes(read, char):
    glyph = tight(write(char))
    boxed = cv2.rectangle(paste(paper(60, 60), glyph, 15, 13), (3, 3), (56, 56), 0, 2)
    cut_open = paste(paper(60, 60), glyph, 15, 13)
    cut_open[:, :2] = cut_open[-2:] = 0
    images = [glyph, resized(glyph, 5), np.pad(glyph, 30, constant_values=255), boxed, cut_open]
    assert list(map(read, images)) == [char] * 5


def test_a_lone_glyph_in_pieces_is_one(read):
    across, down = np.pad(tight(write("E")), 8, constant_values=255), np.pad(tight(write("H")), 8, constant_values=255)
    across[16:18] = down[:, down.shape[1] // 2 - 1 : down.shape[1] // 2 + 1] = 255
    assert (read(across), read(down)) == ("E", "H")


@pytest.mark.parametrize("thickness", [1, 2])
@pytest.mark.parametrize("style", STYLES)
def test_a_comb_is_read_by_its_cells(classifier, style, thickness):
    reading = read_field(comb(" HE  TEN ", style, thickness), classifier)
    assert (reading.text, len(reading.classifier.line.cells)) == ("HE TEN", 9)


@pytest.mark.parametrize("degrees", [0, 0.8, -1.5])
def test_lines_are_removed_when_the_scan_is_crooked(read, degrees):
    boxed, underlined = write("HELEN"), write("KAREN")
    cv2.rectangle(boxed, (3, 5), (boxed.shape[1] - 4, 58), 30, 2)
    underlined[51:53] = 30
    images = [boxed, underlined, comb("HELEN ", "grid", 2), comb("HELEN ", "ticks", 2)]
    assert [read(turned(each, degrees)) for each in images] == ["HELEN", "KAREN", "HELEN", "HELEN"]


def test_specks_leaders_and_other_lines_are_left_out(read):
    image = paste(paper(320, 80), write("HANNAH"), 0, 8)
    paste(image, write("WXYZ 234")[38:], 0)
    paste(image, write("KLMN")[:26], 20, 54)
    for place in [(290, 30), (260, 50), (5, 40)]:
        cv2.circle(image, place, 1, 0, -1)
    assert read(image) == "HANNAH"
    dotted = paste(paper(320), write("KATE"), 0)
    for left in range(4, 316, 8):
        dotted[52:54, left : left + 3] = 0
    assert read(dotted) == "KATE"


def test_a_printed_caption_is_left_out(read):
    beside = cv2.putText(paper(330), "NAME:", (4, 44), cv2.FONT_HERSHEY_SIMPLEX, 0.9, 0, 2)
    assert read(beside) == ""
    assert read(paste(beside, write("KATE"), 110)) == "KATE"
    above = cv2.putText(paper(330, 90), "SURNAME", (4, 24), cv2.FONT_HERSHEY_SIMPLEX, 0.7, 0, 2)
    assert read(paste(above, write("KATE"), 0, 26)) == "KATE"


@pytest.mark.parametrize("text", ["ANNE-MARE", "D'ARC", "3.47", "3,47", "23/47", "A. TRENT"])
def test_marks_are_read_by_size_and_place(read, text):
    assert read(write(text)) == text


def test_an_accent_stays_with_its_letter(read):
    class KnowsTildes:
        classes = ("N", "Ñ")

        def __call__(self, crops):
            two = np.array([cv2.connectedComponents((each > 0.3).astype(np.uint8))[0] > 2 for each in crops], int)
            return GlyphScores(np.eye(2, dtype=np.float32)[two], np.ones(len(crops)), np.zeros(len(crops), bool))

    assert read_field(write("NÑN"), KnowsTildes()).text == "NÑN"
    assert read_field(write("Ñ"), KnowsTildes()).text == "Ñ"
    assert read(write("HÉLÈNE")) == "HELENE"


def blanks():
    grain = np.random.default_rng(0).normal(225, 6, (64, 300)).astype(np.uint8)
    yield from (paper(300), paper(1, 1), paper(300, 2), grain, cv2.circle(paper(300), (99, 30), 2, 0, -1))
    yield from (cv2.rectangle(paper(width), (4, 4), (width - 5, 59), 0, 2) for width in (60, 300))
    yield from (comb(" " * 6, style, thickness) for style in STYLES for thickness in (1, 2))
    yield from (turned(comb(" " * 6, style, 2), 1) for style in STYLES[:3])
    yield cv2.line(paper(300), (5, 50), (290, 53), 0, 2)
    yield paste(paper(300), write("WXYZ")[38:], 0)


@pytest.mark.parametrize("image", list(blanks()))
def test_a_blank_field_is_empty(classifier, image):
    reading = read_field(image, classifier)
    assert (reading.text, reading.doubt) == ("", None)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("by_memory", [False, True])
def test_a_scribble_is_doubted(classifier, by_memory, seed):
    classifier = eam.build(eam.Options()).classifier if by_memory else classifier
    rng = np.random.default_rng(seed)
    points = np.c_[np.linspace(40, 160, 40) + rng.normal(0, 18, 40), rng.uniform(10, 54, 40)].astype(np.int32)
    reading = read_field(cv2.polylines(paper(220), [points], False, 0, 2), classifier)
    assert reading.text
    assert reading.doubt


def test_a_rejected_glyph_is_doubted(classifier):
    class Fussy:
        classes = classifier.classes

        def __call__(self, crops):
            scores = classifier(crops)
            return scores._replace(rejected=scores.probabilities[:, self.classes.index("K")] > 0.5)

    assert [read_field(write(text), Fussy()).doubt for text in ("KATE", "RATE")] == [REJECTED, None]


def test_two_glyphs_in_a_small_image_are_two(read):
    assert read(paste(paste(paper(80), column("4"), 8), column("7"), 44)) == "47"


def test_a_value_that_is_struck_out_is_doubted(classifier):
    struck, underlined = (cv2.line(write("MARTHA"), (5, row), (200, row + 2), 0, 2) for row in (31, 53))
    assert [read_field(each, classifier).doubt for each in (struck, underlined)] == [STRUCK, None]
