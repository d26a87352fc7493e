import random

import pytest

import ocrctl

PROFILE = "max_error: 5%\nfields:\n  trade: {constraint: {use: lexicon, path: trades.csv, open: false}}\n  town: any\n"
COMMAND = ("correct", "forms.csv", "--profile", "p.yaml", "--audit", "truth.csv")
SAMPLE = random.Random(0).sample(range(600), 240)
READINGS = ("weaver", "weaver", "h#tter")


@pytest.fixture(autouse=True)
def batch(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("trades.csv", "value,count\nweaver,50\nhatter,97\nhitter,3\nbaker,50\n")
    write("p.yaml", PROFILE)
    write("forms.csv", "id,trade,town\n" + "".join(f"r{n},{READINGS[n % 3]},Alton\n" for n in range(600)))


@pytest.fixture
def label(write):
    def truth(sure="weaver", unsure="hatter", sample=SAMPLE):
        write("truth.csv", "id,Trade\n" + "".join(f"r{n},{unsure if n % 3 == 2 else sure}\n" for n in sample))

    return truth


def accepted(ran):
    assert ran.code == 0, ran.err
    return {row["trade"] for row in ran.rows if row["trade_status"] == "accepted"}


def test_a_sample_that_agrees_guarantees_its_field_and_no_other(run, label):
    label(sure="WÉAVER")  # the same value, for a list
    ran = run(*COMMAND)
    assert accepted(ran) == {"weaver", "hatter"}
    assert "trade: guaranteed, with 95% assurance" in ran.err
    assert "for want of true values: town." in ran.err


@pytest.mark.parametrize("unsure", ["baker", ""])
def test_the_threshold_rises_above_the_values_that_are_wrong_or_have_a_blank_truth(run, label, unsure):
    label(unsure=unsure)
    ran = run(*COMMAND, "--assurance", "99%")
    assert accepted(ran) == {"weaver"}
    assert "guaranteed, with 99% assurance" in ran.err
    assert ("the truth is blank" in ran.err) == (not unsure)


@pytest.mark.parametrize("size", [240, 12])
def test_nothing_is_accepted_when_even_the_surest_are_wrong(run, label, size):
    label(sure="baker", unsure="baker", sample=SAMPLE[:size])
    ran = run(*COMMAND)
    assert accepted(ran) == set()
    assert "trade: not guaranteed" in ran.err


def test_a_small_sample_changes_nothing_and_says_how_many_more_to_label(run, label):
    label(sample=SAMPLE[:12])
    ran = run(*COMMAND)
    assert ran.out == run(*COMMAND[:4]).out
    profile = ocrctl.load_profile("p.yaml")
    audit = profile.correct_files("forms.csv", None, audit="truth.csv").fields["trade"].audit
    assert (audit.status, audit.records, audit.checked) == ("estimated", 12, 12)
    assert f"is too small (0 of 12 sampled values wrong). Label about {audit.more} more records." in ran.err
    label(sample=SAMPLE[: 12 + audit.more])
    assert profile.correct_files("forms.csv", "out.csv", audit="truth.csv").fields["trade"].audit.status == "guaranteed"


def test_values_that_a_reason_holds_back_are_neither_counted_nor_accepted(run, label, write):
    write("forms.csv", "id,trade\n" + "".join(f"r{n},{'weaver' if n % 3 < 2 else 'zzzzzz'}\n" for n in range(600)))
    label(unsure="smith")
    ran = run(*COMMAND)
    assert accepted(ran) == {"weaver"}
    assert f"(0 of {sum(n % 3 < 2 for n in SAMPLE)} sampled values wrong)" in ran.err


def test_consecutive_records_are_not_taken_for_a_random_sample_in_silence(run, label):
    label(sample=range(100))
    assert "only for a random sample" in run(*COMMAND).err


@pytest.mark.parametrize(
    ("truth", "options", "message"),
    [
        ("id,trade\nr1,weaver\nx,weaver\n", (), "the input lacks 1 id ('x')"),
        ("trade\nweaver\n", (), "the input lacks 1 id ('1')"),
        ("id,job\nr1,weaver\n", (), "no value for a field that can be audited (trade, town)"),
        ("id,trade,trade_certainty\nr1,weaver,0.9\n", (), "has _certainty columns"),
        ("id,trade\nr1,weaver\n", ("--assurance", "95"), "the assurance must be from 50%"),
        ("id,trade\nr1,weaver\n", ("forms.csv",), "the input repeats 1 id ('r1')"),
        ("id,trade\nr1,weaver\n", ("truth.csv",), "both an input and the audit's truth"),
        ("id,trade\nr1,weaver\n", ("-o", "truth.csv"), "never overwritten"),
        ("id,trade\nr1,weaver\n", ("--changes", "./truth.csv"), "never overwritten"),
    ],
)
def test_a_truth_that_does_not_fit_is_refused_and_kept(run, write, truth, options, message):
    path = write("truth.csv", truth)
    ran = run(*COMMAND, *options)
    assert (ran.code, ran.out, path.read_text()) == (2, "", truth)
    assert message in ran.err


def test_a_run_whose_truth_did_not_fit_can_be_resumed_with_another(run, label):
    label(sample=[*SAMPLE, 9999])
    assert run(*COMMAND, "-o", "out.csv").code == 2
    label()
    ran = run(*COMMAND, "-o", "out.csv", "--resume")
    assert "Resuming after record" in ran.err
    assert "trade: guaranteed" in ran.err
