"""A batch estimates each column's noise, unlisted values and country. The damage here is synthetic."""

import json
import random
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ocrctl
from ocrctl.core.contracts.passages import Passage
from ocrctl.core.contracts.records import Record
from ocrctl.core.correction.noise import ScaledErrors, escape_probability
from ocrctl.core.io.cells import Exact
from ocrctl.core.pipeline.adaptation import Adapted, take_sample
from ocrctl.core.pipeline.estimates import AdaptedPlans, from_source, is_adaptable
from ocrctl.profile import plan_of

WORDS = ["".join(parts) for parts in product(*[["BA", "KE", "LI", "MO", "NU", "RA", "SE", "TO"]] * 4)]
random.Random(0).shuffle(WORDS)
LISTED, UNLISTED = WORDS[:300], WORDS[300:]


def damaged(words, rate):
    rng = random.Random(1)
    return ["".join(rng.choice("CDFGHJPVWXYZ") if rng.random() < rate else char for char in word) for word in words]


@pytest.fixture
def path(write):
    write("words.txt", "\n".join(LISTED))
    return write("p.yaml", "fields:\n  word: {aliases: [other], constraint: {use: lexicon, path: words.txt}}\n")


@pytest.fixture
def profile(path):
    return ocrctl.load_profile(path)


def estimates(profile, cells, column="word"):
    return take_sample(plan_of(profile), [Record("", {column: cell}) for cell in cells])[0].estimates


@pytest.mark.parametrize(("rate", "unlisted"), [(0, 0), (0, 150), (0.08, 0)])
def test_the_estimates_are_near_the_truth(profile, rate, unlisted):
    found = estimates(profile, damaged(LISTED[unlisted:] + UNLISTED[:unlisted], rate))["word"]
    assert found.misread == pytest.approx(rate, abs=0.015)
    assert found.unlisted == pytest.approx(unlisted / 300, abs=0.1)


def test_a_clean_column_stays_clean_beside_a_noisy_one_of_the_same_field(profile):
    clean = LISTED[:150] + UNLISTED[:150]
    records = [{"word": word, "other": other} for word, other in zip(clean, damaged(LISTED, 0.1), strict=True)]
    records.append(dict.fromkeys(["word", "other"], misread := "X" + LISTED[0][1:]))
    *results, last = profile.correct_records(records, batch=True)
    assert [result.fields["word"][1::2][:2] for result in results] == [(word, "accepted") for word in clean]
    assert (last.fields["other"].value, last.fields["other"].read) == (LISTED[0], misread)
    assert last.fields["word"].confidence < last.fields["other"].confidence


def test_a_noisy_column_of_unlisted_values_is_never_trusted_more(profile):
    found = estimates(profile, damaged(LISTED[:150] + UNLISTED[:150], 0.02))["word"]
    assert (min(found.noise), found.escape) == (1, None)


def test_repeated_values_outside_a_closed_list_are_not_taken_for_noise(forms):
    found = estimates(forms, ["BC", "ON", "NY", "CA", "TX"] * 50, "state")["state"]
    assert (found.misread, found.outside) == pytest.approx((0, 0.4), abs=0.02)


@pytest.mark.parametrize(
    "cells",
    [
        LISTED[:199] + [" "] * 9,
        [f"{word}.png" for word in LISTED],
        [{"text": word, "confidence": 0.9} for word in LISTED],
        list(map(Exact, LISTED)),
    ],
    ids=["few", "images", "scored", "stored"],
)
def test_only_enough_plain_text_is_estimated(profile, cells):
    assert not estimates(profile, cells)


def test_reading_ahead_stops_early_at_large_records(profile):
    records = iter([Record("", {"word": Passage("a" * 1_000_000)})] * 10)
    take_sample(plan_of(profile), records)
    assert len(list(records)) == 8


class Plates(ocrctl.Constraint):
    def countries(self, value):
        return {"FR", "BE"} if value.startswith("B") else {"FR"} if value.isalpha() else set()


class PlateOptions(ocrctl.PluginOptions):
    country: ocrctl.Countries = ()


class PlatePlugin:
    @ocrctl.hookimpl
    def ocrctl_constraints(self):
        def build(options):
            builder = ocrctl.AcceptorBuilder()
            builder.final(end := builder.state())
            builder.values(0, end, dict.fromkeys(LISTED, 1.0))
            return Plates(builder.build(), f"a plate of {options.country}")

        return [ocrctl.Plugin("plates", build, PlateOptions)]


@pytest.mark.parametrize(
    ("cells", "keys", "country"),
    [
        (LISTED, {}, ("FR",)),
        ([word for word in WORDS if word[0] == "B"], {}, ("BE", "FR")),
        (LISTED[:100] + ["123"] * 100, {}, ()),
        (LISTED, {"country": "ES"}, ()),
    ],
)
def test_a_column_takes_the_country_that_most_values_fit_unless_it_has_one(write, cells, keys, country):
    profile = ocrctl.load_profile(
        write("p.yaml", "fields: {word: {constraint: plates}}"), keys, plugins=[PlatePlugin()]
    )
    found = estimates(profile, cells)
    assert found["word"].country == country
    field = AdaptedPlans(plan_of(profile), found).for_cells(("word",), ("",)).corrector("word").field
    assert field.constraint.description == f"a plate of {country or tuple(keys.values())}"


def test_every_built_in_field_that_searches_is_adaptable(forms):
    assert [field for field in forms.fields if not is_adaptable(plan_of(forms), field)] == ["text"]


def test_an_image_in_an_estimated_column_keeps_the_profiles_corrector(profile):
    plan = plan_of(profile)
    adapted = Adapted(plan, take_sample(plan, [Record("", {"word": word}) for word in LISTED])[0])
    assert (
        adapted.corrector("word", "word", "a.png")
        is plan.corrector("word")
        is not adapted.corrector("word", "word", "BAKE")
    )


def test_a_trained_profile_and_a_chosen_error_model_are_left_alone(path, write):
    assert not is_adaptable(plan_of(ocrctl.load_profile(path, {"fields.word.error_model.noise": 2})), "word")
    folder = write("profile.yaml", path.read_text()).parent
    assert is_adaptable(plan_of(ocrctl.load_profile(folder)), "word")
    write("training.json", "{}")
    assert not is_adaptable(plan_of(ocrctl.load_profile(folder)), "word")


def test_the_command_reports_repeats_and_can_be_told_not_to_adapt(run, write, path, profile):
    reads = damaged(LISTED + UNLISTED[:300], 0.02)
    command = "correct", write("in.csv", "word\n" + "\n".join(reads)), "-p", path, "--to", "jsonl"
    one, two, plain = run(*command, "--jobs", 1), run(*command, "--jobs", 2), run(*command, "--no-adapt")
    assert one.out == two.out != plain.out
    assert "Adapted to word: about " in one.err
    assert "Adapted" not in plain.err

    def values(ran):
        return [(line["fields"]["word"]["value"], line["fields"]["word"]["confidence"]) for line in ran.lines]

    assert values(plain) == [profile.correct("word", read)[1:3] for read in reads]
    plan = plan_of(profile)
    stored = from_source(plan, one.lines[-1]["source"]["estimates"])
    rebuilt = AdaptedPlans(plan, stored).for_cells(("word",), ("",)).corrector("word")
    assert values(one) == [rebuilt.correct(read, Path())[1:3] for read in reads]


def test_a_resumed_run_has_the_estimates_of_the_first(write, profile, tmp_path):
    table = write("in.csv", "word\n" + "\n".join(damaged(LISTED, 0.1) + UNLISTED[:300]))
    whole, resumed = tmp_path / "whole.jsonl", tmp_path / "resumed.jsonl"

    def interrupt(done):
        raise KeyboardInterrupt

    profile.correct_files(table, whole)
    with pytest.raises(KeyboardInterrupt):
        profile.correct_files(table, resumed, progress=interrupt)
    with pytest.raises(ocrctl.InputError, match="--no-adapt"):
        profile.correct_files(table, resumed, resume=True, adapt=False)
    profile.correct_files(table, resumed, resume=True)
    assert resumed.read_bytes() == whole.read_bytes()


def test_evaluate_adapts_unless_told_not_to(run, write, path):
    table = write("in.csv", "word\n" + "\n".join(LISTED[:100] + UNLISTED[:200]))
    command = "evaluate", table, "-p", path, "--truth", table, "--json", "--jobs", 1
    adapted, plain = (json.loads(run(*command, *more).out)["overall"]["gate"] for more in ([], ["--no-adapt"]))
    assert adapted["accepted"]["count"] > plain["accepted"]["count"]


@pytest.mark.parametrize(
    "stored", [None, 3, {"word": {"field": "word", "noise": [0, 1, 1], "misread": 0}}, {"word": {}}]
)
def test_damaged_estimates_in_results_are_ignored(profile, stored):
    assert from_source(plan_of(profile), stored) == {}


def test_the_escape_probability_is_read_from_the_acceptor(path):
    plan = plan_of(ocrctl.load_profile(path, {"fields.word.constraint.escape": 0.3}))
    assert escape_probability(plan.corrector("word").field.constraint.acceptor) == pytest.approx(0.3, abs=1e-4)


@given(st.tuples(*[st.floats(0.02, 6)] * 3), *[st.sampled_from(["", *"0O18Bq. "])] * 2)
def test_scaling_gives_probabilities_and_never_makes_a_wrong_digit_rarer(forms, factors, read, written):
    model = plan_of(forms).corrector("zip").field.error_model
    before, after = model.probability(read, written), ScaledErrors(model, factors).probability(read, written)
    assert 0 < after <= 1
    assert after >= before or not (read + written).isdigit()


def test_a_profile_is_hashed_once_for_all_its_calls(forms, monkeypatch):
    [first] = forms.correct_records([{"text": "a"}])
    monkeypatch.setattr("ocrctl.core.pipeline.plan.digest", lambda parts: "hashed again")
    [second] = forms.correct_records([{"text": "b"}])
    assert second.source["profile_hash"] == first.source["profile_hash"]
