"""What `wfst` does with a CTC network's frames where the constraint has nothing to add."""

import numpy as np

import ocrctl


def frames(*places):
    classes = sorted({""}.union(*places))
    matrix = [[place.get(char, 0.0) for char in classes] for own in places for place in (own, {"": 1.0})]
    text = "".join(max(place, key=place.get) for place in places)
    return ocrctl.Reading(text, ctc=np.array(matrix), classes=classes)


def test_any_keeps_a_character_that_is_more_likely_there_than_not():
    profile = ocrctl.load_profile("forms", {"fields.street.type": "any"})
    assert profile.correct("street", frames({"W": 1.0}, {"e": 0.7, "": 0.3}, {"g": 1.0})).value == "Weg"


def test_a_short_number_that_is_read_surely_is_accepted():
    profile = ocrctl.load_profile("forms", {"fields.digits.calibration": None})
    assert profile.correct("digits", frames({"2": 1.0}, {"3": 1.0})).status == "accepted"
