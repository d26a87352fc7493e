"""A user's slips: each gets a message that names it, and costs no file."""

import pytest

import ocrctl

LISTED = "fields: {dept: {constraint: {use: lexicon, path: list.csv, open: false}}}"


@pytest.fixture
def files(write):
    write("base.yaml", LISTED)
    write("mine.yaml", "extends: base.yaml")
    write("in.csv", "dept\nSa1es\n")
    write("true.csv", "dept\nSales\n")
    return write("list.csv", "value\nSales\nAccounts Payable\nCustomer Service\n").parent


@pytest.mark.parametrize("victim", ["mine.yaml", "base.yaml", "list.csv"])
@pytest.mark.parametrize("command", [["correct", "--to", "csv", "-o"], ["compare", "--truth", "true.csv", "--html"]])
def test_no_output_replaces_a_file_of_the_profile(run, files, command, victim):
    before = (files / victim).read_bytes()
    ran = run(*command, victim, "in.csv", "--profile", "mine.yaml")
    assert (ran.code, "never overwritten" in ran.err, (files / victim).read_bytes()) == (2, True, before)


def test_review_replaces_no_truth_of_the_users_own(run, files):
    run("correct", "in.csv", "--profile", "mine.yaml", "-o", "results.jsonl")
    ran = run("review", "results.jsonl", "--truth", "true.csv")
    assert (ran.code, "true.csv is not from a review" in ran.err) == (2, True)
    assert (files / "true.csv").read_text() == "dept\nSales\n"


@pytest.mark.parametrize(
    ("read", "status"),
    [("Accounts Receivable", "review"), ("Customer Success", "review"), ("Acc0unts Payab1c", "accepted")],
)
def test_another_value_is_not_accepted_as_a_listed_one(files, read, status):
    assert ocrctl.load_profile(files / "mine.yaml").correct("dept", read).status == status


@pytest.mark.parametrize(("field", "read"), [("zip", "2134.0"), ("state", "Ontario")])
def test_forms_doubts_what_was_never_a_misreading(forms, field, read):
    assert forms.correct(field, read).status == "review"


def test_a_fault_in_a_chain_names_the_key_that_sets_it():
    key = "fields.zip.postprocessors.wfst.n"
    with pytest.raises(ocrctl.ProfileError, match=key):
        ocrctl.load_profile("forms", {key: 0})


def test_an_image_for_a_text_profile_with_no_recognizer_is_sent_to_one(run, write):
    write("page.png", b"\x89PNG")
    ran = run("correct", "page.png", "--profile", "text", "--set", "fields.text.recognizer=null")
    assert "--profile handwriting" in ran.err


def test_training_on_few_values_says_so(run, files):
    (files / "in.csv").write_text("dept\n" + "Sa1es\nSales\n" * 30)
    assert "too few to trust the confidences of: dept" in run("train", "in.csv", "-p", "mine.yaml", "-o", "out").out


def test_a_name_is_not_a_loaded_profile():
    with pytest.raises(TypeError, match="load_profile"):
        ocrctl.evaluate("forms", "in.csv", "true.csv")
