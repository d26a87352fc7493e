import pytest

import ocrctl


@pytest.fixture
def job(write, caplog, tmp_path):
    """Run one of the four jobs under some overrides, and return its warnings about them."""
    write("fruit.txt", "lemon\nmelon\n")
    fields = "fields:\n  fruit: {aliases: [produce], constraint: {use: lexicon, path: fruit.txt}, postprocessors: []}\n"
    path = write("profile.yaml", fields)
    table = write("read.csv", "id,Produce,Last Name,remarks\n" + "".join(f"{n},lemon,,\n" for n in range(12)))

    def run(overrides, name="correct"):
        profile = ocrctl.load_profile(path, overrides)
        {
            "correct": lambda: profile.correct_files(table, None),
            "evaluate": lambda: ocrctl.evaluate(profile, table, table),
            "compare": lambda: ocrctl.compare({"a": profile, "b": profile}, table, table),
            "train": lambda: ocrctl.train(table, profile, tmp_path / "trained", truth=table),
        }[name]()
        return [message for message in caplog.messages if "override" in message]

    return run


@pytest.mark.parametrize("name", ["correct", "evaluate", "compare", "train"])
def test_an_override_that_matches_no_column_gets_one_warning(job, name):
    found = job({"fields.remark.type": "text", "fields.remark.max_error": "2%"}, name)
    assert found == ["The override of fields.remark matches no column. The nearest is 'remarks'."]


@pytest.mark.parametrize(
    "overrides",
    [
        {"fields.fruit.max_error": "2%"},
        {"fields.last_name.type": "text"},
        {"fields.fruit": False, "fields.REMARKS": "text"},
        {"max_error": "2%"},
    ],
)
def test_an_override_that_has_a_column_gets_none(job, overrides):
    assert job(overrides) == []


@pytest.mark.parametrize(
    ("overrides", "nearest"),
    [
        ({"fields.last_name": "text", "fields.family_name.max_error": "2%"}, "Last Name"),
        ({"fields.prodce": False}, "Produce"),
        ({"fields": {"remrks": "text"}}, "remarks"),
    ],
)
def test_the_nearest_column_is_named(job, overrides, nearest):
    (warning,) = job(overrides)
    assert warning.endswith(f"The nearest is '{nearest}'.")
