"""How a recognizer's reading of a line or a page reaches the revisers."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import ocrctl
from ocrctl import Change, Lattice, Passage, Reading, Word
from ocrctl.core.correction.text.chaining import revised
from ocrctl.core.correction.text.readings import passage_of

CLASSES = ["", " ", "\n", "a", "b"]


def frames_of(text, sure=1.0):
    rows = [CLASSES.index(each) for char in text for each in (char, "")]
    frames = np.eye(len(CLASSES))[rows]
    frames[frames[:, 3] == 1] = 0, 0, 0, sure, 1 - sure
    return Reading(text, ctc=frames, classes=CLASSES)


def slots_of(text):
    return Reading(text, [[(char, 0.9), ("x", 0.1)] for char in text])


def plain(reading):
    return Lattice.from_text(reading.text.strip())


@given(st.text("ab \n", min_size=1, max_size=12), st.sampled_from([frames_of, slots_of]))
def test_each_line_has_its_own_lattice(text, reading_of):
    passage = passage_of(reading_of(text), plain)
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    assert [text[start:end] for start, end, _ in passage.lines] == lines
    assert [lattice.text for _, _, lattice in passage.lines] == lines


def test_places_that_hold_whole_words_give_rivals():
    slots = [[("la", 0.25), ("le", 0.75)], [(" ", 1.0)], [("a", 0.5), ("o", 0.5)]]
    first, second = passage_of(Reading("le a", slots), plain).words
    assert first == Word(0, 2, 0.75, [("la", 0.25)])
    assert second == Word(3, 4, 0.5, (), [slots[2]])


def test_the_next_reviser_keeps_the_lattices_of_the_other_lines():
    one, other = Lattice.from_text("ab"), Lattice.from_text("ba")
    passage = Passage("ab\nba", lines=[(0, 2, one), (3, 5, other)])
    assert revised(passage, [Change(0, 1, "xyz", 1)]).lines == ((5, 7, other),)


def test_a_line_of_frames_is_no_surer_than_its_lattice(write):
    profile = ocrctl.load_profile(write("p.yaml", "fields: {text: {running: true, postprocessors: []}}"))
    result = profile.correct("text", frames_of("ab\nbb", 0.6))
    assert [(each.after, each.status) for each in result.changes] == [("ab", "review"), ("bb", "accepted")]
    assert (result.confidence, result.status) == (pytest.approx(0.6, abs=1e-4), "review")


class Plugins:
    @ocrctl.hookimpl
    def ocrctl_recognizers(self):
        return [ocrctl.Plugin("ab", lambda _: lambda images: [frames_of("ab\nba")] * len(images), ocrctl.PluginOptions)]


def test_a_field_with_a_recognizer_of_its_own_takes_images_before_the_text_beside_them(write):
    path = write("p.yaml", "fields: {text: {running: true, recognizer: ab, postprocessors: []}}")
    profile, folder = ocrctl.load_profile(path, plugins=[Plugins()]), write("scans/1.gt.txt", "ab bb").parent
    Image.new("L", (9, 9)).save(folder / "1.png")
    for name in (folder, folder / "1.png"):
        profile.correct_files(name, folder.with_name("out.jsonl"))
        assert json.loads(folder.with_name("out.jsonl").read_text())["fields"]["text"]["value"] == "ab\nba"
    assert ocrctl.evaluate(profile, folder, truth=folder).overall.corrected.word_error.count == 1
    profile.correct_files(folder, f"{folder}/../texts/")
    profile.correct_files(folder / "1.png", folder.with_name("one.txt"))
    assert folder.with_name("one.txt").read_text() == (folder.with_name("texts") / "1.txt").read_text() == "ab\nba\n"
    with pytest.raises(ocrctl.InputError, match="need a folder"):
        profile.correct_files(folder, folder.with_name("all.txt"))
