import pytest
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

import ocrctl
from ocrctl.plugins.postprocessors.levenshtein import _Index


def test_ties_go_to_the_heavier_entry_and_share_the_confidence(orchard):
    result = ocrctl.load_profile(orchard).correct("fruit", "PEA1")
    assert (result.value, result.confidence) == ("pear", pytest.approx(0.99 * 0.8 * 3 / 4))
    assert result.alternatives == (("peas", pytest.approx(0.99 * 0.8 / 4)),)


def test_beyond_the_limit_the_reading_stays_for_review(orchard):
    profile = ocrctl.load_profile(orchard, {"fields.fruit.postprocessors.levenshtein.max_distance": 1})
    result = profile.correct("fruit", "rnelon")
    assert (result.value, result.status, result.reason) == ("rnelon", "review", "no entry of the list is near")


def test_an_open_list_keeps_the_spelling_of_the_reading(orchard):
    profile = ocrctl.load_profile(orchard, {"fields.fruit.constraint.open": True})
    assert profile.correct("fruit", "LÉ-M0N").value == "LÉ-MON"


def test_a_field_without_a_list_is_left_alone(orchard):
    result = ocrctl.load_profile(orchard, {"fields.fruit.constraint": "any"}).correct("fruit", "p1um")
    assert (result.value, result.status) == ("p1um", "review")


texts = st.text("abA1!é", min_size=1, max_size=5)


@given(st.sets(texts), texts, st.integers(0, 3))
def test_the_index_misses_nothing(entries, text, distance):
    constraint = ocrctl.Constraint(None)
    constraint.entries = lambda: dict.fromkeys(entries, 1.0)
    near = {entry for entry in entries if Levenshtein.distance(entry, text) <= distance}
    assert set(_Index(constraint).within(text, distance)) == near
