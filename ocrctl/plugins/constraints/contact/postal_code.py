"""Postal codes, in the forms of some countries or of any."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import prod
from re import _parser  # type: ignore[attr-defined]
from typing import Any

from ocrctl import Constraint, Countries, PluginOptions
from ocrctl.plugins.constraints.contact.address_data import PACKAGE, postal_patterns
from ocrctl.plugins.constraints.contact.graph import DIGITS, LETTERS, Graph, Layout, compiled

# Without `country`, a populous country whose form is its own counts for this many.
WEIGHTS = {"GB": 15, "CA": 10, "NL": 8, "US": 8, "BR": 5, "PT": 4, "PL": 4, "JP": 4, "SE": 3, "IE": 2, "AR": 2}
USUAL_SIZE = 10_000  # codes in a country
_PREFIX = re.compile(r"^[A-Z]{1,2}-(?=\d{4})")  # the country's letters, as in D-10115


class Options(PluginOptions):
    country: Countries = ()
    """The countries whose codes are expected. Without it, the form of any country will do."""


@dataclass(eq=False)
class PostalCode(Constraint):
    is_generic = True  # so a group's table is used even if the group's other fields are missing

    def spell(self, string: str, read: str) -> str:
        return read if self.key(string) == self.key(read) and self.countries(read) else super().spell(string, read)

    def keeps(self, read: str, value: str) -> bool:
        """Tell whether the reading has the form of some country's codes."""
        return bool(self.countries(read))

    def countries(self, value: str) -> set[str]:
        """Return the countries whose codes have this form."""
        codes = {value.upper(), _PREFIX.sub("", value.upper())}
        patterns = postal_patterns().items()
        return {country for country, regex in patterns if any(re.fullmatch(regex, code, re.ASCII) for code in codes)}


def build(options: Options) -> Constraint:
    acceptor = compiled("postal codes", [PACKAGE], options.country, lambda graph: _add(graph, options.country))
    where = f" of {' or '.join(options.country)}" if options.country else ""
    return PostalCode(acceptor, f"a postal code{where}", folded=True)


def _add(graph: Graph, countries: Sequence[str]) -> None:
    patterns = postal_patterns()
    shares = {each: 1 for each in countries if each in patterns} or {each: WEIGHTS.get(each, 1) for each in patterns}
    weights: dict[Layout, float] = defaultdict(float)
    for country, share in shares.items():
        layouts = _expand(_parser.parse(patterns[country]))
        size = sum(prod(map(len, layout)) for layout in layouts)
        for layout, chance in layouts.items():
            # A territory with a few codes would otherwise attract the codes of other countries that resemble them.
            weights[layout] += share * chance * (1 if countries else min(size / USUAL_SIZE, 1))
    graph.layouts(0, start := graph.state(), {(): 0.995, (LETTERS, "-"): 0.003, (LETTERS, LETTERS, "-"): 0.002})
    graph.layouts(start, end := graph.state(), weights)
    graph.final(end)


def _expand(items: Any) -> dict[Layout, float]:
    """List the layouts of a parsed regular expression that matches finitely many strings, with their probabilities."""
    layouts: dict[Layout, float] = {(): 1.0}
    for code, value in items:
        if str(code) == "SUBPATTERN":
            choices = [_expand(value[3])]
        elif str(code) == "BRANCH":
            choices = [_expand(branch) for branch in value[1]]
        elif str(code) == "MAX_REPEAT":
            choices = [_expand(list(value[2]) * count) for count in range(value[0], value[1] + 1)]
        elif str(code) == "AT":
            continue
        else:
            choices = [{(_characters(str(code), value),): 1.0}]
        longer: dict[Layout, float] = defaultdict(float)
        for head, chance in layouts.items():
            for tail, share in (pair for choice in choices for pair in choice.items()):
                longer[head + tail] += chance * share / len(choices)
        layouts = longer
    return layouts


def _characters(code: str, value: Any) -> str:
    match code:
        case "LITERAL":
            return chr(value).lower()
        case "RANGE":
            return "".join(map(chr, range(value[0], value[1] + 1))).lower()
        case "IN":
            return "".join(_characters(str(inner), own) for inner, own in value)
        case "CATEGORY":
            return DIGITS if str(value) == "CATEGORY_DIGIT" else " "
    raise ValueError(f"{PACKAGE} has a postal code pattern with {code}, which is not supported")
