"""A probabilistic grammar of written dates, compiled to an acceptor.

A layout is a sequence of steps, such as day, separator, month, separator, year. Each step's spellings are grouped into
kinds, and the layout's `rows` list the allowed combinations of kinds: 29 February needs a leap year, and the second
separator depends on the first.
"""

import calendar
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from ocrctl import Acceptor
from ocrctl.plugins.constraints.date import words
from ocrctl.plugins.constraints.date.clock import add_clock
from ocrctl.plugins.constraints.date.graph import Distribution, Graph, Rows, Step, figures, mix, uniform
from ocrctl.plugins.constraints.date.world import Forms, Pattern

ORDERS = {"dmy": 0.45, "mdy": 0.35, "ymd": 0.2}
_NAMED_ORDERS = {"dmy": 0.55, "mdy": 0.42, "ymd": 0.03}
_SEPARATED, _COMPACT, _NAMED = 0.81, 0.04, 0.15
_STRAY_ISO = 0.02  # 2020-03-12 where another order is asked for, as a spreadsheet leaves it
_SHORT_YEAR, _SHORT_YEAR_FIRST = 0.2, 0.02
_ERAS = {1899: 0.02, 1939: 0.4, 2034: 1, 2050: 0.2, 9999: 0.02}  # the last year of each, and the weight of a year in it
_UNPADDED = 0.25  # 3 for 03
_FIRST_LANGUAGE = 0.8
_MIXED = 0.03  # the second separator is not like the first
_SEPARATORS = {"/": 0.45, ".": 0.25, "-": 0.2, " ": 0.1}
_WEEKDAY, _TIMED, _PARTIAL = 0.01, 0.02, 0.03
_ROMAN = 0.015  # 14.II.1988
_BILINGUAL, _FOREIGN_MONTH, _HOME_MONTH = 0.02, 0.1, 0.6  # shares of the months' names
_WORLD_PATTERNS, _HOME_PATTERNS = 0.02, 0.3  # shares of all dates


class Layout(NamedTuple):
    chance: float
    steps: tuple[Step, ...]
    rows: Rows


def compile_dates(
    orders: Mapping[str, float], years: range, languages: Sequence[str], home: Forms, world: Forms
) -> Acceptor:
    """Build the acceptor of every layout, with an optional weekday before it and an optional time after it.

    Args:
        orders: The allowed orders of dates in figures, with their weights.
        years: The allowed years.
        languages: The likely languages of the months' names, the likeliest first.
        home: The forms of the profile's countries.
        world: The forms of all countries.
    """
    graph = Graph()
    weekdays = [day for language in languages for day in words.WEEKDAYS[language].split()]
    after_weekday = graph.builder.state()
    graph.spell(0, after_weekday, mix((uniform([day + gap for day in weekdays for gap in (", ", " ")]), _WEEKDAY)))
    names = _month_spellings(languages, home, world)
    usual = [*_numeric_layouts(orders, years), *_roman_layouts(years), *_month_name_layouts(years, languages, names)]
    local = list(_pattern_layouts(home.patterns, _HOME_PATTERNS, orders, years, names))
    foreign = list(_pattern_layouts(world.patterns, _WORLD_PATTERNS, orders, years, names))
    total = sum(layout.chance for layout in [*usual, *local, *foreign]) + _PARTIAL
    for layout in usual:
        graph.add(after_weekday, layout.steps, layout.rows, layout.chance / total)
    for layout in [*usual, *local, *foreign]:
        graph.add(0, layout.steps, layout.rows, layout.chance * (1 - _WEEKDAY) / total)
    _add_partial_dates(graph, years, languages)
    graph.builder.final(graph.end, -math.log(1 - _TIMED))
    # Spreadsheets append midnight. Other times are allowed so as not to be corrected to it.
    add_clock(graph, graph.chain(graph.end, [{" ": 0.7, "t": 0.2, ", ": 0.1}]), ":", _TIMED, midnight=0.5)
    return graph.builder.build()


def _numeric_layouts(orders: Mapping[str, float], years: range) -> Iterator[Layout]:
    first: Step = {mark: mix((_spaced(mark), chance)) for mark, chance in _SEPARATORS.items()}
    second: Step = {
        mark: mix((_spaced(mark), 1 - _MIXED), *((gaps, _MIXED) for gaps in first.values())) for mark in _SEPARATORS
    }
    loose = {"d": _days(figures(31, _UNPADDED)), "m": _months(figures(12, _UNPADDED))}
    padded = {"d": _days(figures(31, 0)), "m": _months(figures(12, 0))}
    none: Step = {"": {"": 1}}
    for order in orders:
        chance = orders[order] / sum(orders.values())
        year = _years(
            years, _SHORT_YEAR_FIRST if order == "ymd" != max(orders, key=orders.__getitem__) else _SHORT_YEAR
        )
        yield _layout(chance * _SEPARATED, order, {**loose, "y": year}, first, second)
        yield _layout(chance * _COMPACT, order, {**padded, "y": year}, none, none)
    if "ymd" not in orders:
        hyphen: Step = {"-": {"-": 1}}
        yield _layout(_STRAY_ISO, "ymd", {**padded, "y": _years(years, 0)}, hyphen, hyphen)


def _roman_layouts(years: range) -> Iterator[Layout]:
    months = _months({month: {numeral: 1} for numeral, month in words.ROMAN_MONTHS.items()})
    parts = {"d": _days(figures(31, 0.6)), "m": months}
    gap: Step = {mark: {mark: 1} for mark in (".", ". ", " ", "-", "/")}
    first: Step = {mark: {str(mark): 0.5 if mark == "." else 0.125} for mark in gap}
    second: Step = {**gap, ". ": {". ": 0.7, " ": 0.3}, ".": {".": 0.9, " ": 0.05, ". ": 0.05}}
    yield _layout(0.9 * _ROMAN, "dmy", {**parts, "y": _years(years, _SHORT_YEAR)}, first, second)
    yield _layout(0.1 * _ROMAN, "ymd", {**parts, "y": _years(years, 0)}, first, second)


def _pattern_layouts(
    patterns: Sequence[Pattern], chance: float, orders: Mapping[str, float], years: range, names: Step
) -> Iterator[Layout]:
    """Yield a layout for each kind of Babel's patterns, with the text that any of them has after each part."""
    kinds = defaultdict(list)
    for order, is_named, after in patterns:
        if is_named or order in orders:
            kinds[order, is_named].append(after)
    for (order, is_named), members in kinds.items():
        after_each = [[*texts, *map(words.plain_spaces, texts)] for texts in zip(*members, strict=True)]
        if is_named:  # the point after an abbreviation
            after_each[order.index("m")] += [f".{text}" for text in after_each[order.index("m")] if text[:1] != "."]
        gaps: list[Step] = [{"": uniform(texts)} for texts in after_each]
        parts = {"d": _days(figures(31, 0.5)), "y": _years(years, 0 if is_named else _SHORT_YEAR)}
        parts["m"] = names if is_named else _months(figures(12, 0.5))
        _, steps, rows = _layout(1, order, parts, gaps[0], gaps[1])
        yield Layout(chance / len(kinds), (*steps, gaps[2]), frozenset((*row, "") for row in rows))


def _language_shares(languages: Sequence[str]) -> list[tuple[str, float]]:
    first, *rest = languages
    return [(first, _FIRST_LANGUAGE if rest else 1), *((other, (1 - _FIRST_LANGUAGE) / len(rest)) for other in rest)]


def _month_spellings(languages: Sequence[str], home: Forms, world: Forms) -> Step:
    numbers = words.all_month_numbers(languages, home, world)
    months = {}
    for month in range(1, 13):
        parts = [
            (uniform(words.month_names(language)[month]), share) for language, share in _language_shares(languages)
        ]
        parts.append((uniform(words.bilingual_names(month)), _BILINGUAL))
        for forms, share in (world, _FOREIGN_MONTH), (home, _HOME_MONTH / (1 - _HOME_MONTH)):
            if names := [name for name in forms.months if numbers.get(name) == month]:
                parts.append((uniform(names), share))
        total = sum(share for _, share in parts)
        months[month] = mix(*((spellings, share / total) for spellings, share in parts))
    return _months(months)


def _month_name_layouts(years: range, languages: Sequence[str], names: Step) -> Iterator[Layout]:
    shares = _language_shares(languages)
    days = {
        day: mix((plain, 0.85), *(({words.ordinal(day, language): 1}, 0.15 * share) for language, share in shares))
        for day, plain in figures(31, 0.6).items()
    }

    def gap(links: Mapping[str, list[str]], comma: float) -> Step:
        marks = {" ": 0.62, "-": 0.14, "": 0.05, "/": 0.04, ".": 0.04, ". ": 0.05, ", ": comma, ",": 0.02}
        marks |= {"., ": 0.005, ".-": 0.005, " - ": 0.005, " / ": 0.005, " , ": 0.005}
        linked = uniform([link for language in languages for link in links.get(language, [])])
        spellings = mix((marks, 1), (linked, 0.06))
        return {"": mix((spellings, 1 / sum(spellings.values())))}

    parts = {"d": _days(days), "m": names, "y": _years(years, _SHORT_YEAR)}
    # A figure may not run into another: "March 12020" is no date.
    apart: Step = {"": {" ": 0.25, ", ": 0.6, ",": 0.06, "-": 0.04, "/": 0.02, ". ": 0.02, ".": 0.005, " , ": 0.005}}
    chances = {order: _NAMED * chance for order, chance in _NAMED_ORDERS.items()}
    yield _layout(chances["dmy"], "dmy", parts, gap(words.BEFORE_MONTH, 0.005), gap(words.BEFORE_YEAR, 0.1))
    yield _layout(chances["mdy"], "mdy", parts, gap({}, 0.02), apart)
    yield _layout(chances["ymd"], "ymd", {**parts, "y": _years(years, 0)}, gap({}, 0.05), gap({}, 0.005))


def _layout(chance: float, order: str, parts: Mapping[str, Step], first: Step, second: Step) -> Layout:
    rows = set()
    for day, length, leap, gap in product(range(28, 32), (28, 30, 31), (False, True), first):
        if day <= length + (leap and length == 28):
            kinds = {"d": day, "m": length, "y": leap}
            rows.add((kinds[order[0]], gap, kinds[order[1]], gap, kinds[order[2]]))
    return Layout(chance, (parts[order[0]], first, parts[order[1]], second, parts[order[2]]), frozenset(rows))


def _days(spellings: Mapping[int, Distribution]) -> Step:
    """Group the days by the length of the shortest month that has them."""
    return _by_kind((max(day, 28), chances, 1 / 30.44) for day, chances in spellings.items())


def _months(spellings: Mapping[int, Distribution]) -> Step:
    """Group the months by their length in a common year."""
    return _by_kind((calendar.monthrange(2001, month)[1], chances, 1 / 12) for month, chances in spellings.items())


def _years(years: range, short: float) -> Step:
    """Group the years into leap years and others."""
    weights = {year: next(weight for last, weight in _ERAS.items() if year <= last) for year in years}
    total, full = sum(weights.values()), words.full_years(years)
    long = [(calendar.isleap(year), {str(year): 1 - short}, weight / total) for year, weight in weights.items()]
    pairs = [(calendar.isleap(year), {figures: short}, 1 / len(full)) for figures, year in full.items()]
    return _by_kind(long + pairs)


def _spaced(mark: str) -> Distribution:
    return (
        {" ": 0.98, "  ": 0.02} if mark == " " else {mark: 0.95, f"{mark} ": 0.02, f" {mark}": 0.01, f" {mark} ": 0.02}
    )


def _by_kind(parts: Iterable[tuple[Hashable, Distribution, float]]) -> Step:
    kinds = defaultdict(list)
    for kind, chances, share in parts:
        kinds[kind].append((chances, share))
    return {kind: mix(*members) for kind, members in kinds.items()}


def _add_partial_dates(graph: Graph, years: range, languages: Sequence[str]) -> None:
    """Add dates that lack a part, such as 03/2020, 12/25 and 3 May, so that none is completed by a guess."""
    month = uniform([spelling for chances in figures(12, _UNPADDED).values() for spelling in chances])
    day = uniform([spelling for chances in figures(31, _UNPADDED).values() for spelling in chances])
    name, pair = uniform([*words.month_numbers(languages)]), uniform([f"{n:02}" for n in range(100)])
    year = mix(*((chances, 1) for chances in _years(years, 0).values()))
    gap = uniform([*_SEPARATORS, ", "])
    either = mix((month, 0.5), (name, 0.5))
    graph.finish(0, [either, gap, mix((year, 0.6), (pair, 0.3), (day, 0.1))], 0.7 * _PARTIAL)
    graph.finish(0, [day, gap, either], 0.15 * _PARTIAL)
    graph.finish(0, [year, mix(({"": 1}, 0.6), ({f"-{n:02}": 1 / 12 for n in range(1, 13)}, 0.4))], 0.15 * _PARTIAL)
