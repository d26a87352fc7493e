from itertools import groupby, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ocrctl.plugins.recognizers.auto.edits import edit_likelihoods, log_likelihood
from ocrctl.plugins.recognizers.auto.opinions import Alphabet, Opinion
from ocrctl.plugins.recognizers.auto.panel import Round
from ocrctl.plugins.recognizers.auto.reader import decide, to_reading
from ocrctl.plugins.recognizers.auto.weighting import BONUSES

CLASSES = ("", *" abcdeilmnorstuyACEILMNOSUÉÎé")
ALPHABET = Alphabet(CLASSES)
EQUAL = {name: [-0.7, 0, 0, 0, 0, 0] for name in ("handwriting", "rapidocr", "capitals")}
EQUAL |= {name: [-9, 0, 0, 0, 0, 0] for name in BONUSES}


def opinion(reader, *places):
    """A frame for each place, which is a character or a dict of probabilities, and a blank frame after each."""
    places = places[0] if len(places) == 1 else places
    frames = np.zeros((2 * len(places) + 1, len(CLASSES)))
    frames[::2, 0] = 1
    for row, place in enumerate(places):
        for char, chance in ({place: 1} if isinstance(place, str) else place).items():
            frames[2 * row + 1, CLASSES.index(char)] = chance
    return Opinion(reader, frames, CLASSES, ALPHABET)


def fused(*opinions):
    return decide([Round(list(opinions))], ALPHABET, EQUAL, 1)


def chance_of(line):
    return np.prod([max(slot.values()) for slot in line.slots])


@given(st.integers(0, 1000), st.integers(1, 5), st.lists(st.integers(1, 2), max_size=3))
def test_edit_likelihoods_are_the_sums_over_all_alignments(seed, length, label):
    frames, sums = np.random.default_rng(seed).dirichlet(np.ones(3), length), {}
    for path in product(range(3), repeat=length):
        spelled = tuple(column for column, _ in groupby(path) if column)
        sums[spelled] = sums.get(spelled, 0) + np.prod(frames[np.arange(length), path])
    columns = np.array(label, np.int64)
    assert np.exp(log_likelihood(frames, columns)) == pytest.approx(sums.get(tuple(label), 0))
    for (row, column), score in np.ndenumerate(edit_likelihoods(frames, columns)):
        edited = (*label[: row // 2], *[column] * bool(column), *label[(row + 1) // 2 :])
        assert np.exp(score) == pytest.approx(sums.get(edited, 0)), (row, column)


def test_a_value_that_no_reader_put_first_can_win():
    first = opinion("handwriting", "m", {"o": 0.6, "a": 0.4}, "r", "y")
    second = opinion("rapidocr", "m", "a", {"n": 0.6, "r": 0.4}, "y")
    assert (first.text, second.text, fused(first, second).text) == ("mory", "many", "mary")


def test_disagreement_lowers_the_confidence():
    agreed, disputed = (fused(opinion("handwriting", "mary"), opinion("rapidocr", other)) for other in ("mary", "many"))
    assert chance_of(agreed) > 0.99
    assert chance_of(disputed) < 0.55


def test_a_difference_of_several_edits_stays_one_choice():
    line = fused(opinion("handwriting", "a", {"m": 0.9, "": 0.1}, "", "o"), opinion("rapidocr", "arno"))
    assert any({"m", "rn"} <= slot.keys() for slot in line.slots)


def test_no_further_reader_is_asked_once_it_is_sure():
    def rounds(second):
        yield Round([opinion("handwriting", "mary"), opinion("rapidocr", second)])
        asked.append(second)
        yield Round([opinion("capitals", "MANy")])

    asked = []
    for second in ("mary", "many"):
        decide(rounds(second), ALPHABET, EQUAL, 0.97)
    assert asked == ["many"]


@pytest.mark.parametrize(
    ("handwriting", "rapidocr", "text"),
    [
        ("Lucie", "Lucie", "Lucie"),
        ("LUCÎE", "LUCIE", "LUCIE"),
        ("LUCiE", "LUCiE", "LUCIE"),
        ("LÉA", "LÉA", "LÉA"),
        ("ÎLE", "ÎLE", "ÎLE"),
        ("McCOLL", "McCOLL", "McCOLL"),
        ("MarSe", "MarSe", "Marse"),
    ],
)
def test_case_and_accents_are_the_writers(handwriting, rapidocr, text):
    capitals = opinion("capitals", ALPHABET.decode(ALPHABET.encode(text)).upper().replace("R", "r"))
    assert fused(opinion("handwriting", handwriting), opinion("rapidocr", rapidocr), capitals).text == text


def test_what_one_reader_saw_is_never_called_blank():
    line = fused(opinion("handwriting", "", ""), opinion("handwriting", "", ""), opinion("rapidocr", "mary"))
    assert (line.text, line.doubt) == ("", "it has marks that could not be read")


@given(st.lists(st.text("almn ", min_size=1, max_size=8).filter(str.strip), min_size=2, max_size=3))
def test_the_frames_spell_the_text(texts):
    line = fused(*(opinion(name, text) for name, text in zip(EQUAL, texts, strict=False)))
    reading = to_reading([line, line], line_breaks=True)
    if line.text:
        assert np.allclose(reading.ctc.sum(axis=1), 1, atol=1e-3)
        assert reading.text == f"{line.text}\n{line.text}"
        assert "".join(next(iter(slot)) for slot in line.slots).strip() == line.text
