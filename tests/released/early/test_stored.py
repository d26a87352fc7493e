"""What a release wrote must open in every later one. These files, trained on made-up data, are never regenerated."""

from pathlib import Path

import pytest

import ocrctl


def test_a_trained_profile_of_version_1_opens_whole(write, tmp_path):
    profile = ocrctl.load_profile(Path(__file__).parent / "trained-v1")
    result = profile.correct("trade", "w%av%r")
    assert (result.value, result.status) == ("weaver", "accepted")
    summary = profile.correct_files(write("in.csv", "trade\nbak%r\n"), tmp_path / "out.csv")
    assert summary.fields["trade"].calibration == "held-out records with their truth"


@pytest.mark.parametrize("recognizer", ["hmm", "multiscale"])
def test_a_taught_model_of_version_1_reads_as_it_did(recognizer):
    folder = Path(__file__).parent / "models-v1"
    field = {"type": "any", "recognizer": {"use": recognizer, "model": folder / f"{recognizer}.npz"}}
    assert ocrctl.load_profile("forms", {"fields.x": field}).correct("x", folder / "line.png").read == "the old mill"
