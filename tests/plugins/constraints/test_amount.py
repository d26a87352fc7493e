import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.measures import strings, takes, total_chance

from ocrctl.plugins.constraints.amount import Options, build


def amounts(**options):
    return build(Options(**options))


@pytest.fixture(scope="module")
def amount():
    return amounts()


@pytest.mark.parametrize("options", [{}, {"decimal_mark": ","}, {"decimals": 2}, {"decimals": 0}])
def test_sums_to_one(options):
    assert total_chance(amounts(**options).acceptor) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(
    ("number", "values"),
    [
        (
            "12.5",
            ["12.50", "12,5", "$12.50", "RM 12.50", "Rs.12.50", "12,50 EUR", "12,50€", "+12.5", "012.50", "KWD 12.5"],
        ),
        ("-12.5", ["-12.50", "(12.50)", "12.50-", "-$12.50", "$-12.50", "$ (12.50)", "(12,50) €", "−12,50 €"]),
        ("1234567.8", ["1,234,567.80", "1.234.567,80", "1 234 567,80", "1’234’567.80", "12,34,567.80", "1234567.8"]),
        (
            "1200",
            ["1200", "1,200", "1.200", "1\u202f200", "1200.00", "Fr. 1'200.-", "Rs. 1,200/-", "1.200E+03", "￥1,200"],
        ),
        ("0.125", ["0.125", "0,1250"]),
        ("0.5", [".50", "$.50", "0.5"]),
        ("0", ["0", "-0.00"]),
    ],
)
def test_spellings_of_one_number(amount, number, values):
    for value in values:
        assert takes(amount, value), value
        assert amount.key(value) == number, value


@pytest.mark.parametrize("value", ["", "$", "1.2.3", "1,234,56", "1,23.45", "(12.50", "--5", "12.5O", "1 2"])
def test_no_amounts(amount, value):
    assert not takes(amount, value)


def test_a_fixed_mark_settles_three_digits():
    assert amounts(decimal_mark=",").key("1,234") == "1.234"
    assert amounts(decimal_mark=",").key("1.234") == "1234"
    assert not takes(amounts(decimal_mark=","), "12.50")


def test_a_country_settles_three_digits_and_allows_the_other_mark():
    assert [amounts(country=country).key("1,234") for country in ("ES", "US", ["ES", "US"])] == [
        "1.234",
        "1234",
        "1234",
    ]
    assert takes(amounts(country="ES"), "1,234.50")


def test_a_magnitude_is_part_of_the_value(amount):
    assert [amount.key(value) for value in ("$2.50M", "2.5", "2.5 kr", "25e-3")] == ["2.5m", "2.5", "2.5", "0.025"]


def test_fixed_decimals():
    assert [takes(amounts(decimals=2), value) for value in ["12", "12.5", "12.50", "12.500"]] == [0, 0, 1, 0]
    assert amounts(decimals=3).key("1.234") == "1.234"


def test_every_string_has_a_number_for_its_key(amount):
    for string in strings(amount.acceptor, 1000):
        assert re.fullmatch(r"-?\d+(\.\d+)?([kmb]|bn|mn|mm)?", amount.key(string)), string


@settings(derandomize=True)
@given(st.text() | st.text("019²٣.,' -($"))
def test_key_takes_any_text(amount, text):
    assert isinstance(amount.key(text), str)
