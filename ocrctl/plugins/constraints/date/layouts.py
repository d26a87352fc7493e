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
from typing import NamedTuple, TypeAlias

from ocrctl import Acceptor, AcceptorBuilder
from ocrctl.plugins.constraints.date import words

Distribution: TypeAlias = Mapping[str, float]
Step: TypeAlias = Mapping[Hashable, Distribution]
"""The probability of each spelling, grouped by kind."""
Rows: TypeAlias = frozenset[tuple[Hashable, ...]]

ORDERS = {"dmy": 0.45, "mdy": 0.35, "ymd": 0.2}
_NAMED_ORDERS = {"dmy": 0.55, "mdy": 0.42, "ymd": 0.03}
_SEPARATED, _COMPACT, _NAMED = 0.81, 0.04, 0.15
_STRAY_ISO = 0.02  # 2020-03-12 where another order is asked for, as a spreadsheet leaves it
_SHORT_YEAR, _SHORT_YEAR_FIRST = 0.2, 0.02
_ERAS = {1899: 0.03, 2039: 1, 2050: 0.25, 9999: 0.03}  # the last year of each, and the weight of a year in it
_UNPADDED = 0.25  # 3 for 03
_FIRST_LANGUAGE = 0.8
_MIXED = 0.03  # the second separator is not like the first
_SEPARATORS = {"/": 0.45, ".": 0.25, "-": 0.2, " ": 0.1}
_WEEKDAY, _TIMED, _MONTH_ALONE = 0.01, 0.02, 0.03


class Layout(NamedTuple):
    chance: float
    steps: tuple[Step, ...]
    rows: Rows


def compile_dates(orders: Sequence[str], years: range, languages: Sequence[str]) -> Acceptor:
    """Build the acceptor of every layout, with an optional weekday before it and an optional time after it."""
    graph = _Graph()
    weekdays = [day for language in languages for day in words.WEEKDAYS[language].split()]
    after_weekday = graph.builder.state()
    graph.spell(0, after_weekday, _mix((_uniform([day + gap for day in weekdays for gap in (", ", " ")]), _WEEKDAY)))
    for layout in [*_numeric_layouts(orders, years), *_month_name_layouts(years, languages)]:
        graph.add(0, layout.steps, layout.rows, layout.chance * (1 - _WEEKDAY))
        graph.add(after_weekday, layout.steps, layout.rows, layout.chance)
    _add_months_alone(graph, years, languages)
    _add_time(graph)
    return graph.builder.build()


def _numeric_layouts(orders: Sequence[str], years: range) -> Iterator[Layout]:
    first: Step = {mark: _mix((_spaced(mark), chance)) for mark, chance in _SEPARATORS.items()}
    second: Step = {
        mark: _mix((_spaced(mark), 1 - _MIXED), *((gaps, _MIXED) for gaps in first.values())) for mark in _SEPARATORS
    }
    loose = {"d": _days(_figures(31, _UNPADDED)), "m": _months(_figures(12, _UNPADDED))}
    padded = {"d": _days(_figures(31, 0)), "m": _months(_figures(12, 0))}
    none: Step = {"": {"": 1}}
    for order in orders:
        chance = ORDERS[order] / sum(ORDERS[other] for other in orders)
        year = _years(years, _SHORT_YEAR_FIRST if orders != ["ymd"] and order == "ymd" else _SHORT_YEAR)
        yield _layout(chance * _SEPARATED, order, {**loose, "y": year}, first, second)
        yield _layout(chance * _COMPACT, order, {**padded, "y": year}, none, none)
    if "ymd" not in orders:
        hyphen: Step = {"-": {"-": 1}}
        yield _layout(_STRAY_ISO, "ymd", {**padded, "y": _years(years, 0)}, hyphen, hyphen)


def _month_name_layouts(years: range, languages: Sequence[str]) -> Iterator[Layout]:
    rest = len(languages) - 1
    shares = list(
        zip(languages, [_FIRST_LANGUAGE, *[(1 - _FIRST_LANGUAGE) / rest] * rest] if rest else [1], strict=True)
    )
    days = {
        day: _mix((figures, 0.85), *(({words.ordinal(day, language): 1}, 0.15 * share) for language, share in shares))
        for day, figures in _figures(31, 0.6).items()
    }
    months = {
        month: _mix(*((_uniform(words.month_names(language)[month]), share) for language, share in shares))
        for month in range(1, 13)
    }

    def gap(links: Mapping[str, list[str]], comma: float) -> Step:
        marks = {" ": 0.62, "-": 0.14, "": 0.05, "/": 0.04, ".": 0.04, ". ": 0.05, ", ": comma, ",": 0.02}
        marks |= {"., ": 0.005, ".-": 0.005, " - ": 0.005, " / ": 0.005, " , ": 0.005}
        linked = _uniform([link for language in languages for link in links.get(language, [])])
        spellings = _mix((marks, 1), (linked, 0.06))
        return {"": _mix((spellings, 1 / sum(spellings.values())))}

    parts = {"d": _days(days), "m": _months(months), "y": _years(years, _SHORT_YEAR)}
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


def _figures(last: int, unpadded: float) -> dict[int, Distribution]:
    return {n: _mix(({f"{n:02}": 1}, 1 - unpadded), ({str(n): 1}, unpadded)) for n in range(1, last + 1)}


def _spaced(mark: str) -> Distribution:
    return (
        {" ": 0.98, "  ": 0.02} if mark == " " else {mark: 0.95, f"{mark} ": 0.02, f" {mark}": 0.01, f" {mark} ": 0.02}
    )


def _uniform(spellings: Sequence[str]) -> Distribution:
    return _mix(*(({spelling: 1}, 1 / len(spellings)) for spelling in spellings))


def _mix(*parts: tuple[Distribution, float]) -> Distribution:
    """Return the weighted sum of distributions over spellings."""
    mixed: dict[str, float] = defaultdict(float)
    for chances, share in parts:
        for spelling, chance in chances.items():
            mixed[spelling] += chance * share
    return {spelling: chance for spelling, chance in mixed.items() if chance}


def _by_kind(parts: Iterable[tuple[Hashable, Distribution, float]]) -> Step:
    kinds = defaultdict(list)
    for kind, chances, share in parts:
        kinds[kind].append((chances, share))
    return {kind: _mix(*members) for kind, members in kinds.items()}


class _Graph:
    """Adds layouts to an acceptor so that they share prefixes and suffixes."""

    def __init__(self) -> None:
        self.builder = AcceptorBuilder()
        self.end = self.builder.state()
        self._prefixes: dict[tuple[int, str], int] = {}
        self._endings: dict[tuple[str, Rows], int] = {}

    def add(self, source: int, steps: tuple[Step, ...], rows: Rows, chance: float = 1) -> None:
        for kind, spellings in steps[0].items():
            if rest := frozenset(row[1:] for row in rows if row[0] == kind):
                self.spell(source, self._ending(steps[1:], rest), _mix((spellings, chance)))

    def spell(self, source: int, target: int, spellings: Distribution) -> None:
        for spelling, chance in spellings.items():
            state = source
            for char in spelling[:-1]:
                if (state, char) not in self._prefixes:
                    self._prefixes[state, char] = self.builder.state()
                    self.builder.arc(state, self._prefixes[state, char], char)
                state = self._prefixes[state, char]
            self.builder.arc(state, target, spelling[-1:], -math.log(chance))

    def chain(self, state: int, steps: Iterable[Distribution]) -> int:
        """Add independent steps in sequence, and return the state after the last."""
        for spellings in steps:
            self.spell(state, state := self.builder.state(), spellings)
        return state

    def _ending(self, steps: tuple[Step, ...], rows: Rows) -> int:
        if not steps:
            return self.end
        key = repr(steps), rows
        if key not in self._endings:
            self._endings[key] = self.builder.state()
            self.add(self._endings[key], steps, rows)
        return self._endings[key]


def _add_months_alone(graph: _Graph, years: range, languages: Sequence[str]) -> None:
    figures = [spelling for chances in _figures(12, _UNPADDED).values() for spelling in chances]
    months = _mix(
        (_uniform(figures), _MONTH_ALONE / 2), (_uniform([*words.month_numbers(languages)]), _MONTH_ALONE / 2)
    )
    year = _mix(*((chances, 1) for chances in _years(years, 0).values()))
    graph.builder.final(graph.chain(0, [months, _uniform([*_SEPARATORS, ", "]), year]))


def _add_time(graph: _Graph) -> None:
    """Add an optional time. Spreadsheets append midnight; other times are allowed so as not to be corrected to it."""
    sixty = {f":{n:02}": 0.5 / 60 + 0.5 * (n == 0) for n in range(60)}
    hours = _mix(({"00": 0.8, "0": 0.2}, 0.5), *((figures, 0.5 / 23) for figures in _figures(23, _UNPADDED).values()))
    steps = [
        {" ": 0.8 * _TIMED, "t": 0.2 * _TIMED},
        hours,
        sixty,
        _mix((sixty, 0.7), ({"": 1}, 0.3)),
        {"": 0.8, " am": 0.08, " pm": 0.08, "am": 0.02, "pm": 0.02},
    ]
    graph.builder.final(graph.end, -math.log(1 - _TIMED))
    graph.builder.final(graph.chain(graph.end, steps))
