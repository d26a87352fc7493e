"""How the host treats any recognizer, with one that reads an image's width."""

import numpy as np
import pytest
from PIL import Image

import ocrctl

READS = {1: "GARC1A", 2: "9O21O", 3: "BEVERLY HILLS", 4: "CA", 5: ""}
CRASHING = 9


class Widths:
    def __init__(self):
        self.batches = []

    def __call__(self, images):
        self.batches.append(len(images))
        return [ocrctl.Reading(READS[image.shape[1]], doubt="smudged" if len(image) > 1 else None) for image in images]

    @ocrctl.hookimpl
    def ocrctl_recognizers(self):
        return [ocrctl.Plugin("widths", lambda _: self)]


def picture(width, smudged=False):
    return np.zeros((1 + smudged, width), np.uint8)


@pytest.fixture
def widths():
    return Widths()


@pytest.fixture
def profile(widths):
    return ocrctl.load_profile("forms", {"defaults.recognizer": "widths", "max_error": "30%"}, plugins=[widths])


def test_images_reach_the_recognizer_in_batches(profile, widths):
    results = list(profile.correct_records([{"surname": picture(1)}] * 40, batch=True))
    assert {result.fields["surname"].value for result in results} == {"GARCIA"}
    assert widths.batches == [32, 8]


def test_an_image_that_crashes_the_recognizer_fails_alone_by_name(profile, tmp_path):
    Image.fromarray(picture(CRASHING)).save(bad := tmp_path / "bad.png")
    records = [{"surname": cell} for cell in (picture(1), bad, "SM1TH", picture(1))]
    results = [result.fields["surname"] for result in profile.correct_records(records, batch=True)]
    assert [result.value for result in results] == ["GARCIA", str(bad), "SMITH", "GARCIA"]
    assert results[1].reason == "bad.png: the recognizer 'widths' failed with KeyError"


def test_a_doubt_sends_the_field_to_review_even_with_no_text(profile):
    for width, value in ((1, "GARCIA"), (5, "")):
        result = profile.correct("surname", picture(width, smudged=True))
        assert (result.value, result.status, result.reason) == (value, "review", "smudged")
    assert profile.correct("surname", picture(5)).status == "empty"


def test_a_doubt_survives_a_group(profile):
    (result,) = profile.correct_records([{"zip": picture(2, smudged=True), "city": picture(3), "state": picture(4)}])
    assert [(each.value, each.status) for each in result.fields.values()] == [
        ("90210", "review"),
        ("BEVERLY HILLS", "accepted"),
        ("CA", "accepted"),
    ]


def test_a_field_may_have_no_recognizer():
    profile = ocrctl.load_profile("forms", {"fields.surname.recognizer": None})
    assert "fields.surname has no recognizer" in profile.correct("surname", "scan.png").reason


def test_training_on_images_calibrates_images_and_not_text(profile, widths, tmp_path):
    Image.fromarray(picture(1)).save(tmp_path / "a.png")
    (tmp_path / "in.csv").write_text("surname\n" + "a.png\n" * 30)
    (tmp_path / "truth.csv").write_text("surname\n" + "GARCIA\n" * 30)
    ocrctl.train(tmp_path / "in.csv", profile, tmp_path / "mine", truth=tmp_path / "truth.csv")
    trained = ocrctl.load_profile(tmp_path / "mine", plugins=[widths])
    sources = [
        trained.correct_files(tmp_path / name, tmp_path / "out.csv").fields["surname"].calibration
        for name in ("in.csv", "truth.csv")
    ]
    assert sources == ["held-out records with their truth", None]
