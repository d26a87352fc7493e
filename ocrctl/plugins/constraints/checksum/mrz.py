"""Machine-readable zones, whole or a line at a time.

ICAO Doc 9303 gives TD3 (passports), TD2 and TD1 (cards), and MRV-A and MRV-B (visas). The national layouts are the
French identity card before 2021, the Russian internal passport, and the single line of a European driving licence.
"""

import math
import re
import string
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import cycle, groupby
from typing import TypeAlias

from ocrctl import Acceptor, AcceptorBuilder, Constraint
from ocrctl.plugins.constraints.checksum.shapes import DIGIT, Slot, add_slot

# ISO 3166, and the codes that only travel documents use.
_COUNTRIES = (
    "ABW AFG AGO AIA ALA ALB AND ARE ARG ARM ASM ATA ATF ATG AUS AUT AZE BDI BEL BEN BES BFA BGD BGR BHR BHS BIH BLM "
    "BLR BLZ BMU BOL BRA BRB BRN BTN BVT BWA CAF CAN CCK CHE CHL CHN CIV CMR COD COG COK COL COM CPV CRI CUB CUW CXR "
    "CYM CYP CZE DEU DJI DMA DNK DOM DZA ECU EGY ERI ESH ESP EST ETH FIN FJI FLK FRA FRO FSM GAB GBR GEO GGY GHA GIB "
    "GIN GLP GMB GNB GNQ GRC GRD GRL GTM GUF GUM GUY HKG HMD HND HRV HTI HUN IDN IMN IND IOT IRL IRN IRQ ISL ISR ITA "
    "JAM JEY JOR JPN KAZ KEN KGZ KHM KIR KNA KOR KWT LAO LBN LBR LBY LCA LIE LKA LSO LTU LUX LVA MAC MAF MAR MCO MDA "
    "MDG MDV MEX MHL MKD MLI MLT MMR MNE MNG MNP MOZ MRT MSR MTQ MUS MWI MYS MYT NAM NCL NER NFK NGA NIC NIU NLD NOR "
    "NPL NRU NZL OMN PAK PAN PCN PER PHL PLW PNG POL PRI PRK PRT PRY PSE PYF QAT REU ROU RUS RWA SAU SDN SEN SGP SGS "
    "SHN SJM SLB SLE SLV SMR SOM SPM SRB SSD STP SUR SVK SVN SWE SWZ SXM SYC SYR TCA TCD TGO THA TJK TKL TKM TLS TON "
    "TTO TUN TUR TUV TWN TZA UGA UKR UMI URY USA UZB VAT VCT VEN VGB VIR VNM VUT WLF WSM YEM ZAF ZMB ZWE "
    "D<< EUE GBD GBN GBO GBP GBS RKS UNA UNK UNO UTO XBA XCC XCE XCO XDC XEC XES XIM XOM XPO XXA XXB XXC XXX"
)
_UNLISTED_COUNTRY = 0.002
_LETTER: Slot = {string.ascii_uppercase: 1}
_FILLER: Slot = {"<": 1}
_CODE_LETTER: Slot = {"ABCDEFGHJKLMNPRSTUVWXYZ": 0.98, "IQ": 0.018, "O": 0.002}  # issuers avoid look-alikes
_CHECK: Slot = {string.digits: 0.9, "<": 0.1}
_VOWEL: Slot = {"A": 0.31, "E": 0.24, "I": 0.2, "O": 0.16, "UY": 0.09}
_CONSONANT: Slot = {"LNRS": 0.46, "CDHKMT": 0.33, "BGJPVZ": 0.165, "FW": 0.035, "QX": 0.01}
_BREAKS = {"\n": 0.6, " ": 0.2, "": 0.1, "\r\n": 0.1}
_SEX: Slot = {"MF": 0.98, "<X": 0.02}
_RARELY_FILLER: Slot = {string.digits: 0.98, "<": 0.02}
_MOSTLY_DIGIT: Slot = {string.digits: 0.97, string.ascii_uppercase: 0.03}
_ANY: Slot = {string.digits: 0.6, string.ascii_uppercase: 0.3, "<": 0.1}
_BIRTH = re.compile("[0-9<]{6}[0-9]")
_FRENCH_SECOND_LINE = re.compile("[0-9]{4}.{8}[0-9][A-Z][A-Z<]{13}[0-9<]{6}[0-9].[0-9]")
_VALUES = {char: value for value, char in enumerate(string.digits + string.ascii_uppercase)}

Part: TypeAlias = Slot | Callable[[int], int]
"""One character position, or a function that adds paths from a state and returns the state where they end."""
_Moves: TypeAlias = dict[str, list[tuple[str, Slot, float]]]
"""For each state of a Markov chain: the next state, the characters on the way, and the probability."""


class Zone(Constraint):
    def key(self, value: str) -> str:
        return "".join(value.upper().split()).rstrip("<")

    def check(self, string: str) -> bool:
        return all(check_digit(data) == digit or not (data + digit).strip("<") for data, digit in _checks(string))

    def pass_rate(self, string: str) -> float:
        """Count at most two check digits, since a misreading seldom touches more of the checked spans than that."""
        return 0.1 ** min(len(list(_checks(string))), 2)


def check_digit(data: str) -> str:
    """Return the ICAO check digit: the sum of the characters' values, weighted 7, 3, 1 in turn, modulo 10."""
    return str(sum(_VALUES.get(char, 0) * weight for char, weight in zip(data, cycle((7, 3, 1)))) % 10)


def _checks(zone: str) -> Iterator[tuple[str, str]]:
    """Yield each span that a check digit covers, with that digit."""
    zone = "".join(zone.split())
    width = next((width for width in (44, 36, 30) if len(zone) % width == 0), len(zone) or 1)
    above = ""
    for start in range(0, len(zone), width):
        line = zone[start : start + width]
        if len(line) >= 30:
            yield from _wide_line_checks(line, above) if width > 30 else _card_line_checks(line, above)
        above = line


def _wide_line_checks(line: str, above: str) -> Iterator[tuple[str, str]]:
    if _FRENCH_SECOND_LINE.fullmatch(line):
        yield from ((line[:12], line[12]), (line[27:33], line[33]))
        if above:
            yield above + line[:-1], line[-1]
    elif _BIRTH.fullmatch(line[13:20]):  # otherwise it is a name
        yield from (_document_number(line[:10], line[28:-1]), (line[13:19], line[19]), (line[21:27], line[27]))
        is_visa = above.startswith("V") if above else not line[-1].isdigit()
        if not is_visa:
            if len(line) == 44:
                yield line[28:42], line[42]
            yield line[:10] + line[13:20] + line[21:-1], line[-1]


def _card_line_checks(line: str, above: str) -> Iterator[tuple[str, str]]:
    if not any(map(str.isdigit, line)):  # a name
        return
    if line.startswith("D1"):  # a driving licence
        yield line[:-1], line[-1]
    elif line[0].isalpha():
        yield _document_number(line[5:15], line[15:])
    else:
        yield from ((line[:6], line[6]), (line[8:14], line[14]))
        if above:
            yield above[5:] + line[:7] + line[8:15] + line[18:29], line[29]


def _document_number(field: str, optional: str) -> tuple[str, str]:
    """Return a number and its check digit. One of more than nine characters goes on in the optional data."""
    rest = optional.split("<")[0]
    if field[9] != "<" or not rest:
        return field[:9], field[9]
    with_filler = field + rest[:-1]  # Belgium counts the filler that stands for the first check digit
    return with_filler if check_digit(with_filler) == rest[-1] else field[:9] + rest[:-1], rest[-1]


def compile_zones() -> Acceptor:
    """Build the acceptor of each format's lines, alone or in sequence."""
    return _Grammar().compile()


def _scaled(moves: list[tuple[str, Slot, float]], factor: float) -> list[tuple[str, Slot, float]]:
    return [(target, slot, chance * factor) for target, slot, chance in moves]


def _literal(text: str) -> list[Part]:
    return [{char: 1} for char in text]


class _Grammar:
    def __init__(self) -> None:
        self._builder = AcceptorBuilder()

    def compile(self) -> Acceptor:
        kind: Slot = {"<": 0.7, string.ascii_uppercase: 0.3}
        passport: list[Part] = [{"P": 1}, kind, self._country]
        visa: list[Part] = [{"V": 1}, kind, self._country]
        card: list[Part] = [
            {"I": 0.8, "AC": 0.2},
            {"<": 0.35, "D": 0.45, "ABCEFGHIJKLMNOPQRSTUVWXYZ": 0.18, "12": 0.02},
            self._country,
        ]
        number = partial(self._code, 9, 0, 0.95)
        dates: list[Part] = [self._date, DIGIT, _SEX, self._date, _RARELY_FILLER]
        holder: list[Part] = [number, _RARELY_FILLER, self._country, *dates]

        def optional(width: int) -> Part:
            return partial(self._code, width, 0.45, 0.88)

        self._zone(0.56, [partial(self._passport_name, passport)], [*holder, optional(14), _CHECK, DIGIT])
        self._zone(0.08, [*card, partial(self._name, 31)], [*holder, optional(7), DIGIT])
        self._zone(
            0.29,
            [*card, number, _CHECK, optional(15)],
            [*dates, self._country, optional(11), DIGIT],
            [partial(self._name, 30)],
        )
        self._zone(0.02, [*visa, partial(self._name, 39)], [*holder, optional(16)])
        self._zone(0.02, [*visa, partial(self._name, 31)], [*holder, optional(8)])
        given_names: list[Part] = [partial(self._name, 14, has_surname=False)]
        self._zone(
            0.02,
            [*_literal("IDFRA"), partial(self._name, 25, has_surname=False), optional(6)],
            [*[DIGIT] * 4, *[_MOSTLY_DIGIT] * 3, *[DIGIT] * 6, *given_names, self._date, DIGIT, _SEX, DIGIT],
        )
        self._zone(0.01, [*_literal("D1"), self._country, *[_ANY] * 24, DIGIT])
        return self._builder.build()

    def _passport_name(self, head: list[Part], source: int) -> int:
        """Add a passport's first line. A Russian internal passport spells some Cyrillic letters as digits."""
        end = self._name(39, self._row(source, *head))
        letters: Slot = {string.ascii_uppercase: 0.8, "346789": 0.08, "<": 0.12}
        moves = {"start": [("start", letters, 0.96), ("rest", _FILLER, 0.04)], "rest": [("rest", _FILLER, 1.0)]}
        self._builder.arc(self._chain(self._row(source, {"P": 0.005}, *_literal("NRUS")), 39, moves), end, "")
        return end

    def _zone(self, chance: float, *lines: list[Part]) -> None:
        above = None
        for line in lines:
            start = self._builder.state()
            self._builder.arc(0, start, "", math.log(len(lines) / chance))
            if above is not None:
                self._builder.final(above, -math.log(0.7))
                self._builder.values(above, start, _BREAKS, -math.log(0.3))
            above = self._row(start, *line)
        if above is not None:
            self._builder.final(above)

    def _row(self, state: int, *parts: Part) -> int:
        for part in parts:
            if callable(part):
                state = part(state)
            else:
                add_slot(self._builder, state, state := self._builder.state(), part)
        return state

    def _country(self, source: int) -> int:
        end = self._row(source, {string.ascii_uppercase: _UNLISTED_COUNTRY}, _LETTER, _LETTER)
        self._any_of(source, end, _COUNTRIES.split(), 1 - _UNLISTED_COUNTRY)
        return end

    def _date(self, state: int) -> int:
        """Add a YYMMDD date, with fillers or zeros for unknown parts."""
        for first, last in (0, 99), (1, 12), (1, 31):
            source, state = state, self._builder.state()
            self._any_of(source, state, [f"{number:02}" for number in range(first, last + 1)], 0.996)
            self._any_of(source, state, ["<<", "00"], 0.004)
        return state

    def _any_of(self, source: int, target: int, words: Sequence[str], chance: float) -> None:
        """Add equally likely words of one length. They share suffixes, which leaves the search fewer states."""
        endings: dict[tuple[str, ...], int] = {("",): target}

        def spell(state: int, rests: Sequence[str], cost: float) -> None:
            for char, group in groupby(sorted(rests), key=lambda rest: rest[0]):
                ending = tuple(rest[1:] for rest in group)
                if ending not in endings:
                    endings[ending] = self._builder.state()
                    spell(endings[ending], ending, 0)
                self._builder.arc(state, endings[ending], char, cost)

        spell(source, words, math.log(len(words) / chance))

    def _code(self, width: int, empty: float, longer: float, source: int) -> int:
        """Add runs of letters and of digits, then fillers. A filler may also stand for a space or a hyphen."""

        def after(going_on: float, letter: float) -> list[tuple[str, Slot, float]]:
            chars = [("letter", _CODE_LETTER, going_on * letter), ("digit", DIGIT, going_on * (1 - letter))]
            return [*chars, ("gap", _FILLER, (1 - going_on) * 0.05), ("rest", _FILLER, (1 - going_on) * 0.95)]

        moves = {
            "start": after(1 - empty, 0.5),
            "letter": after(longer, 0.4),
            "digit": after(longer, 0.05),
            "gap": [("letter", _CODE_LETTER, 0.1), ("digit", DIGIT, 0.5), ("gap", _FILLER, 0.4)],
            "rest": [("rest", _FILLER, 1.0)],
        }
        return self._chain(source, width, moves)

    def _name(self, width: int, source: int, has_surname: bool = True) -> int:
        """Add words in which vowels and consonants tend to alternate, then fillers.

        Two fillers part the surname from the given names. Either may be missing, though that is rare.
        """

        def words(part: str, ends: list[tuple[str, Slot, float]], after_gap: str, again: float) -> _Moves:
            vowel, consonant = f"{part} vowel", f"{part} consonant"
            first = [(vowel, _VOWEL, 0.2), (consonant, _CONSONANT, 0.8)]
            return {
                part: first,
                vowel: [(vowel, _VOWEL, 0.1), (consonant, _CONSONANT, 0.74), *ends],
                consonant: [(vowel, _VOWEL, 0.58), (consonant, _CONSONANT, 0.26), *ends],
                f"{part} gap": [*_scaled(first, 1 - again), (after_gap, _FILLER, again)],
            }

        moves = {
            **words("given", [("given gap", _FILLER, 0.06), ("rest", _FILLER, 0.1)], "given", 0.1),
            "rest": [("rest", _FILLER, 1.0)],
        }
        if not has_surname:
            return self._chain(source, width, {**moves, "start": moves["given"]})
        moves |= words("surname", [("surname gap", _FILLER, 0.156), ("rest", _FILLER, 0.004)], "given", 0.8)
        moves["no surname"] = [("given", _FILLER, 1.0)]
        moves["start"] = [*_scaled(moves.pop("surname"), 0.99), ("no surname", _FILLER, 0.01)]
        return self._chain(source, width, moves)

    def _chain(self, source: int, width: int, moves: _Moves) -> int:
        """Unroll `width` steps of a Markov chain that begins at "start"."""
        states = {"start": source}
        for left in reversed(range(width)):
            following = (
                {name: self._builder.state() for name in moves} if left else dict.fromkeys(moves, self._builder.state())
            )
            for name, state in states.items():
                for target, slot, chance in moves[name]:
                    if chance:
                        add_slot(self._builder, state, following[target], slot, chance)
            states = following
        return states["start"]
