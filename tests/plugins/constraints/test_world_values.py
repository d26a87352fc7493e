"""A value that is valid somewhere stays as it is, and no change of meaning is accepted on a guess."""

import datetime

import pytest
from babel.dates import format_date, format_time
from babel.numbers import format_currency, format_decimal, get_territory_currencies
from hypothesis import given, settings
from hypothesis import strategies as st

import ocrctl
from ocrctl.plugins.constraints.amount import measurement
from ocrctl.plugins.constraints.date import clock

LOCALES = st.sampled_from(
    [
        *["en_US", "en_GB", "en_IN", "es_ES", "es_MX", "es_PY", "fr_FR", "fr_CA", "de_DE", "de_CH", "it_IT", "pt_BR"],
        *["pt_PT", "nl_NL", "sv_SE", "fi_FI", "pl_PL", "cs_CZ", "hu_HU", "lt_LT", "lv_LV", "hr_HR", "ro_RO", "tr_TR"],
        *["el_GR", "ru_RU", "uk_UA", "bg_BG", "ja_JP", "ko_KR", "zh_CN", "id_ID", "vi_VN", "sw_KE", "he_IL", "ar_MA"],
    ]
)
LENGTHS = st.sampled_from(["short", "medium", "long"])
NUMBERS = st.decimals(-(10**7), 10**7, places=2)
SEEDED = settings(derandomize=True, max_examples=200, deadline=None)


@pytest.fixture(scope="module")
def forms():
    return ocrctl.load_profile("forms")


def assert_unchanged(forms, field, value):
    result = forms.correct(field, value)
    assert result.value == result.read


@SEEDED
@given(st.dates(datetime.date(1900, 1, 1), datetime.date(2040, 1, 1)), LENGTHS, LOCALES)
def test_babels_dates(forms, day, length, locale):
    assert_unchanged(forms, "date", format_date(day, length, locale))


@SEEDED
@given(NUMBERS, LOCALES, st.booleans())
def test_babels_amounts(forms, number, locale, is_local):
    currency = get_territory_currencies(locale[-2:], datetime.date(2020, 1, 1))[0] if is_local else "USD"
    assert_unchanged(forms, "amount", format_currency(number, currency, locale=locale))


@SEEDED
@given(NUMBERS, LOCALES)
def test_babels_numbers(forms, number, locale):
    assert_unchanged(forms, "number", format_decimal(number, locale=locale))


@SEEDED
@given(st.times(), st.sampled_from(["short", "medium"]), LOCALES)
def test_babels_times(forms, time, length, locale):
    assert_unchanged(forms, "time", format_time(time, length, locale=locale))


@pytest.mark.parametrize(
    ("field", "value"),
    [
        *[("date", value) for value in ("14.II.1988", "12 JUL/JUIL 24", "2020-03-12T14:30:00+01:00")],
        *[("amount", value) for value in ("2.5B", "1.20450E+03", "$.5", "Gs. 150.000", "7,500 DT", "Rs. 750/-")],
        *[("dni", value) for value in ("4754073L", "K1234567L")],
        *[("time", value) for value in ("14h30", "9.15 Uhr", "2:30 p.m.", "0930", "24:00")],
        *[("number", value) for value in ("12.5 kg", "<0.05", "1.2e-5", "37,5 °C", "5l", "3 boxes")],
    ],
)
def test_rare_forms(forms, field, value):
    assert_unchanged(forms, field, value)


@pytest.mark.parametrize(
    ("field", "read"),
    [
        *[("date", read) for read in ("31/O2/2020", "on 3 May 2020", "| 2/03/2020", "1-3 May 2020", "12/25")],
        *[("amount", read) for read in ("~45.00", "12.50 13.75", "480.00 |", "10-20", "1O.5B", "12%")],
        *[("dni", read) for read in ("08852547R", "12400112K")],
        *[("zip", "2134,0"), ("time", "25:61"), ("number", "120/80")],
        ("mrz", "AA00000000ZZZ<<<<1234<<<<<<99<<<<<<<<<<<<<<< 77<<SOME<OTHER<LAYOUT<<<<0000<<<<<<<<<<<<12"),
    ],
)
def test_what_only_a_guess_would_mend_stays_as_read(read, field):
    result = ocrctl.load_profile("forms", {"max_error": "90%"}).correct(field, read)
    assert (result.value, result.status) == (read, "review")


def test_the_guesses_are_alternatives(forms):
    result = forms.correct("date", "31/O2/2020")
    assert result.alternatives[0].value == "31/07/2020"
    assert result.confidence < 0.01 < result.alternatives[0].confidence


def test_a_label_is_no_country_code(forms):
    result = forms.correct("phone", "T: 212 555 0147")
    assert result.value == "212 555 0147" or (result.value, result.status) == (result.read, "review")


@pytest.mark.parametrize(
    ("field", "read", "value"),
    [
        ("time", "l4:3O", "14:30"),
        ("number", "l2.5 kg", "12.5 kg"),
        ("date", "l4.II.1988", "14.II.1988"),
        ("mrz", "P<GBRHOLLAND<KMARY<ANNE".ljust(44, "<"), "P<GBRHOLLAND<<MARY<ANNE".ljust(44, "<")),
    ],
)
def test_look_alikes_are_still_mended(forms, field, read, value):
    assert forms.correct(field, read).value == value


@pytest.mark.parametrize(
    ("field", "same", "other"),
    [
        ("time", ["14:30", "2:30 PM", "14h30", "14.30 Uhr", "14:30:00", "1430"], "2:30"),
        ("number", ["1200 kg", "1,200kg", "1.2e3 kg", "+1200.0 kg"], "1200 g"),
    ],
)
def test_what_counts_as_the_same_value(field, same, other):
    plugin = clock if field == "time" else measurement
    key = plugin.build(plugin.Options()).key
    assert {key(value) for value in same} == {key(same[0])} != {key(other)}


def test_headers_in_seven_languages(forms):
    times = ["Time", "Hora", "Heure", "Uhrzeit", "Orario", "Horário", "Tijd"]
    numbers = ["Quantity", "Cantidad", "Quantité", "Menge", "Quantità", "Quantidade", "Aantal"]
    [result] = forms.correct_records([dict.fromkeys(times, "l4:3O") | dict.fromkeys(numbers, "1O kg")])
    assert [field.value for field in result.fields.values()] == ["14:30"] * 7 + ["10 kg"] * 7
