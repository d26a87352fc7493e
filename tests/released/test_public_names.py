import copy
import json

import pytest
from released import surface


@pytest.fixture(scope="module")
def today():
    return surface.describe()


def test_nothing_public_is_gone_or_changed(release, today):
    released = json.loads((release / "public.json").read_text("utf-8"))
    assert list(surface.breaks(released, today)) == []


@pytest.mark.parametrize(
    ("place", "key", "value"),
    [
        ("names", "ocrctl.fold", None),
        ("names/ocrctl.load_profile/parameters", "overrides", {"default": "None", "position": 2}),
        ("names/ocrctl.load_profile/parameters", "country", {"default": "required"}),
        ("names/ocrctl.Candidate", "fields", ["value", "confidence", "doubt", "more"]),
        ("names/ocrctl.ErrorModel/to implement", "more", "required"),
        ("names/ocrctl.InputError", "exit code", 1),
        ("commands/ocrctl correct", "-o", None),
        ("plugins/constraint lexicon/options", "open", "required"),
        ("field types/surname", "apellido", None),
        ("paths", "ocrctl:us/states.csv", None),
    ],
)
def test_a_break_is_noticed(today, place, key, value):
    broken = part = copy.deepcopy(today)
    for step in place.split("/"):
        part = part[step]
    if value is None:
        del part[key]
    else:
        part[key] = value
    [found] = surface.breaks(today, broken)
    assert key in found
