"""Valid calendar dates, numeric or with the month's name."""

import calendar
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from ocrctl import Acceptor, Constraint, PluginOptions, cached, fold
from ocrctl.plugins.constraints.date.layouts import ORDERS, compile_dates
from ocrctl.plugins.constraints.date.words import FILLERS, Language, full_years, month_numbers

_TIME = re.compile(r"[ t]([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}))?(?: ?([ap])m)?$")
_MONTH_ALONE = re.compile(r"([0-9]{1,2}(bre)?|[a-z]+)\W+[0-9]{4}")
_TOKEN = re.compile(r"(?:[789]|10)bre|[0-9]+?(?=(?:[789]|10)bre)|[0-9]+|[^\W0-9_]+")  # 7bre is an old French September


class Options(PluginOptions):
    order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year in dates written in figures. By default, any. 2020-03-12 is always taken."""
    min_year: int = Field(1500, ge=1000, le=9999)
    """The earliest year."""
    max_year: int = Field(2199, ge=1000, le=9999)
    """The latest year."""
    languages: list[Language] = Field(["en"], min_length=1)
    """The languages of the months' names, the likeliest first: en, es, fr, de, it, pt, nl."""

    @model_validator(mode="after")
    def _years_in_order(self) -> Self:
        if self.min_year > self.max_year:
            raise ValueError("min_year is later than max_year")
        return self


@dataclass(eq=False, kw_only=True)
class Date(Constraint):
    orders: Sequence[str]
    years: range
    short_years: dict[str, int]
    months: dict[str, int]

    def check(self, string: str) -> bool:
        """Reject a month and year alone. The acceptor includes them so that 03/2020 is not corrected to 03/20/20."""
        return not _MONTH_ALONE.fullmatch(string)

    def key(self, value: str) -> str:
        """Return the ISO date, with the time unless it is midnight. Numbers are parsed in the first order that fits."""
        text, time = fold(value).strip(), ""
        if clock := _TIME.search(text):
            text, time = text[: clock.start()], _time(*clock.groups(""))
        tokens = _TOKEN.findall(FILLERS.sub(" ", text))
        days = (self._day(parts["y"], parts["m"], parts["d"]) for parts in self._parses(tokens))
        day = next(filter(None, days), None)
        return day + time if day else super().key(value)

    def _parses(self, tokens: list[str]) -> Iterator[dict[str, str]]:
        """Yield each assignment of the tokens to day, month and year."""
        named = any(token in self.months for token in tokens)
        for order in ORDERS if named else [*self.orders, "ymd"]:
            parts = _split(tokens[0], order) if len(tokens) == 1 else tokens
            if len(parts) == 3:
                yield dict(zip(order, parts, strict=True))

    def _day(self, year: str, month: str, day: str) -> str | None:
        y = _number(year, 4) if len(year) == 4 else self.short_years.get(year, 0)
        m = self.months.get(month) or _number(month, 2)
        d = _number(day, 2)
        exists = y in self.years and 1 <= m <= 12 and 1 <= d <= calendar.monthrange(y, m)[1]
        return f"{y}-{m:02}-{d:02}" if exists else None


def _number(token: str, longest: int) -> int:
    return int(token) if token.isdecimal() and len(token) <= longest else 0


def _split(figures: str, order: str) -> list[str]:
    """Split a date without separators into its three parts."""
    if len(figures) not in (6, 8):
        return []
    first = len(figures) - 4 if order == "ymd" else 2
    return [figures[:first], figures[first : first + 2], figures[first + 2 :]]


def _time(hour: str, minute: str, second: str, half: str) -> str:
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    return f" {hours:02}:{minute}:{second or '00'}".removesuffix(" 00:00:00")


def build(options: Options) -> Constraint:
    orders = [options.order] if options.order else list(ORDERS)
    years = range(options.min_year, options.max_year + 1)
    sources = [*sorted(Path(__file__).parent.glob("*.py")), options]
    arrays = cached("the date grammar", sources, lambda: compile_dates(orders, years, options.languages).arrays)
    return Date(
        Acceptor(arrays),
        "a date that exists",
        folded=True,
        orders=orders,
        years=years,
        short_years=full_years(years),
        months=month_numbers(options.languages),
    )
