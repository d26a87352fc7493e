"""Fusing recognizers."""

from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from ocrctl import GlyphScores, Reading
from ocrctl.plugins.recognizers.vote import Ensemble, fuse
from ocrctl.toolkit.vision._pen import write as written


@dataclass
class Fixed:
    classes: str
    probabilities: list[float]
    whole: float = 1.0
    rejected: bool = False

    def __call__(self, crops):
        return GlyphScores(*(np.array([each] * len(crops)) for each in (self.probabilities, self.whole, self.rejected)))


def test_glyphs_are_fused_by_class_and_weight():
    scores = Ensemble([(Fixed("AB", [0.8, 0.2]), 3), (Fixed("BA", [0.6, 0.4], 0.6), 1)], veto=True)([None])
    assert scores.probabilities[0] == pytest.approx([0.7, 0.3])
    assert scores.whole[0] == pytest.approx(0.9)


def test_a_classifier_has_no_say_on_a_class_that_it_lacks():
    scores = Ensemble([(Fixed("NM", [1, 0], 0, True), 5), (Fixed("NÑ", [0.1, 0.9]), 1)], veto=True)([None])
    assert scores.probabilities[0] == pytest.approx([0.1, 0, 0.9])
    assert scores.whole[0] > 0.5
    assert not scores.rejected[0]


@pytest.mark.parametrize("veto", [True, False])
def test_a_rejection_is_a_veto_whatever_its_weight(veto):
    scores = Ensemble([(Fixed("AB", [1, 0]), 1), (Fixed("AB", [0, 1], rejected=True), 0)], veto)([None])
    assert (scores.rejected[0], scores.whole[0] < 0.5) == (veto, veto)
    reading = fuse([Reading("A"), Reading("B", doubt="odd")], [1, 0], veto)
    assert (reading.text, reading.doubt) == ("A", "odd" if veto else None)


def test_texts_alone_are_aligned_and_outvote_each_other():
    reading = fuse([Reading("GARC1A"), Reading("arcia"), Reading("GAR-CIA")], [1, 1, 1], veto=True)
    assert reading.text.upper() == "GARCIA"
    assert dict(reading.alternatives[0]) == pytest.approx({"G": 2 / 3, "": 1 / 3})


def test_frames_alternatives_and_text_are_fused():
    frames = np.array([[0, 1, 0], [0.3, 0.7, 0], [1, 0, 0], [0, 0.4, 0.6], [1, 0, 0], [0.8, 0, 0.2]])
    readings = [
        Reading("AB", ctc=frames, classes=["", "A", "B"]),
        Reading("AA", alternatives=[[("A", 1.0)], [("A", 0.7), ("B", 0.3)]]),
        Reading("AA"),
    ]
    slots = [dict(slot) for slot in fuse(readings, [2, 1, 1], veto=True).alternatives]
    assert slots == [{"A": 1}, pytest.approx({"A": 0.625, "B": 0.375}), pytest.approx({"": 0.9, "B": 0.1})]


def test_a_field_is_blank_only_if_all_say_so():
    assert fuse([Reading(""), Reading("")], [1, 1], veto=True).text == ""
    disputed = fuse([Reading(""), Reading("LI")], [2, 1], veto=True)
    assert disputed.text == "LI"
    assert "blank" in disputed.doubt


@settings(max_examples=50)
@given(st.text("ABC", min_size=1, max_size=8), st.text("ABC", max_size=8))
def test_the_weightier_of_two_texts_wins_and_every_place_sums_to_one(first, second):
    reading = fuse([Reading(second), Reading(first)], [1, 2], veto=True)
    assert reading.text == first
    assert [sum(dict(slot).values()) for slot in reading.alternatives] == pytest.approx([1] * len(reading.alternatives))


def test_a_profile_chooses_the_voters(run, tmp_path):
    Image.fromarray(written("HAWK")).save(tmp_path / "a.png")
    (tmp_path / "forms.csv").write_text("text\na.png\n")
    command = "correct", "forms.csv", "--profile", "forms", "--to", "jsonl", "--set"
    field = run(*command, "fields.text.recognizer={use: vote, recognizers: [knn, {use: eam, kappa: 9}]}").lines[0][
        "fields"
    ]
    assert (field["text"]["read"], field["text"]["status"]) == ("HAWK", "review")
    refused = run(*command, "fields.text.recognizer={use: vote, recognizers: [knn, eam], weights: [1]}")
    assert refused.code == 2
    assert "one for each recognizer" in refused.err
