"""What the server offers for typed text: an inline completion only ever extends it."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import ocrctl
from ocrctl import Candidate
from ocrctl.completion.inline import inline_completion

READ = {"given_name": "LUCÎE", "amount": "120.5O", "date": "3/O4/2020", "city": "B0STON", "email": "ann@exampie.com"}


@pytest.mark.parametrize(
    ("typed", "ranked", "completion"),
    [
        ("GAR", [("GARCIA", 0.05), ("GARZA", 0.01)], "GARCIA"),
        ("120", [("120", 0.6), ("120.50", 0.4)], None),
        ("LUCIE", [("LUCÎE", 0.6), ("LUCIEN", 0.4)], None),
        ("The", [("there", 0.9)], None),
        ("HAR", [("GARZA", 0.6), ("HARRIS", 0.3)], "HARRIS"),
        ("HAR", [("GARZA", 0.9), ("HARRIS", 0.01)], None),
        ("a", [("a\nb", 0.9)], None),
        ("a", [], None),
    ],
)
def test_the_inline_completion(typed, ranked, completion):
    assert inline_completion(typed, [Candidate(*each) for each in ranked]) == completion


@pytest.mark.parametrize("field", READ)
def test_any_value_that_is_typed_is_offered_and_saved_as_it_is(sit, write, tmp_path, monkeypatch, field):
    monkeypatch.chdir(tmp_path)
    write("forms.csv", f"{','.join(READ)},zip\n{','.join(READ.values())},#####\n")
    ocrctl.load_profile("forms").correct_files("forms.csv", "results.jsonl")
    one, read = sit(), READ[field]
    one.do("take", field=field)
    starts = st.sampled_from([read, read.lower(), ocrctl.fold(read).upper()])
    rests = st.text("aeEIÉß01 .,/-'@", max_size=4)
    truths = st.builds(lambda start, cut, rest: (start[:cut] + rest).strip(), starts, st.integers(0, len(read)), rests)

    @settings(max_examples=15, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
    @given(truths.filter(bool))
    def check(truth):
        offer = one.post("propose", typed=truth).json()
        assert truth in [each["value"] for each in offer["options"]]
        assert (offer["completion"] or truth).startswith(truth)
        one.do("decide", value=truth, typed=True)
        saved = one.state["saved"]["value"]
        one.do("undo")
        assert saved == truth

    check()


@pytest.mark.usefixtures("batch")
def test_typed_text_is_marked_as_forced_only_if_nothing_proposes_it(sit):
    one = sit()
    assert one.post("propose", typed="bar").json()["completion"] == "barber"
    for value, verdict in (("barber", "corrected"), ("Barber", "forced")):
        one.do("decide", value=value, typed=True)
        assert (one.state["saved"]["value"], one.state["saved"]["verdict"]) == (value, verdict)
        one.do("undo")


def test_running_text_has_proposals_and_no_completion(sit, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("page.txt", "It was on the lOtb of May that he carne bome.")
    ocrctl.load_profile("text", {"max_error": "0.001%"}).correct_files("page.txt", "results.jsonl")
    one = sit()
    proposal = one.item["options"][0]["value"]
    offers = [one.post("propose", typed=typed).json() for typed in (proposal[:1], "Th", "10th", "of the")]
    assert [each["completion"] for each in offers] == [None] * 4
    assert len(proposal) > 1
    assert offers[0]["options"][0]["value"] == proposal
