"""A group over a table of the user's."""

import math
from itertools import product

import numpy as np
import pytest

import ocrctl
from ocrctl.core.correction.calibration import IDENTITY, Calibration
from ocrctl.core.correction.joint import scoring
from ocrctl.core.correction.joint.evidence import ColumnScorer
from ocrctl.core.correction.joint.table import Column, _compile_trigram
from ocrctl.profile import plan_of

SPAIN = """
groups:
  - fields: [postal_code, municipality, province]
    constraint: {use: table, path: places.csv, weight: weight}
"""
FIELDS = ("postal_code", "municipality", "province")


@pytest.fixture
def spain(load, correct):
    profile = load(SPAIN)
    return lambda *cells: list(correct(profile, **dict(zip(FIELDS, cells, strict=True))).values())


@pytest.mark.parametrize(
    ("read", "values"),
    [
        (("34OO1", "?alencia", "?alencia"), ["34001", "Palencia", "Palencia"]),
        (("46OO1", "?alencia", "?alencia"), ["46001", "Valencia", "Valencia"]),
        (("15001", "A C0RUNA", "Coruña, A"), ["15001", "A Coruña", "Coruña, A"]),
        (("O3640", "Mon0ver", "Alacanl"), ["03640", "Monòver", "Alacant"]),
        (("08901", "L'Hospitalet de L1obregat", "Barce1ona"), ["08901", "L'Hospitalet de Llobregat", "Barcelona"]),
        (("15189", "CXLLXRXXO", "A Coruña"), ["15189", "Culleredo", "A Coruña"]),
    ],
)
def test_the_fields_correct_each_other(spain, read, values):
    assert [(each.value, each.status) for each in spain(*read)] == [(value, "accepted") for value in values]


def test_each_field_has_its_own_confidence(spain):
    code, town, _ = spain("2800", "Madrid", "Madrid")
    assert {code.value, code.alternatives[0].value} == {"28001", "28002"}
    assert code.confidence == pytest.approx(0.5, abs=0.1)
    assert (code.status, town.status) == ("review", "accepted")


@pytest.mark.parametrize(("cell", "status"), [("", "empty"), ({"colour": "red"}, "error"), ("#%&#%&#%", "review")])
def test_a_bad_field_neither_spoils_the_others_nor_is_filled_in(spain, cell, status):
    code, town, province = spain("34001", cell, "?alencia")
    assert (town.status, town.value) == (status, town.read)
    assert (code.value, code.status, province.value) == ("34001", "accepted", "Palencia")
    assert province.confidence > 0.95


def test_a_lone_field_is_corrected_by_its_column(load, correct):
    assert correct(load(SPAIN), municipality="Cu11eredo")["municipality"].value == "Culleredo"


@pytest.mark.parametrize("read", [("28001", "Culleredo", "Barcelona"), ("SW1A 1AA", "London", "Middlesex")])
def test_a_combination_that_the_table_lacks_stays_and_goes_to_review(spain, read):
    results = spain(*read)
    assert [(each.value, each.status) for each in results] == [(value, "review") for value in read]
    assert results[0].reason == "the table has no row with this combination of postal_code, municipality and province"


def test_a_listed_value_is_changed_without_review_only_if_the_recognizer_offered_the_other(spain):
    assert {each.status for each in spain("34001", "Valencia", "Palencia")} == {"review"}
    offered = {"alternatives": [[["V", 0.7], ["P", 0.3]], *([[char, 1]] for char in "alencia")]}
    town = spain("34001", offered, "Palencia")[1]
    assert (town.read, town.value, town.status) == ("Valencia", "Palencia", "accepted")


def test_ctc_frames_take_part(spain, tmp_path):
    alphabet = "PVacelni"
    frames = np.eye(9)[[alphabet.index(char) + 1 for char in "Valencia"]] + 1e-4
    frames[0, 1:3] = 0.4, 0.6
    np.save(tmp_path / "x.npy", frames / frames.sum(1, keepdims=True))
    town = spain("34001", {"ctc": str(tmp_path / "x.npy"), "alphabet": alphabet}, "")[1]
    assert (town.read, town.value, town.status) == ("Valencia", "Palencia", "accepted")


def test_columns_and_aliases(load, write, correct):
    write("towns.csv", 'alias,value\nLa Coruña,"Coruña, A"\n')
    profile = load("""
groups:
  - fields: [town, region]
    constraint:
      use: table
      path: places.csv
      columns: {town: municipality, region: province}
      aliases: {town: towns.csv, region: {Galicia Norte: "Coruña, A"}}
""")
    results = correct(profile, town="La C0ruña", region="Ga1icia Norte").values()
    assert [(each.value, each.status) for each in results] == [("La Coruña", "accepted"), ("Galicia Norte", "accepted")]


def test_the_kernel_scores_a_value_as_a_plain_edit_distance_does(load):
    plan = plan_of(load(SPAIN + "defaults: {error_model: uniform}"))
    model = plan.corrector("province").field.error_model
    scorer = ColumnScorer(column := Column(plan.table(0), "province"), model)

    def chance(read, written):
        steps = [(read[:1], written[:1]), (read[:1], ""), ("", written[:1])]
        rests = (model.probability(r, w) * chance(read[len(r) :], written[len(w) :]) for r, w in set(steps) if r or w)
        return max(rests, default=1.0)

    best = chance("mdrxd", "madrid")
    noisy = scoring.NOISY_SHARE * best**scoring.NOISY_POWER * math.exp(-6 * scoring.NOISY_CHARACTER_COST)
    edits = scorer.evidence(ocrctl.Lattice.from_text("mdrxd")).edits
    (found,) = scorer.score(edits, np.array(column.values("Madrid"), np.int32)).likelihoods
    assert found == pytest.approx((1 - scoring.NOISY_SHARE) * best + noisy, rel=1e-4)


def test_the_trigram_gives_all_texts_a_probability_that_sums_to_one_at_most():
    arrays = _compile_trigram([a + b for a in "abcd" for b in "abcd"] * 500)
    model = ocrctl.CharacterNgram("".join(map(chr, arrays["trigram_alphabet"])), arrays["trigram_costs"])
    assert math.exp(-model.cost("ab")) == pytest.approx(1 / 16, rel=0.1)
    texts = ["".join(text) for size in range(5) for text in product("abcd", repeat=size)]
    assert 0.9 < np.exp(-model.costs(texts)).sum() <= 1


def test_the_output_is_the_same_whatever_the_jobs(load, run, write):
    load(SPAIN)
    rows = (f"{28000 + number % 400},Madr{number % 7}d,{'Madrid' * (number % 2)}\n" for number in range(700))
    table = write("in.csv", "postal_code,municipality,province\n" + "".join(rows))
    one, two = (run("correct", table, "--profile", "profile.yaml", "--jobs", jobs) for jobs in (1, 2))
    assert (one.out, one.rows[1]["municipality"]) == (two.out, "Madrid")


def test_a_grouped_field_does_not_claim_its_own_calibration(load, write, tmp_path):
    write("c.json", Calibration(source="a sample", weights=IDENTITY, changed=0.1, doubt=0.1).model_dump_json())
    profile = load("extends: forms\nfields: {city: {calibration: c.json}}")

    def claimed(text):
        return profile.correct_files(write("in.csv", text), tmp_path / "out.csv").fields["city"].calibration

    assert (claimed("city\nBoston\n"), claimed("city,state\nBoston,MA\n")) == ("a sample", None)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("fields:", "felds:", "profile.yaml: groups.0.fields: this key is required"),
        ("use: table", "use: tabel", "groups.0.constraint: no plugin named 'tabel'. Did you mean 'table'?"),
        ("weight:", "wieght:", "profile.yaml: groups.0.constraint.wieght: unknown key. Did you mean 'weight'?"),
        ("province]", "provinse]", "has no column 'provinse'. Did you mean 'province'?"),
        ("weight: weight", "weight: province", "places.csv: line 2: the weight 'Coruña, A' is not a plain number"),
        ("weight: weight", "aliases: {provence: {a: b}}", "no field 'provence'. Did you mean 'province'?"),
        ("weight: weight", "aliases: {province: {M: Madird}}", "no value 'Madird'. Did you mean 'Madrid'?"),
        ("weight: weight", "aliases: {province: none.csv}", "groups.0.constraint.aliases.province: no such file"),
        ("{use: table, path: places.csv, weight: weight}", "any", "is for one field, and a group needs a table"),
    ],
)
def test_a_fault_is_named(load, run, write, old, new, message):
    ran = run("profiles", "check", write("profile.yaml", SPAIN.replace(old, new)))
    assert ran.code == 2
    assert message in ran.err
