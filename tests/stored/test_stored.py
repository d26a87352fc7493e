"""What a release wrote must open in every later one. These files, trained on made-up data, are never regenerated."""

from pathlib import Path

import ocrctl


def test_a_trained_profile_of_version_1_opens_whole(write, tmp_path):
    profile = ocrctl.load_profile(Path(__file__).parent / "trained-v1")
    result = profile.correct("trade", "w%av%r")
    assert (result.value, result.status) == ("weaver", "accepted")
    summary = profile.correct_files(write("in.csv", "trade\nbak%r\n"), tmp_path / "out.csv")
    assert summary.fields["trade"].calibration == "held-out records with their truth"
