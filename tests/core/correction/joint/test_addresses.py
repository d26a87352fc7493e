"""The group of the built-in profile."""

import pytest

import ocrctl

MISMATCHED = {"city": "Boston", "state": "TX", "zip": "90210"}


def statuses(results):
    return {each.status for each in results.values()}


@pytest.mark.parametrize(
    ("read", "values"),
    [
        (("Bxxtxn", "MA", "O2108"), ("Boston", "MA", "02108")),
        (("Seatt1e", "Washlngton", "981O1"), ("Seattle", "Washington", "98101")),
        (("ST. L0UIS", "mo", "631011234"), ("ST. LOUIS", "MO", "631011234")),
        (("new york", "New York", "10001"), ("new york", "New York", "10001")),
        (("Winston-Sa1em", "NC", "27101"), ("Winston-Salem", "NC", "27101")),
        (("O'Fallon", "1L", "62269"), ("O'Fallon", "IL", "62269")),
    ],
)
def test_an_address_is_corrected_in_its_own_spelling(forms, correct, read, values):
    results = correct(forms, **dict(zip(("City", "State", "ZIP code"), read, strict=True)))
    assert tuple(each.value for each in results.values()) == values
    assert statuses(results) == {"accepted"}


@pytest.mark.parametrize(
    "read", [("Boston", "TX", "90210"), ("Beverly Hills", "CA", "90230"), ("Toronto", "ON", "M5V 2T6")]
)
def test_what_is_no_address_of_the_table_goes_to_review(forms, correct, read):
    assert statuses(correct(forms, **dict(zip(MISMATCHED, read, strict=True)))) == {"review"}


def test_half_a_suffix_is_kept_for_review(forms, correct):
    code = correct(forms, city="Boston", zip="O2108-12")["zip"]
    assert (code.value, code.status) == ("02108-12", "review")


def test_columns_are_paired_by_their_prefix(forms, correct):
    results = correct(
        forms, billing_city="Portland", shipping_city="Portland", billing_zip="04101", shipping_zip="10001"
    )
    assert [each.status for each in results.values()] == ["accepted", "review", "accepted", "review"]
    assert statuses(correct(forms, birth_city="Boston", zip="90210")) == {"accepted"}


def test_a_field_of_the_type_joins_whatever_its_name(load, correct):
    profile = load("extends: forms\nfields: {Ort: city}")
    assert statuses(correct(profile, Ort="Boston", zip="90210")) == {"review"}


@pytest.mark.parametrize(
    "overrides",
    [
        {"groups": False},
        {"groups": []},
        {"groups.address": False},
        {"defaults.postprocessors": []},
        {"fields.zip.constraint": {"use": "pattern", "regex": r"\d{5}"}},
    ],
)
def test_the_group_steps_aside(correct, overrides):
    results = correct(ocrctl.load_profile("forms", overrides), **MISMATCHED)
    assert not any("table" in (each.reason or "") for each in results.values())


def test_the_group_goes_on_without_a_field_that_is_switched_off(correct):
    results = correct(ocrctl.load_profile("forms", {"fields.zip": False}), **MISMATCHED | {"state": "AK"})
    assert (list(results), statuses(results)) == (["city", "state"], {"review"})


def test_a_group_that_shares_a_field_replaces_it(load, correct):
    profile = load("""
extends: forms
groups:
  - fields: [zip, city]
    constraint: {use: table, path: places.csv, columns: {zip: postal_code, city: municipality}}
""")
    results = correct(profile, zip="34OO1", city="?alencia", state="TX")
    assert ([each.value for each in results.values()], statuses(results)) == (["34001", "Palencia", "TX"], {"accepted"})


def test_show_and_set_reach_the_group(run):
    assert "outside: 5%" in run("profiles", "show", "forms", "--set", "groups.address.constraint.outside=5%").out
    assert "Did you mean 'address'?" in run("profiles", "show", "forms", "--set", "groups.adress=false").err


def test_a_zip_suffix_is_repaired_but_no_table_vouches_for_it(forms, correct):
    whole, short = (correct(forms, city="Seattle", state="WA", zip=read)["zip"] for read in ("981O1-l234", "981O1"))
    assert whole.value == "98101-1234"
    assert 0.98 < whole.confidence < short.confidence
