"""Month names, weekdays and ordinals in each language (folded), and the expansion of two-digit years."""

import re
from collections.abc import Iterable
from typing import Literal, TypeAlias

from ocrctl.plugins.constraints.date.world import Forms

Language: TypeAlias = Literal["en", "es", "fr", "de", "it", "pt", "nl"]

# For each month, its name and then its abbreviations.
_MONTHS = {
    "en": "january jan, february feb, march mar, april apr, may, june jun, july jul, august aug, "
    "september sep sept, october oct, november nov, december dec",
    "es": "enero ene, febrero feb, marzo mar, abril abr, mayo may, junio jun, julio jul, agosto ago, "
    "septiembre setiembre sep sept set, octubre oct, noviembre nov, diciembre dic",
    "fr": "janvier janv jan, fevrier fevr fev, mars mar, avril avr, mai, juin, juillet juil juill, aout aou, "
    "septembre sept sep septbre 7bre, octobre oct octbre 8bre, novembre nov novbre 9bre, "
    "decembre dec decbre xbre 10bre",
    "de": "januar janner jan, februar feb febr, marz maerz mar mrz, april apr, mai, juni jun, juli jul, august aug, "
    "september sep sept, oktober okt, november nov, dezember dez",
    "it": "gennaio gen, febbraio feb, marzo mar, aprile apr, maggio mag, giugno giu, luglio lug, agosto ago, "
    "settembre set, ottobre ott, novembre nov, dicembre dic",
    "pt": "janeiro jan, fevereiro fev, marco mar, abril abr, maio mai, junho jun, julho jul, agosto ago, "
    "setembro set, outubro out, novembro nov, dezembro dez",
    "nl": "januari jan, februari feb, maart mrt, april apr, mei, juni jun, juli jul, augustus aug, "
    "september sep sept, oktober okt, november nov, december dec",
}
WEEKDAYS = {
    "en": "monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs fri sat sun",
    "es": "lunes martes miercoles jueves viernes sabado domingo",
    "fr": "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "de": "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "it": "lunedi martedi mercoledi giovedi venerdi sabato domenica",
    "pt": "segunda-feira terca-feira quarta-feira quinta-feira sexta-feira sabado domingo",
    "nl": "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
}
_ROMAN = "i ii iii iv v vi vii viii ix x xi xii"
ROMAN_MONTHS = {numeral: month for month, numeral in enumerate(_ROMAN.split(), 1)}
_FIRST = {"fr": "er", "es": "º", "it": "º", "pt": "º"}

BEFORE_MONTH = {"en": [" of "], "es": [" de "], "pt": [" de "]}
BEFORE_YEAR = {"es": [" de ", " del "], "pt": [" de "]}
_LINKS = ["of", "de", "del", *" ".join(WEEKDAYS.values()).split()]
FILLERS = re.compile(rf"(?<=[0-9])(st|nd|rd|th|er|º)|\b({'|'.join(_LINKS)})\b")
"""Ordinal endings, weekdays and linking words, which are ignored when a date is parsed."""


def month_names(language: str) -> dict[int, list[str]]:
    """Return the spellings of each month, by its number."""
    return {month: names.split() for month, names in enumerate(_MONTHS[language].split(","), 1)}


def month_numbers(languages: Iterable[str]) -> dict[str, int]:
    """Return the month number of each spelling."""
    return {name: month for language in languages for month, names in month_names(language).items() for name in names}


def all_month_numbers(languages: Iterable[str], home: Forms, world: Forms) -> dict[str, int]:
    """Return the month number of each name. Where languages disagree, the profile's own decide."""
    names = world.months | month_numbers(_MONTHS) | month_numbers(languages) | home.months
    return {name: month for name, month in names.items() if not FILLERS.search(name) or " " in name} | ROMAN_MONTHS


def bilingual_names(month: int) -> list[str]:
    """Return a month as passports write it, abbreviated in English and in another language: jul/juil."""
    english = month_names("en")[month][0][:3]
    others = {
        name for language in _MONTHS for name in month_names(language)[month] if len(name) <= 4 and name.isalpha()
    }
    pairs = [pair for other in sorted(others) for pair in ((english, other), (other, english))]
    return [mark.join(pair) for pair in pairs for mark in ("/", " /", " / ")]


def plain_spaces(text: str) -> str:
    return re.sub(r"\s", " ", text)


def ordinal(day: int, language: str) -> str:
    """Return the day with its ordinal ending, if it takes one: 2nd, 1er."""
    if language == "en":
        return f"{day}{'th' if 11 <= day <= 13 else {1: 'st', 2: 'nd', 3: 'rd'}.get(day % 10, 'th')}"
    return f"{day}{_FIRST.get(language, '') if day == 1 else ''}"


def full_years(years: range) -> dict[str, int]:
    """Map each two-digit year to the year in the range that is nearest to 2000."""
    return {f"{year % 100:02}": year for year in sorted(years, key=lambda year: -abs(year - 2000))}
