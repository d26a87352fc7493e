"""A review that version 1 began must open in every later release. Its files are made up, and never regenerated."""

import shutil
from pathlib import Path


def test_a_review_of_version_1_opens_whole_and_goes_on(run, exported, sit, tmp_path):
    shutil.copytree(Path(__file__).parents[2] / "released/early/review-v1", tmp_path, dirs_exist_ok=True)
    store = "results.jsonl.review.sqlite"
    status = run("review", store, "--status").out.splitlines()
    assert (status[0], status[3].split()[:4]) == ("4 of 6 doubtful values done, 2 left.", ["all", "fields", "1", "0"])
    fields = exported(store)
    decided = [fields["a"]["trade"], fields["b"]["code"], fields["b"]["town"]]
    assert [each["value"] for each in decided] == ["cooper", "2011", "Burton"]
    assert (decided[2]["reviewed"], fields["c"]["trade"]["reviewed"]) == ("inferred", "unreadable")
    one = sit(results=store)
    assert [one.at, one.decide("tinner"), one.decide("baker")] == [("e", "trade"), ("d", "trade"), None]
