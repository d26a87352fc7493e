"""The structured field types of the `forms` profile, as a user meets them."""

import subprocess
import sys

import pytest

import ocrctl

NAME_LINE, DATA_LINE = "P<UTOERIKSSON<<ANNA<MARIA<<<<<<<<<<<<<<<<<<<", "L898902C36UTO7408122F1204159ZE184226B<<<<<10"

SURE = {
    "date": [
        *["12/03/2020", "3/12/20", "31.12.1999", "2020-03-12", "20200312", "29/02/2020", "12/09/1682", "12 Mar 2020"],
        *["Monday, March 2, 2020", "12-MAR-20", "1st May 2021", "12 de marzo de 2020", "2020-03-12 00:00:00"],
    ],
    "amount": ["12.50", "0.99", "1,234.50", "1.234,50", "12,50 EUR", "(12.50)", "$1,204.50"],
    "zip": ["90210", "00501", "90210-1234"],
    "iban": ["GB82 WEST 1234 5698 7654 32", "ES91 2100 0418 4502 0005 1332", "nl91abna0417164300"],
    "card_number": ["4111 1111 1111 1111", "5500-0000-0000-0004", "378282246310005"],
    "dni": ["12345678Z", "12.345.678-z", "X1234567L"],
    "mrz": ["I<UTOD231458907<<<<<<<<<<<<<<<"],
    "digits": ["007", "123456789012"],
}
# So many of their characters go unchecked that the calibrated chance of some slip is just over 1%.
NEARLY_SURE = {"123456789012", "I<UTOD231458907<<<<<<<<<<<<<<<"}
UNUSUAL = {
    "date": ["04/07/1850", "99/12/31", "1er août 2020", "12 / 03 / 2020", "2020-03-12 08:00:00", "3/12/2020 2:30 PM"],
    "amount": [
        *["5", "1250", "1000000", "-12.50", "$-12.50", "12.50-", ".50", "12.", "007", "3.14159", "1.234", "1,5"],
        *["RM 13.30", "1 234,50 €", "CHF 1'200.-", "12,34,567.00", "KWD 12.500", "Q12.50", "12.300000000000001"],
    ],
    "phone": [
        *["(555) 123-4567", "555.123.4567", "5551234567", "1-800-555-0199", "555-1234", "555-123-4567 x12"],
        *["+34 612 345 678", "(+34) 612 345 678", "01 23 45 67 89", "+44 (0)20 7946 0958", "+91 98765 43210"],
        *["030/1234567", "(02) 9876 5432", "+55 (11) 91234-5678"],
    ],
    "email": ["john.doe@example.com", "Mary_O1@mail.example.co.uk", "x+tag@sub-domain.org", "bernard@modern.net"],
    "mrz": [NAME_LINE, DATA_LINE, f"{NAME_LINE}\n{DATA_LINE}"],
}


def cases(values):
    return [(field, value) for field in values for value in values[field]]


@pytest.fixture(scope="module")
def forms():
    return ocrctl.load_profile("forms")


@pytest.mark.parametrize(("field", "value"), cases(SURE))
def test_a_right_value_is_sure(forms, field, value):
    result = forms.correct(field, value)
    if value in NEARLY_SURE:
        assert (result.value, result.reason) == (value, "not sure enough for the error target")
        assert result.confidence > 0.98
    else:
        assert (result.value, result.status) == (value, "accepted")
        assert result.confidence > 0.99


@pytest.mark.parametrize(("field", "value"), cases(UNUSUAL))
def test_a_right_value_that_little_can_check_is_unchanged(forms, field, value):
    result = forms.correct(field, value)
    assert result.value == value
    assert result.confidence > 0.5


@pytest.mark.parametrize(
    ("field", "read", "value"),
    [
        ("date", "31/O1/2020", "31/01/2020"),
        ("date", "l2/O3/2O2O", "12/03/2020"),
        ("date", "12103/2020", "12/03/2020"),
        ("date", "12 0ct 2020", "12 Oct 2020"),
        ("date", "12 Nar 2020", "12 Mar 2020"),
        ("amount", "12.5O", "12.50"),
        ("amount", "$l,2O4.5O", "$1,204.50"),
        ("amount", "12..50", "12.50"),
        ("zip", "9O21O", "90210"),
        ("phone", "555-I23-4567", "555-123-4567"),
        ("email", "john.doe@example,com", "john.doe@example.com"),
        ("iban", "6B82 WE5T l234 5698 7654 32", "GB82 WEST 1234 5698 7654 32"),
        ("iban", "DE8937O4OO44O532O13OOO", "DE89370400440532013000"),
        ("card_number", "5500-OOOO-0000-0004", "5500-0000-0000-0004"),
        ("dni", "123456782", "12345678Z"),
        ("mrz", "L8989O2C36UT074O8122F12O4159ZE184226B<<<<<1O", DATA_LINE),
        ("mrz", "P<UT0ER1KSSON<<ANNA<MARIA<<<<<<<<<<<K<<<<<", NAME_LINE),
        ("digits", "1O7", "107"),
    ],
)
def test_damage_is_mended(forms, field, read, value):
    assert forms.correct(field, read).value == value


@pytest.mark.parametrize(
    ("field", "read"),
    [
        ("date", "31/O2/2020"),
        ("date", "29/02/2021"),
        ("date", "31/12/9999"),
        ("amount", "S12.50"),
        ("amount", "E12.50"),
        ("zip", "9021"),
        ("iban", "DE89370400440532013001"),
        ("card_number", "4111 1111 1111 1112"),
        ("dni", "12345678A"),
        ("mrz", DATA_LINE[:-1] + "1"),
    ],
)
def test_a_guess_goes_to_review(forms, field, read):
    assert forms.correct(field, read).status == "review"


@pytest.mark.parametrize(
    ("field", "read"),
    [("date", "03/2020"), ("date", "March 2020"), ("date", "unknown"), ("amount", "N/A"), ("zip", "SW1A 1AA")],
)
def test_something_else_stays_as_read(forms, field, read):
    result = forms.correct(field, read)
    assert (result.value, result.status) == (read, "review")


def test_no_field_type_needs_pynini(tmp_path):
    script = f"""
import sys
from pathlib import Path
sys.modules["pynini"] = None
import ocrctl, ocrctl.core.wfst.builder, ocrctl.core.wfst.search.composer
ocrctl.core.base.cache.cache_folder = lambda: Path({str(tmp_path)!r})  # for the acceptors, and not the kernels
forms = ocrctl.load_profile("forms")
for field, value in {[(field, values[0]) for field, values in (SURE | UNUSUAL).items()]!r}:
    result = forms.correct(field, value)
    assert result.value == value and result.status != "error", field
"""
    subprocess.run([sys.executable, "-c", script], check=True)
    assert any(tmp_path.iterdir())
