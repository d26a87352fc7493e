import subprocess
import sys

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.field_images import column, comb, paper, paste, touching

import ocrctl
from ocrctl import GlyphScores, Reading
from ocrctl.plugins.hypotheses import segments, windows
from ocrctl.plugins.hypotheses.windows.sliding import is_transition
from ocrctl.toolkit.vision import _pen as pen
from ocrctl.toolkit.vision import read_field, to_ink

each_builder = pytest.mark.parametrize("builder", [segments, windows], ids=["segments", "windows"])


def lattice_of(builder, image, classifier, **options):
    return builder.build(builder.Options(**options))(read_field(image, classifier))


@each_builder
def test_a_reading_without_ink_is_left_to_the_next_builder(builder):
    assert builder.build(builder.Options())(Reading("KATE")) is None


def test_text_loads_no_image_library():
    script = (
        "import sys, ocrctl; from ocrctl.plugins.hypotheses import segments as s;"
        "s.build(s.Options())(ocrctl.Reading('A')); sys.exit(bool({'cv2', 'ocrctl.toolkit.vision'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@each_builder
@settings(max_examples=12)
@given(text=st.from_regex(r"[A-Z0-9]{1,3}( [A-Z0-9]{2})?", fullmatch=True), seed=st.integers(0, 99))
def test_the_paths_sum_to_one_and_hold_what_was_written(classifier, chance, builder, text, seed):
    lattice = lattice_of(builder, pen.write(text, seed), classifier)
    assert chance(lattice) == pytest.approx(1, abs=0.02)
    assert chance(lattice, text) > 0


@each_builder
@settings(max_examples=10)
@given(seed=st.integers(0, 9999), rows=st.integers(8, 60), columns=st.integers(8, 120))
def test_any_marks_give_a_sound_lattice(classifier, chance, builder, seed, rows, columns):
    rng, image = np.random.default_rng(seed), paper(columns, rows)
    for _ in range(rng.integers(1, 6)):
        cv2.polylines(image, [rng.integers(0, (columns, rows), (3, 2))], False, 0, int(rng.integers(1, 3)))
    lattice = lattice_of(builder, image, classifier, keep=100)
    assert lattice is None or chance(lattice) == pytest.approx(1, abs=0.02)


@each_builder
def test_twins_stay_for_the_constraint(classifier, chance, builder):
    lattice = lattice_of(builder, pen.write("SOB"), classifier)
    assert min(chance(lattice, "SOB"), chance(lattice, "508")) > 1e-6


@each_builder
def test_no_crop_is_classified_twice(classifier, builder):
    seen = []

    class Counting:
        classes = classifier.classes

        def __call__(self, crops):
            seen.extend(each.tobytes() for each in crops)
            return classifier(crops)

    lattice_of(builder, touching("HAND"), Counting())
    assert len(seen) == len(set(seen)) > 4


@each_builder
def test_ink_from_any_recognizer_will_do(classifier, builder):
    reading = Reading("?", ink=to_ink(pen.write("KATE")), classifier=classifier)
    assert builder.build(builder.Options())(reading).text == "KATE"


@pytest.mark.parametrize("word", ["HAND", "MARK", "CARE"])
def test_touching_letters_are_cut_apart(classifier, chance, word):
    image = touching(word)
    assert cv2.connectedComponents((image < 128).astype(np.uint8))[0] == 2
    assert chance(lattice_of(segments, image, classifier), word) > 0.01


def test_the_constraint_chooses_between_rival_cuts(classifier, write):
    image = paste(paste(paper(130), column("A"), 8), column("T"), 80)
    broken = column("W").copy()
    broken[:, broken.shape[1] // 2 - 1 : broken.shape[1] // 2 + 1] = 255
    reading = read_field(paste(image, broken, 38), classifier)
    for listed in ("AWT", "AVVT"):
        write("list.txt", f"{listed}\nAMT\nANNT\n")
        fields = "fields: {a: {hypotheses: segments, error_model: uniform, constraint: {use: lexicon, path: list.txt}}}"
        assert ocrctl.load_profile(write("profile.yaml", fields)).correct("a", reading).value == listed


def test_the_cells_of_an_unruled_comb_can_be_given(classifier, chance):
    image = comb("HE  TEN ", "nothing")
    image[:, 21:23] = 255  # breaks the H, which its cell holds together
    lattice = lattice_of(segments, image, classifier, cells=8)
    assert lattice.text == "HE TEN"
    assert chance(lattice, "HETEN") == 0


@pytest.mark.parametrize(
    ("columns", "expected"),
    [("..######..", False), ("..###.##..", False), (".###..###.", True), ("##........", True), ("..........", True)],
)
def test_the_transition_test(columns, expected):
    assert is_transition([each == "#" for each in columns], gap=2) == expected


def test_windows_read_narrow_and_doubled_letters(classifier, chance):
    assert lattice_of(windows, pen.write("ANNA KEMP"), classifier).text == "ANNA KEMP"
    assert chance(lattice_of(windows, pen.write("WILL"), classifier), "WILL") > 0.001


def test_a_long_run_is_a_doubled_letter():
    width = column("O").shape[1]

    class SeesOs:
        """Takes anything as wide as an O for one, so that no window between two of them shows a transition."""

        classes = ("O",)

        def __call__(self, crops):
            whole = np.array([abs(each.shape[1] - width) < 6 for each in crops], np.float32)
            return GlyphScores(np.ones((len(crops), 1), np.float32), whole, whole == 0)

    images = [paste(paper(200), touching(text), 0) for text in ("O", "OO")]
    assert [lattice_of(windows, each, SeesOs()).text for each in images] == ["O", "OO"]
