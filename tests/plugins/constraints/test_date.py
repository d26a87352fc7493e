import datetime
import re
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError
from support.measures import strings, takes, total_chance

from ocrctl.plugins.constraints.date import Options, build
from ocrctl.profile import plan_of


def dates(**options):
    return build(Options(**options))


@pytest.fixture(scope="module")
def date():
    return dates(languages=["en", "es", "fr", "de"])


@pytest.mark.parametrize(
    "options", [{}, {"order": "ymd"}, {"order": "mdy", "languages": ["es", "en"], "min_year": 2020}]
)
def test_sums_to_one(options):
    assert total_chance(dates(**options).acceptor) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("order", "layout"), [("dmy", "{d}/{m}/{y}"), ("mdy", "{m:02}{d:02}{y}"), ("ymd", "{y}.{m}.{d}")]
)
def test_takes_the_days_of_the_calendar_and_no_others(order, layout):
    constraint = dates(order=order)
    for y, m, d in product([1900, 2000, 2023, 2024], range(14), [0, 1, 28, 29, 30, 31, 32]):
        try:
            day = datetime.date(y, m, d).isoformat()
        except ValueError:
            day = None
        value = layout.format(y=y, m=m, d=d)
        assert takes(constraint, value) == bool(day), value
        assert not day or constraint.key(value) == day


@pytest.mark.parametrize(
    "value",
    [
        *["12/03/2020", "12/3/20", "12-03.2020", "12 / 03 / 2020", "12. 3. 2020", "12032020", "120320", "20200312"],
        *["12 Mar 2020", "March 12, 2020", "Mar. 12th, 2020", "12-MAR-20", "12MAR2020", "12th of March, 2020"],
        *["Thursday, March 12, 2020", "12 de marzo de 2020", "12 mars 2020", "12. März 2020", "2020-Mar-12"],
        *["2020-03-12 00:00:00", "2020-03-12T00:00:00", "12/3/2020 0:00", "12/3/2020 12:00:00 AM"],
        *["12.III.2020", "2020. III. 12", "12 MAR/MARS 2020", "2020. márc. 12.", "12 марта 2020 г.", "2020年3月12日"],
        *["12 de mar. de 2020", "12 de març del 2020", "2020-03-12 00:00:00.000", "2020년 3월 12일"],
    ],
)
def test_spellings_of_one_day(date, value):
    assert takes(date, value)
    assert date.key(value) == "2020-03-12"


@pytest.mark.parametrize(
    "value",
    [
        "31/02/2020",
        "29 Feb 2021",
        "1th May 2020",
        "12/03/202",
        "2020-03-12 25:00",
        "1/1/1499",
        "03/2020",
        "12/25",
        "3 May",
    ],
)
def test_no_dates(date, value):
    assert not takes(date, value)


def test_other_days_have_other_keys(date):
    values = ["01/02/2020", "02/01/2020", "1/11/2020", "11/1/2020", "1/2/1920", "1/2/2020 14:30", "1er août 2020"]
    assert len(set(map(date.key, values))) == len(values)


def test_an_order_settles_figures_but_not_names_or_iso():
    american = dates(order="mdy")
    assert not takes(american, "31/01/2020")
    for value in ["01/02/2020", "2 Jan 2020", "2020-01-02"]:
        assert takes(american, value)
        assert american.key(value) == "2020-01-02"


@pytest.mark.parametrize(("country", "day"), [("US", "2003-01-02"), ("ES", "2003-02-01"), ("JP", "2001-02-03")])
def test_a_country_settles_the_order_and_allows_the_others(country, day):
    constraint = dates(country=country)
    assert constraint.key("01/02/03") == day
    assert takes(constraint, "31/01/2020")
    assert takes(constraint, "01/31/2020")


def test_a_country_brings_its_own_script():
    assert not takes(dates(), "12 मार्च 2020")
    assert takes(dates(country="IN"), "12 मार्च 2020")
    assert dates(country="IN").key("12 मार्च 2020") == "2020-03-12"


def test_the_range_of_years_holds_for_short_years_too():
    census = dates(order="dmy", min_year=1840, max_year=1860)
    assert census.key("1/2/51") == "1851-02-01"
    assert not takes(census, "1/2/61")
    with pytest.raises(ValidationError, match="later than"):
        dates(min_year=2000, max_year=1999)


def test_every_string_has_a_day_for_its_key(date):
    for string in filter(date.check, strings(date.acceptor, 1000)):
        assert re.fullmatch(r"\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d(\.\d+)?([-+]\d{4})?)?", date.key(string)), string


@settings(derandomize=True)
@given(st.text() | st.text("0123456789²٣/ :tmar"))
def test_key_takes_any_text(date, text):
    assert isinstance(date.key(text), str)


@pytest.mark.parametrize(
    ("written", "day"),
    [("28 9bre 1903", "1903-11-28"), ("178bre 1905", "1905-10-17"), ("26 Xbre 1903", "1903-12-26")],
)
def test_old_french_months(forms, written, day):
    assert forms.correct("date", written).value == written
    assert plan_of(forms).corrector("date").field.constraint.key(written) == day
