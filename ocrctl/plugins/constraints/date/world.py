"""The world's ways to write a date, from the Unicode CLDR through Babel."""

import json
import re
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ocrctl import cached, fold

if TYPE_CHECKING:
    from babel import Locale

_PATTERN = re.compile(r"([dMy])\1*((?:'[^']*'|[^\w']|[^\x00-\x7f])*)")
_SHARED_SCRIPTS = re.compile("[\0-\u052f\u2000-\u206f年月日년월일]*")  # Latin, Greek, Cyrillic, and East Asian units
_MIN_NAME = 3  # letters


class Pattern(NamedTuple):
    order: str
    is_named: bool
    """Whether the month is a name."""
    after: tuple[str, ...]
    """The text after each of the three parts."""


class Forms(NamedTuple):
    """How some countries write dates. All text is folded."""

    months: dict[str, int]
    patterns: list[Pattern]
    orders: list[str]
    """The order of each country's dates in figures."""


def date_forms(countries: Sequence[str] | None) -> Forms:
    """Return the forms of these countries' official languages, or with None, of every country's.

    The world's forms leave out scripts with large alphabets, which would slow every search.
    """
    sources = [Path(__file__), version("babel"), countries]
    stored = cached("the forms of dates", sources, lambda: {"json": np.frombuffer(_collect(countries), np.uint8)})
    months, patterns, orders = json.loads(stored["json"].tobytes())
    return Forms(months, [Pattern(order, is_named, tuple(after)) for order, is_named, after in patterns], orders)


def _collect(countries: Sequence[str] | None) -> bytes:
    months: dict[str, int] = {}
    patterns, orders = set(), []
    for locale in _locales(countries):
        for name, month in _month_names(locale):
            if countries or _SHARED_SCRIPTS.fullmatch(name):
                months.setdefault(name, month)
        for length in ("short", "medium", "long"):
            pattern = _parse(_spell_numbered_month(locale.date_formats[length].pattern, locale))
            if pattern and (countries or _SHARED_SCRIPTS.fullmatch("".join(pattern.after))):
                patterns.add(pattern)
                if length == "short":
                    orders.append(pattern.order)
    return json.dumps([months, sorted(patterns), list(dict.fromkeys(orders))]).encode()


def _locales(countries: Sequence[str] | None) -> Iterator["Locale"]:
    from babel import Locale, localedata
    from babel.core import get_global
    from babel.languages import get_official_languages

    for country in sorted(get_global("territory_languages")) if countries is None else countries:
        for language in get_official_languages(country, de_facto=True):
            if name := next(filter(localedata.exists, (f"{language}_{country}", language)), None):
                yield Locale.parse(name)


def _month_names(locale: "Locale") -> Iterator[tuple[str, int]]:
    for width in ("wide", "abbreviated"):
        for month, written in locale.months["format"][width].items():
            name = fold(written).removesuffix(".")
            if len(name) >= _MIN_NAME and not any(map(str.isdigit, name)):
                yield name, month


def _spell_numbered_month(pattern: str, locale: "Locale") -> str:
    """Rewrite a pattern whose month's name is only its number with a word, as in Korean and Vietnamese."""
    january = locale.months["format"]["wide" if "MMMM" in pattern else "abbreviated"][1]
    words = re.fullmatch(r"(\D*)1(\D*)", january)
    return re.sub("MMMM?", f"'{words[1]}'M'{words[2]}'", pattern) if words else pattern


def _parse(pattern: str) -> Pattern | None:
    """Parse a CLDR pattern that is day, month and year in some order, with something between them."""
    parts = list(_PATTERN.finditer(pattern))
    order = "".join(part[1] for part in parts).lower()
    if "".join(part[0] for part in parts) != pattern or order not in ("dmy", "mdy", "ymd"):
        return None
    after = tuple(fold(re.sub("['\u200e\u200f]", "", part[2])) for part in parts)
    return Pattern(order, "MMM" in pattern, after) if all(after[:2]) else None
