"""The names of countries, regions, towns and streets: a list where there is one, and any other words."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from ocrctl import Constraint, Countries, PluginOptions, fold, read_lexicon
from ocrctl.plugins.constraints.contact.address_data import PACKAGE, region_names
from ocrctl.plugins.constraints.contact.graph import DIGITS, LETTERS, SHIPPED, Graph, compiled
from ocrctl.plugins.constraints.contact.look_alikes import look_alike

LANGUAGES = {"en": 6, "es": 1, "fr": 1, "de": 1, "it": 1, "pt": 1, "nl": 1}  # of countries' names, with their weights
INFORMAL_COUNTRIES = (
    "usa,u.s.a.,u.s.,united states of america,uk,u.k.,great britain,england,scotland,wales,northern ireland,holland,"
    "the netherlands,czech republic,turkey,uae,korea,ivory coast,hong kong,macau,myanmar,palestine,ee. uu.,eeuu,eua"
)
STREET_WORDS = SHIPPED / "contact" / "street_words.txt"
STREET_ENDINGS = "strasse str weg platz gasse allee straat laan"  # as in Hauptstraße
JOINTS = {" ": 80, "-": 6, ", ": 6, ". ": 4, "'": 1.5, "/": 1, ".": 0.5, " - ": 0.4, " #": 0.3, ",": 0.3, "., ": 0.3,
          " (": 0.2, " & ": 0.2, " / ": 0.1, "/ ": 0.3, "º ": 0.2, "ª ": 0.1, "° ": 0.1}  # fmt: skip
LISTED = {"country": 0.95, "region": 0.7, "locality": 0.0, "street": 0.0}  # the chance that a whole value is listed
SHORT_CODE = 3  # letters. So short a value may be anything.

_WORD = re.compile(r"[^\s.,'/&()#ºª°-]+")
_NUMBER = re.compile(r"[a-hj-kmnp-z]?\d+(?:[a-hj-kmnp-z]|st|nd|rd|th|er|eme|bis|ter)?")  # but not 1O or l2
_HALF_POSTCODE = re.compile(r"[A-Z]{1,2}\d[A-Z\d]?|\d[A-HJ-NP-Z][A-HJ-NP-Z\d]")  # British or Canadian


class Options(PluginOptions):
    kind: Literal["country", "region", "locality", "street"]
    """What the field names. A region is a state or a province, and a locality is a town."""
    country: Countries = ()
    """The countries whose regions are listed; by default, all."""


@dataclass(eq=False, kw_only=True)
class Place(Constraint):
    options: Options
    is_generic = True  # so a group's table is used even if the group's other fields are missing

    @cached_property
    def listed(self) -> dict[str, float]:
        return _listed(self.options)

    def entries(self) -> Mapping[str, float]:
        return self.listed

    def spell(self, string: str, read: str) -> str:
        return read if self.key(string) == self.key(read) else super().spell(string, read)

    def keeps(self, read: str, value: str) -> bool:
        """Tell whether the change touches a word that may be right: one of letters alone, or a house number.

        A look-alike of a listed name is not kept. `Gerrnany` becomes `Germany`, but `Prussia` stays.
        """
        if fold(value) in self.listed and len(value) > SHORT_CODE and look_alike(read, value):
            return False
        changed = set(_WORD.findall(fold(read))) - set(_WORD.findall(fold(value)))
        postcodes = {fold(word) for word in _WORD.findall(read) if _HALF_POSTCODE.fullmatch(word)}
        return not changed or any(word.isalpha() or _NUMBER.fullmatch(word) or word in postcodes for word in changed)


def build(options: Options) -> Constraint:
    sources = [STREET_WORDS, options.kind, options.country if options.kind == "region" else ()]
    acceptor = compiled(f"{options.kind} names", [PACKAGE, "babel"], sources, lambda graph: _add(graph, options))
    return Place(acceptor, f"the name of a {options.kind}", folded=True, options=options)


def _listed(options: Options) -> dict[str, float]:
    if options.kind == "country":
        return _country_names()
    return dict.fromkeys(sorted(region_names(options.country)), 1.0) if options.kind == "region" else {}


def _country_names() -> dict[str, float]:
    """Return each country's names in the `LANGUAGES` and in its own, and its ISO 3166 codes."""
    from babel import Locale, localedata
    from babel.core import get_global

    codes = [code for code in map(str, Locale("en").territories) if code.isalpha() and code not in ("ZZ", "XA", "XB")]
    names = dict.fromkeys(INFORMAL_COUNTRIES.split(","), 6.0) | {code.lower(): 3.0 for code in codes}
    aliases = map(str, get_global("territory_aliases"))
    names |= {alias.lower(): 2.0 for alias in aliases if len(alias) == 3 and alias.isalpha()}
    likely = get_global("likely_subtags")
    for code in codes:
        own = likely.get(f"und_{code}", "en").partition("_")[0]
        for language, weight in ({own: 1} | LANGUAGES).items():
            if localedata.exists(language) and (name := fold(Locale(language).territories.get(code, ""))):
                names[name] = names.get(name, 0) + weight
    return names


def _add(graph: Graph, options: Options) -> None:
    word, joint, end = (graph.state() for _ in range(3))
    listed = _listed(options)
    share = LISTED[options.kind] if listed else 0.0
    if share:
        graph.values(0, end, listed, -math.log(share))
    graph.chars(0, word, "", 1 - share)

    is_street = options.kind == "street"
    common = {fold(each): 1.0 for each in read_lexicon(STREET_WORDS)}
    numbers, known, more = (0.28, 0.3, 0.7) if is_street else (0.01, 0.02, 0.3)
    graph.words(word, joint, common, known)
    graph.letters(word, stem := graph.state(), _words([*region_names(), *common]), 0.99 - numbers - known)
    graph.words(stem, joint, {"": 100} | dict.fromkeys(STREET_ENDINGS.split() if is_street else (), 2))
    graph.run(word, number := graph.state(), DIGITS, numbers, more=0.55)
    graph.layouts(number, joint, {(): 90, ("abcd",): 3, (LETTERS,): 1, ("t", "h"): 4, ("s", "t"): 1, ("nr", "d"): 1})
    graph.other(word, foreign := graph.state(), -math.log(0.01 / len(LETTERS)))  # a word in another script
    graph.other(foreign, foreign, math.log(len(LETTERS)))
    graph.chars(foreign, joint, "", 0.15)
    graph.words(joint, word, JOINTS, more)
    graph.words(joint, end, {"": 0.95, ".": 0.04, ")": 0.01}, 1 - more)
    graph.final(end)


def _words(names: Iterable[str]) -> list[str]:
    return [word for name in names for word in re.findall("[a-z]{3,}", name)]
