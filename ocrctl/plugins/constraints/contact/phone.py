"""Telephone numbers, in the layouts that the package phonenumbers gives for each country."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ocrctl import Constraint, Countries, PluginOptions, fold
from ocrctl.plugins.constraints.contact.graph import DIGITS, LETTERS, Graph, Layout, compiled

# In a template, # is any digit.
NORTH_AMERICAN = {
    "(###) ###-####": 25, "###-###-####": 25, "##########": 15, "### ### ####": 10, "###.###.####": 8,
    "(###)###-####": 3, "(###) ### ####": 3, "### ###-####": 3, "###/###-####": 1, "(###)-###-####": 1, "###-####": 2,
}  # fmt: skip
NORTH_AMERICAN_CODES = {"": 80, "1-": 5, "1 ": 4, "1": 2, "+1 ": 6, "+1": 2, "+1-": 1}
USUAL_SHARES = 0.45, 0.35, 0.2  # of US layouts, of all countries' layouts and of any layout, without `country`
COUNTRY_SHARES = 0.9, 0.05, 0.05  # the same with `country`, whose layouts take the place of the US ones
SHORTEST = 6  # digits in a number, unless its country is known
LENGTHS = {6: 1, 7: 4, 8: 12, 9: 20, 10: 22, 11: 20, 12: 12, 13: 6, 14: 2, 15: 0.5, 16: 0.25, 17: 0.25}
SEPARATORS = {"": 0.7, " ": 0.22, "-": 0.05, ".": 0.025, " - ": 0.001}

LABELLED = 0.04  # the chance of a label before the number, and of one after it
LABELS = "t m f p h w c tel tlf tfno telf ph phone mob mobile cell fax home work office movil cel gsm handy"
_LABEL = re.compile(r"^(?:[a-z]+[.:]*|\|) ?(?=[(+\d])|(?<=\d) \(?[a-z]+\)?$")
_EXTENSION = re.compile(r",? ?(?:x|ext\.? ?)\d{1,5}$")
_WELL_FORMED = re.compile(
    r"(?:\(\+\d{1,3}\) ?|\+\d{1,3}[-. ]?|\d{1,4}[-. ]?(?=\())?"  # a country code or a trunk prefix
    r"(?:\(\d[\d ]{0,6}\)[-. ]?|\d{1,5} ?/ ?)?"  # an area code that is set apart
    r"\d(?:(?:[-. ]| - )?\d)*"
)
_AS_DIGITS = str.maketrans("OIlZSB", "011258")
_LONGEST = 40  # characters


class Options(PluginOptions):
    country: Countries = ()
    """The countries whose numbers are expected. Those of the others are then unlikely, but not wrong."""


@dataclass(eq=False)
class Phone(Constraint):
    def spell(self, string: str, read: str) -> str:
        number = _LABEL.sub("", string)
        if self.key(number) == self.key(read) and _is_well_formed(read):
            return read
        return super().spell(number, read)

    def keeps(self, read: str, value: str) -> bool:
        """Tell whether the reading is a number in some country's plan."""
        return _is_well_formed(read) and any(_countries(read))

    def countries(self, value: str) -> set[str]:
        """Return the countries in which this is a valid number, once look-alikes are read as digits."""
        return set(_countries(value.translate(_AS_DIGITS))) if len(value) <= _LONGEST else set()


def build(options: Options) -> Constraint:
    acceptor = compiled("phone numbers", ["phonenumbers"], options.country, lambda graph: _add(graph, options.country))
    return Phone(acceptor, "a phone number", folded=True)


def _is_well_formed(text: str) -> bool:
    return len(text) <= _LONGEST and bool(_WELL_FORMED.fullmatch(_EXTENSION.sub("", fold(text))))


def _countries(text: str) -> Iterator[str]:
    import phonenumbers

    # A number with its country code parses alike from anywhere.
    for home in ["US"] if "+" in text else sorted(phonenumbers.SUPPORTED_REGIONS):
        try:
            number = phonenumbers.parse(text, home)
        except phonenumbers.NumberParseException:
            continue
        if phonenumbers.is_valid_number(number):
            yield phonenumbers.region_code_for_number(number) or home


def _add(graph: Graph, countries: Sequence[str]) -> None:
    from phonenumbers import SUPPORTED_REGIONS

    start, end, extended, last = (graph.state() for _ in range(4))
    known = [country for country in countries if country in SUPPORTED_REGIONS]
    own, others, free = COUNTRY_SHARES if known else USUAL_SHARES
    weights: dict[Layout, float] = defaultdict(float)
    for group, share, shortest in ((known or ["US"], own, 0), (sorted(SUPPORTED_REGIONS), others, SHORTEST)):
        for country in group:
            templates = [pair for pair in _templates(country) if len(re.findall(r"[#\d]", pair[0])) >= shortest]
            total = sum(weight for _, weight in templates) * len(group)
            for template, weight in templates:
                weights[tuple(DIGITS if char == "#" else char for char in template)] += share * weight / total
    graph.layouts(start, end, weights, own + others)
    _add_any_layout(graph, start, end, free)

    graph.chars(end, extended, "", 0.97)
    marks = {comma + word: 1 for comma in ("", " ", ", ") for word in ("x", "ext", "ext ", "ext.", "ext. ")}
    graph.words(end, extension := graph.state(), marks, 0.03)
    graph.run(extension, extended, DIGITS, more=0.65)
    _add_labels(graph, start, extended, last)
    graph.final(last)


def _templates(country: str) -> Iterator[tuple[str, float]]:
    """Yield the weighted ways to write a country's numbers: as its examples are formatted, or with other separators."""
    import phonenumbers
    from phonenumbers import PhoneNumberFormat, PhoneNumberType

    code = phonenumbers.country_code_for_region(country)
    if code == 1:
        for prefix, usage in NORTH_AMERICAN_CODES.items():
            yield from ((prefix + template, usage * weight) for template, weight in NORTH_AMERICAN.items())
        return
    for kind in sorted(phonenumbers.supported_types_for_region(country)):
        if not (example := phonenumbers.example_number_for_type(country, kind)):
            continue
        weight = 20 if kind in (PhoneNumberType.MOBILE, PhoneNumberType.FIXED_LINE) else 1
        national, international = (
            phonenumbers.format_number(example, style)
            for style in (PhoneNumberFormat.NATIONAL, PhoneNumberFormat.INTERNATIONAL)
        )
        national = re.sub(r"^(\(?0)|\d", lambda match: match[1] or "#", national)
        international = re.sub(r"\d", "#", international.removeprefix(f"+{code} "))
        for prefix, template, share in (("", national, 0.7), (f"+{code} ", international, 0.3)):
            yield prefix + template, weight * share * 0.6
            for separator, chance in {"": 0.22, " ": 0.1, "-": 0.04, ".": 0.04}.items():
                groups = re.findall(r"[+#\d]+", prefix + template)
                yield separator.join(groups), weight * share * chance


def _add_any_layout(graph: Graph, source: int, target: int, chance: float) -> None:
    """Add digits in any grouping. The country code or the area code may be in brackets, or a slash may follow it."""
    longest = max(LENGTHS)
    before, after = ([graph.state() for _ in range(longest + 1)] for _ in range(2))  # by the digits read so far
    graph.words(source, before[0], {"": 0.7, "+": 0.25}, 0.95 * chance)
    inside = [graph.state() for _ in range(9)]  # the same, between brackets
    graph.words(source, inside[0], {"(": 4, "(+": 1}, 0.05 * chance)
    for count in range(longest):
        graph.chars(before[count], after[count + 1], DIGITS)
    for count in range(1, longest + 1):
        ending = LENGTHS.get(count, 0) / sum(weight for length, weight in LENGTHS.items() if length >= count)
        if ending:
            graph.chars(after[count], target, "", ending)
        if count < longest:
            slashes = {"/": 0.03, " / ": 0.005} if 2 < count < 8 else {}
            graph.words(after[count], before[count], SEPARATORS | slashes, 1 - ending)
        if count < 5:
            graph.words(after[count], inside[count], {" (": 4, "(": 1}, 0.01)
        if count < len(inside):
            graph.chars(inside[count - 1], inside[count], DIGITS, 0.6 if count > 1 else 1)
            graph.words(inside[count], before[count], {") ": 6, ")": 3, ")-": 1}, 0.4)


def _add_labels(graph: Graph, start: int, end: int, last: int) -> None:
    """Let a label stand before `start` and after `end`, so that it is not explained as misread digits."""
    graph.chars(0, start, "", 1 - LABELLED)
    words, label = dict.fromkeys(LABELS.split(), 1.0), graph.state()
    graph.words(0, label, words | {"t": 6, "tel": 6}, 0.85 * LABELLED)
    graph.words(label, start, {": ": 5, ":": 1, ". ": 2, ".": 0.5, ".: ": 0.5, " ": 2})
    graph.run(0, unlisted := graph.state(), LETTERS, 0.1 * LABELLED, more=0.7)
    graph.words(unlisted, start, {": ": 5, ":": 1})
    graph.words(0, start, {"| ": 1}, 0.05 * LABELLED)
    graph.chars(end, last, "", 1 - LABELLED)
    after = [f" ({word})" for word in words] + [f" {word}" for word in words if len(word) > 1]
    graph.words(end, last, dict.fromkeys(after, 1.0), LABELLED)
