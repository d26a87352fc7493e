"""Sums and orders across fields."""

import pytest

import ocrctl

INVOICE = """
extends: forms
fields: {tax: amount, discount: amount}
checks:
  - {name: total, sum: [subtotal, tax, -discount], equals: total}
  - order: [start_date, end_date]
"""


def either(text, place, other, chance):
    places = [[[char, 1.0]] for char in text]
    places[place] = [[text[place], 1 - chance], [other, chance]]
    return {"alternatives": places}


@pytest.fixture
def invoice(load, correct):
    def results(*cells, overrides=None):
        columns = ("subtotal", "tax", "discount", "total") if len(cells) == 4 else ("start_date", "end_date")
        found = correct(load(INVOICE, overrides), **dict(zip(columns, cells, strict=True))).values()
        return [each.value for each in found], {each.reason for each in found}

    return results


def test_a_sum_compares_numbers_however_they_are_written(invoice):
    assert invoice("$1,2O0.50", "100,25", "(5)", "1305.75") == (["$1,200.50", "100,25", "(5)", "1305.75"], {None})


def test_a_sum_picks_among_the_candidates(invoice):
    subtotal = either("170.00", 1, "1", 0.2)
    assert invoice(subtotal, "22.00", "2.00", "130.00") == (["110.00", "22.00", "2.00", "130.00"], {None})


def test_a_sum_vouches_for_a_digit_that_could_not_be_read(invoice):
    found = invoice("1#7.45", "20.10", "0", "157.55", overrides={"max_error": "5%"})
    assert found == (["137.45", "20.10", "0", "157.55"], {None})


@pytest.mark.parametrize("total", ["987.65", "150.00", "120.01"])
def test_a_sum_that_no_likely_combination_meets_goes_to_review_unchanged(invoice, total):
    cells = ["100.00", "20.00", "0.00", total]
    assert invoice(*cells) == (cells, {"fails the check subtotal + tax - discount = total"})


def test_a_tolerance(invoice):
    assert invoice("100.00", "20.00", "0", "120.01", overrides={"checks.total.tolerance": 0.01})[1] == {None}


def test_an_empty_field_skips_the_check(invoice):
    assert invoice("100.00", "", "0", "987.65")[1] == {None}


@pytest.mark.parametrize(
    ("start", "end", "passes"),
    [
        ("3 May 2020", "2020-05-03", True),
        ("2020-05-04", "3 May 2020", False),
        ("01/05/2020", "02/03/2020", True),  # if months come first
        ("05/01/2020", "03/02/2020", True),  # if days do
        ("03/04/2020", "03/25/2020", True),
        ("04/03/2020", "03/25/2020", False),  # the second shows that months come first
        ("25/03/2020", "03/04/2020", True),
        ("25/03/2020", "04/25/2020", True),
        ("05/05/2021", "06/06/2020", False),
    ],
)
def test_an_order_of_dates(invoice, start, end, passes):
    values, reasons = invoice(start, end)
    assert (values, "fails the check start_date <= end_date" not in reasons) == ([start, end], passes)


def test_a_stated_order_of_day_and_month_is_kept(invoice):
    reasons = invoice("01/05/2020", "02/03/2020", overrides={"fields.date.constraint.order": "dmy"})[1]
    assert reasons == {"fails the check start_date <= end_date"}


def test_an_order_picks_among_the_candidates(invoice):
    assert invoice(either("2027-03-15", 3, "1", 0.45), "2022-01-20")[0] == ["2021-03-15", "2022-01-20"]


def test_a_strict_order_of_numbers(load, correct):
    profile = load("fields: {low: digits, high: digits}\nchecks: [{order: [low, high], strict: true}]")
    assert [correct(profile, low="99", high=high)["low"].status for high in ("100", "99")] == ["accepted", "review"]


def test_a_shown_profile_has_the_same_checks(load, run, write):
    load(INVOICE)
    shown = run("profiles", "show", "profile.yaml").out
    assert run("profiles", "show", write("child.yaml", shown + "extends: profile.yaml\n")).out == shown


@pytest.mark.parametrize(
    ("check", "message"),
    [
        ("{sum: [amount, taxx], equals: total}", r"profile.yaml: checks.0: no field named 'taxx'.*Did you mean 'tax'"),
        ("{sum: [amount, tax]}", "profile.yaml: checks.0: expected {sum:"),
        ("{ordre: [a, b]}", "checks.0.ordre: unknown key. Did you mean 'order'"),
        ("{order: [date, tax]}", "either numbers or dates"),
        ("a + b == c", "profile.yaml: checks: expected a list of checks"),
    ],
)
def test_a_fault_is_named(load, correct, check, message):
    with pytest.raises(ocrctl.ProfileError, match=message):
        correct(load(f"extends: forms\nfields: {{tax: amount}}\nchecks: [{check}]"), date="1", tax="1")
