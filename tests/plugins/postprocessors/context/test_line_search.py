"""`context` on the lattice of a line."""

import math
from collections import defaultdict
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ocrctl
from ocrctl import Lattice, Reading
from ocrctl.plugins.postprocessors.context.lines import confidence, search
from ocrctl.plugins.postprocessors.context.lines.reviser import LineReviser
from ocrctl.profile import plan_of

WORDS = (
    "le,90\nla,90\nl,40\nde,90\nun,60\nchat,9\nchar,9\nnoir,5\neau,5\ngouvernement,3\nment,1\nmeut,9\nnord,3\nsud,3\n"
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A profile with a few words, in a language that elides as French does and ships no n-grams."""
    folder = tmp_path_factory.mktemp("lines")
    (folder / "words.csv").write_text(f"value,count\n{WORDS}")
    constraint = "{use: words, path: words.csv, general: false}"
    (folder / "p.yaml").write_text(
        f"{{extends: handwriting, language: it, fields: {{text: {{constraint: {constraint}}}}}}}"
    )
    return folder


@pytest.fixture(scope="module")
def profile(folder):
    return ocrctl.load_profile(folder / "p.yaml")


def slots(*parts):
    """A string is sure, and a pair of characters is a close call in which the first leads."""
    places = [
        [[(char, 1.0)] for char in part] if isinstance(part, str) else [[*zip(part, (0.6, 0.4), strict=True)]]
        for part in parts
    ]
    return [slot for own in places for slot in own]


def alternatives(*parts):
    return Reading("".join(slot[0][0] for slot in slots(*parts)), slots(*parts))


def frames(*parts):
    classes = ["", *sorted({char for slot in slots(*parts) for char, _ in slot} - {""})]
    rows = [[dict(each).get(char, 0.0) for char in classes] for slot in slots(*parts) for each in (slot, [("", 1.0)])]
    return Reading(alternatives(*parts).text, ctc=np.array(rows), classes=classes)


@pytest.mark.parametrize("reading", [frames, alternatives])
@pytest.mark.parametrize(
    ("parts", "value"),
    [
        (["Le chat ", ("u", "n"), "oir."], "Le chat noir."),
        (["le", ("", " "), "chat no", (" ", ""), "ir"], "le chat noir"),
        (["de l'ea", ("n", "u")], "de l'eau"),
        (["nord-s", ("n", "u"), "d"], "nord-sud"),
        (["le gouver-\nneme", ("u", "n"), "t"], "le gouver-\nnement"),
        (["le gouverne-\nme", ("u", "n"), "t"], "le gouverne-\nment"),
        (["le chat\nme", ("n", "u"), "t"], "le chat\nmeut"),
        (["en 19", ("1", "7"), "4"], "en 1914"),
        (["en 19", ("l", "1"), "4"], "en 1914"),
        (["de Oyelaran-Whitcombe, kt7731 ", ("l", "b"), "e chaz"], "de Oyelaran-Whitcombe, kt7731 le chaz"),
    ],
)
def test_the_language_picks_only_among_what_was_seen(profile, reading, parts, value):
    assert profile.correct("text", reading(*parts)).value == value


def test_a_close_call_is_less_sure_and_names_its_rival(profile):
    sure, close = (profile.correct("text", frames("le cha", last)) for last in ("t", ("t", "r")))
    assert sure.confidence > 0.8 > close.confidence
    assert (close.status, [each.value for each in close.alternatives]) == ("review", ["le char"])
    assert close.confidence + close.alternatives[0].confidence <= 1


def test_a_page_is_as_sure_as_all_its_lines(profile):
    page = profile.correct("text", frames("le chat\nle cha", ("t", "r")))
    assert [each.after for each in page.changes] == ["le chat", "le chat"]
    assert page.confidence == pytest.approx(math.prod(each.confidence for each in page.changes), abs=1e-4)


def test_another_language_is_left_alone(profile, caplog):
    result = profile.correct("text", frames("it was the ", ("u", "n"), "oir that they would have"))
    assert (result.value, result.status) == (result.read, "review")
    assert "'en'" in result.changes[0].reason
    assert "--set language=en" in caplog.text


def test_training_learns_the_pairs_and_the_confidences(profile, tmp_path, write):
    def record(number):
        return f'{{"id": "{number}", "text": {{"alternatives": {places}}}}}\n'

    places = str([[list(rival) for rival in slot] for slot in slots("un cha", ("t", "r"), " noir")]).replace("'", '"')
    read = write("read.jsonl", "".join(map(record, range(40))))
    truth = write("truth.csv", "id,text\n" + "".join(f"{number},un char noir\n" for number in range(40)))
    ocrctl.train(read, profile, tmp_path / "mine", truth=truth)
    trained = ocrctl.load_profile(Path.rename(tmp_path / "mine", tmp_path / "moved"))
    assert trained.correct("text", alternatives("un cha", ("t", "r"), " noir")).value == "un char noir"
    other = alternatives("le ", ("s", "z"), "ud")
    assert trained.correct("text", other).confidence < profile.correct("text", other).confidence


@pytest.fixture(scope="module")
def language(profile):
    return LineReviser(plan_of(profile).corrector("text").field, "it", [], 9, confidence.SHIPPED)._language


rivals = st.dictionaries(
    st.sampled_from(["", " ", "l", "e", "de", "'", "-", ".", "1", "L"]), st.floats(0.05, 1), min_size=1, max_size=2
)


@given(st.lists(rivals, min_size=1, max_size=4), st.sampled_from(["", "le", "gouver-"]))
def test_the_search_agrees_with_trying_every_path(language, places, above):
    starts, expected = language.starts(above), defaultdict(float)
    for (state, weight), *path in product(starts.items(), *(place.items() for place in places)):
        text = "".join(part for part, _ in path)
        for char in text:
            state, step = language.step(state, char)
            weight += step
        expected[" ".join(text.split())] += math.exp(weight + language.end(state)) * math.prod(own for _, own in path)
    found = search.best_texts(Lattice.from_slots([list(place.items()) for place in places]), language, starts, math.inf)
    assert found == pytest.approx({text: own / sum(expected.values()) for text, own in expected.items()}, rel=1e-4)


def test_the_curve_is_recovered_from_outcomes():
    rng, true = np.random.default_rng(0), (-1.0, 0.8, -0.3, 0.0, -0.6)
    lines = [
        confidence.LineFeatures(rng.random(), 5 * rng.random(), rng.integers(80), rng.integers(3)) for _ in range(4000)
    ]
    outcomes = [(signs, rng.random() < confidence.chance(true, signs)) for signs in lines]
    assert confidence.fitted(confidence.SHIPPED, outcomes) == pytest.approx(true, abs=0.25)
