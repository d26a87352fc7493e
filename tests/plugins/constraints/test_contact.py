"""Phones, email addresses, postal codes, places and identity numbers, from any country."""

import random
from functools import cache

import phonenumbers
import pytest
from i18naddress import load_validation_data
from phonenumbers import PhoneNumberFormat

import ocrctl
from ocrctl.profile import plan_of


@cache
def at(country):
    return ocrctl.load_profile("forms", {"country": country})


def test_the_phone_librarys_examples_are_unchanged(forms):
    examples = [
        phonenumbers.format_number(number, style)
        for region in sorted(phonenumbers.SUPPORTED_REGIONS)
        for kind in sorted(phonenumbers.supported_types_for_region(region))
        if (number := phonenumbers.example_number_for_type(region, kind))
        for style in (PhoneNumberFormat.NATIONAL, PhoneNumberFormat.INTERNATIONAL)
    ]
    for profile in (forms, at("ES")):
        drawn = random.Random(0).sample(examples, 200)
        assert [each for each in drawn if profile.correct("phone", each).value != each] == []


def test_the_address_librarys_postal_codes_are_unchanged(forms):
    records = [own for key, own in load_validation_data().items() if len(key) == 2 and "zipex" in own]
    examples = [own["zipex"].split(",")[0] for own in records]
    assert len(examples) > 150
    assert [each for each in examples if forms.correct("postal_code", each).value != each] == []


@pytest.mark.parametrize(
    ("field", "read"),
    [
        *(
            ("phone", each)
            for each in ["8 (71234) 5 67 89", "(021) 23456789", "+49 30/123456", "+683 7012", "20.12.34"]
        ),
        *(("email", each) for each in ["r&d@example.com", "user@example.xn--p1ai", "bob@hotmail.se", "d0e@gmail.co"]),
        *(("country", each) for each in ["Prussia", "España", "Polska", "U.S.A.", "DEU", "Испания", "34"]),
        *(("street", each) for each in ["Calle Mayor 12, 3º B", "Hauptstraße 5a", "221B Baker St., SW1A 1AA"]),
        *(("locality", each) for each in ["Köln", "Paris 15e", "L'Hospitalet de Llobregat"]),
        ("region", "Noord-Holland"),
        ("postal_code", "D-10115"),
        ("national_id", "RSSMRA85T10A562S"),
    ],
)
def test_a_value_that_is_valid_somewhere_is_unchanged(forms, field, read):
    assert forms.correct(field, read).value == read


@pytest.mark.parametrize(
    ("field", "read"),
    [
        *(("phone", each) for each in ["612 34 56 78", "06 12 34 56 78", "07700 900123", "(509) 555-0163"]),
        ("email", "maria.garcia@gmail.com"),
        ("postal_code", "28013"),
        ("country", "Deutschland"),
    ],
)
def test_an_ordinary_value_is_accepted(forms, field, read):
    result = forms.correct(field, read)
    assert (result.value, result.status) == (read, "accepted")


@pytest.mark.parametrize(
    ("field", "read", "value"),
    [
        ("phone", "81Z 40 48 72", "812 40 48 72"),
        ("phone", "O6 12 34 56 78", "06 12 34 56 78"),
        ("email", "jane.doe@gmail.corn", "jane.doe@gmail.com"),
        ("email", "ann@hotmai1.com", "ann@hotmail.com"),
        ("email", "ann@firm.c0m", "ann@firm.com"),
        ("postal_code", "K1A OB1", "K1A 0B1"),
        ("postal_code", "SWlA 1AA", "SW1A 1AA"),
        ("country", "Gerrnany", "Germany"),
        ("street", "1O Ma1n Street", "10 Main Street"),
        ("street", "1O5 Elm Ave", "105 Elm Ave"),
        ("locality", "Madr1d", "Madrid"),
    ],
)
def test_a_misreading_is_repaired(forms, field, read, value):
    assert forms.correct(field, read).value == value


@pytest.mark.parametrize("read", ["T: {}", "T {}", "Tel. {}", "Fax:{}", "Büro: {}", "{} (home)", "| {}"])
def test_a_label_never_becomes_a_digit(forms, read):
    assert forms.correct("phone", read.format("212 555 0147")).value in ("212 555 0147", read.format("212 555 0147"))


@pytest.mark.parametrize("field", ["zip", "postal_code"])
@pytest.mark.parametrize("read", ["2134,0", "213.40"])
def test_a_decimal_number_is_not_accepted_as_a_postal_code(field, read):
    assert ocrctl.load_profile("forms", {"max_error": "50%"}).correct(field, read).status == "review"


@pytest.mark.parametrize("read", ["BC", "Ontario", "NSW"])
def test_another_countrys_region_stays_and_goes_to_review(forms, read):
    rows = [{"state": read, "city": "Victoria"}, {"state": read}, *[{"state": "Ohio"}] * 50]
    for row in list(forms.correct_records(rows, batch=True))[:2]:
        assert (row.fields["state"].value, row.fields["state"].status) == (read, "review")


def test_a_us_address_still_repairs_a_state_that_is_valid_elsewhere(forms):
    (row,) = forms.correct_records([{"zip": "27601", "city": "Raleigh", "state": "BC"}])
    assert row.fields["state"].value == "NC"


def test_a_country_replaces_the_us_address_fields():
    spain = at("ES")
    assert plan_of(spain).groups == []
    assert spain.correct("state", "Sevi11a").value == "Sevilla"
    assert spain.correct("city", "Getafe").value == "Getafe"
    assert spain.correct("zip", "28O13").value == "28013"
    assert (spain.correct("zip", "2801").value, spain.correct("zip", "2801").status) == ("2801", "review")
    assert plan_of(at("US")).fields == plan_of(ocrctl.load_profile("forms")).fields


def test_a_country_makes_a_short_phone_number_doubtful():
    assert at("ES").correct("phone", "612345678").status == "accepted"
    assert at("ES").correct("phone", "612 34 56 7").confidence < 0.5


def test_a_country_chooses_the_check_of_identity_numbers():
    assert at("NL").correct("bsn", "11122Z333").value == "111222333"
    assert at("NL").correct("bsn", "111222333").status == "accepted"
    assert at("NL").correct("bsn", "111222334").status == "review"


@pytest.mark.parametrize(
    ("field", "value", "inside", "outside"),
    [
        ("phone", "612 34 56 78", "ES", "US"),
        ("postal_code", "1012 AB", "NL", "DE"),
        ("national_id", "12345678Z", "ES", "NL"),
    ],
)
def test_a_constraint_tells_where_a_value_is_valid(forms, field, value, inside, outside):
    countries = plan_of(forms).corrector(field).field.constraint.countries(value)
    assert (inside in countries, outside in countries) == (True, False)


def test_options_alone_still_change_the_former_grammars():
    profile = ocrctl.load_profile("forms", {"fields.phone.constraint.description": "a line of ours"})
    assert profile.correct("phone", "unknown").reason == "not a line of ours"


@pytest.mark.parametrize(
    ("column", "field"),
    [
        *[("Código postal", "postal_code"), ("PLZ", "postal_code"), ("Straße", "street"), ("Pays", "country")],
        *[("Città", "locality"), ("Telefoonnummer", "phone"), ("Cognome", "surname"), ("Geboortedatum", "date")],
        *[("data", None), ("estado", None), ("via", None), ("address", None), ("cap", None)],
    ],
)
def test_headers_in_other_languages(forms, column, field):
    assert plan_of(forms).field_of(column) == field
