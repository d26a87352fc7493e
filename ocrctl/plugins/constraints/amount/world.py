"""The world's currencies and number marks, from the Unicode CLDR through Babel."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import TYPE_CHECKING

from ocrctl import fold

if TYPE_CHECKING:
    from babel import Locale

DIRECTION_MARKS = "\u200e\u200f\u061c"  # invisible, around amounts in right-to-left text
_SINCE = date(2005, 1, 1)  # currencies that were withdrawn before are left out
_FOREIGN = ("USD", "EUR", "GBP", "JPY", "CNY")


def currency_spellings(countries: Sequence[str] | None) -> set[str]:
    """Return the folded codes and symbols of these countries' currencies, at home and in English.

    With None, those of every country, and what each calls the main foreign currencies.
    """
    from babel import Locale
    from babel.numbers import get_territory_currencies

    english, spellings = Locale("en"), set()
    for country, locale in _locales(countries):
        for code in [*get_territory_currencies(country, _SINCE, date.max), *(() if countries else _FOREIGN)]:
            spellings |= {code, *(each.currency_symbols.get(code, code) for each in (locale, english))}
    bare = {fold(spelling).translate(dict.fromkeys(map(ord, DIRECTION_MARKS))).strip() for spelling in spellings}
    bare |= {" ".join(spelling.split()) for spelling in bare}
    return {spelling for spelling in bare if spelling.strip("ilo\u200b")}  # those letters alone are misread digits


def number_marks(countries: Sequence[str]) -> tuple[set[str], set[str]]:
    """Return the decimal marks and the grouping marks of these countries' official languages."""
    from babel.numbers import get_decimal_symbol, get_group_symbol

    locales = [locale for _, locale in _locales(countries)] if countries else []
    return {get_decimal_symbol(each) for each in locales}, {fold(get_group_symbol(each)) for each in locales}


def _locales(countries: Sequence[str] | None) -> Iterator[tuple[str, "Locale"]]:
    from babel import Locale, localedata
    from babel.core import get_global
    from babel.languages import get_official_languages

    for country in sorted(get_global("territory_languages")) if countries is None else countries:
        for language in get_official_languages(country, de_facto=True):
            if name := next(filter(localedata.exists, (f"{language}_{country}", language)), None):
                yield country, Locale.parse(name)
