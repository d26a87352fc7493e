"""Valid calendar dates, numeric or with the month's name."""

import calendar
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from ocrctl import Acceptor, Constraint, Countries, PluginOptions, cached, fold
from ocrctl.plugins.constraints.date.clock import CLOCK, clock_key
from ocrctl.plugins.constraints.date.layouts import ORDERS, compile_dates
from ocrctl.plugins.constraints.date.words import FILLERS, ROMAN_MONTHS, Language, all_month_numbers, full_years
from ocrctl.plugins.constraints.date.world import Forms, date_forms

_AWAY = 0.05  # multiplies the weight of an order that the profile's countries do not use
_TIME = re.compile(rf"(?:, |[ t])(?=[0-9]+:){CLOCK}$")
_PARTIAL = re.compile(r"[0-9]{4}|([0-9]{1,4}|[a-z]+|(?:[789]|10)bre)\W+([0-9]{1,4}|[a-z]+|(?:[789]|10)bre)")
_TOKEN = re.compile(r"(?:[789]|10)bre|[0-9]+?(?=(?:[789]|10)bre)|[0-9]+|[^\W0-9_]+")  # 7bre is an old French September


class Options(PluginOptions):
    order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year in dates written in figures. By default, any. 2020-03-12 is always taken."""
    min_year: int = Field(1500, ge=1000, le=9999)
    """The earliest year."""
    max_year: int = Field(2199, ge=1000, le=9999)
    """The latest year."""
    languages: list[Language] = Field(["en"], min_length=1)
    """The languages of the months' names, the likeliest first: en, es, fr, de, it, pt, nl. Those of other languages
    are allowed too, as rare ones.
    """
    country: Countries = ()
    """The countries whose order, layouts and months' names are the likeliest. By default, the profile's."""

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
    phrases: Sequence[str]
    """The months' names that are more than one token, the longest first."""
    links: set[str]
    """The words that Babel's patterns put between the parts."""

    def check(self, string: str) -> bool:
        """Reject a date that lacks a part. The acceptor has them so that 03/2020 is not corrected to 03/20/20."""
        return not _PARTIAL.fullmatch(string)

    def key(self, value: str) -> str:
        """Return the ISO date, with the time unless it is midnight. Numbers are parsed in the first order that fits."""
        text, time = fold(value).strip(), ""
        if clock := _TIME.search(text):
            text, time = text[: clock.start()], f" {clock_key(clock)}".removesuffix(" 00:00:00")
        tokens = self._tokens(text)
        days = (self._day(parts["y"], parts["m"], parts["d"]) for parts in self._parses(tokens))
        day = next(filter(None, days), None)
        return day + time if day else super().key(value)

    def _tokens(self, text: str) -> list[str]:
        """Return the numbers and the month's name. A bilingual date names its month twice, which counts once."""
        if any(map(str.isalpha, text)) and (phrase := next((name for name in self.phrases if name in text), None)):
            text = text.replace(phrase, f" {list(ROMAN_MONTHS)[self.months[phrase] - 1]} ")
        tokens = [token for token in _TOKEN.findall(FILLERS.sub(" ", text)) if token not in self.links]
        return [next(same) for _, same in groupby(tokens, lambda token: self.months.get(token) or object())]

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


def _orders(options: Options, home: Forms) -> dict[str, float]:
    """Return the weight of each order of a date in figures, the likeliest first."""
    if options.order:
        return {options.order: 1}
    return dict.fromkeys(home.orders, 1.0) | {
        order: _AWAY * ORDERS[order] for order in ORDERS if order not in home.orders
    }


def build(options: Options) -> Constraint:
    home, world = date_forms(options.country) if options.country else Forms({}, [], []), date_forms(None)
    orders, years = _orders(options, home), range(options.min_year, options.max_year + 1)
    sources = [*sorted(Path(__file__).parent.glob("*.py")), options, home, world]
    arrays = cached(
        "the date grammar", sources, lambda: compile_dates(orders, years, options.languages, home, world).arrays
    )
    months = all_month_numbers(options.languages, home, world)
    links = {word for pattern in home.patterns + world.patterns for word in _TOKEN.findall(" ".join(pattern.after))}
    return Date(
        Acceptor(arrays),
        "a date that exists",
        folded=True,
        separators="\u200e\u200f",  # the invisible marks of right-to-left text
        orders=list(orders),
        years=years,
        short_years=full_years(years),
        months=months,
        phrases=sorted((name for name in months if not _TOKEN.fullmatch(name)), key=len, reverse=True),
        links=links - months.keys(),
    )
