"""The machine-readable zones of ICAO Doc 9303: TD3 (passports), TD2 and TD1 (cards), whole or a line at a time."""

import math
import string
from collections.abc import Callable, Iterator, Mapping, Sequence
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
_VALUES = {char: value for value, char in enumerate(string.digits + string.ascii_uppercase)}

Part: TypeAlias = Slot | Callable[[int], int]
"""One character position, or a function that adds paths from a state and returns the state where they end."""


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
        if len(line) < 30 or not any(map(str.isdigit, line)):  # a name
            continue
        if width > 30:
            yield from ((line[:9], line[9]), (line[13:19], line[19]), (line[21:27], line[27]))
            if width == 44:
                yield line[28:42], line[42]
            yield line[:10] + line[13:20] + line[21:-1], line[-1]
        elif line[0].isalpha():
            above = line
            # A number of more than nine characters goes on after a filler, and its check digit follows it.
            number = line[5:14] + (line[14] if line[14] != "<" else line[15:].split("<")[0] or "<")
            yield number[:-1], number[-1]
        else:
            yield from ((line[:6], line[6]), (line[8:14], line[14]))
            if above:
                yield above[5:] + line[:7] + line[8:15] + line[18:29], line[29]


def compile_zones() -> Acceptor:
    """Build the acceptor of each format's lines, alone or in sequence."""
    return _Grammar().compile()


class _Grammar:
    def __init__(self) -> None:
        self._builder = AcceptorBuilder()

    def compile(self) -> Acceptor:
        passport: list[Part] = [{"P": 1}, {"<": 0.7, string.ascii_uppercase: 0.3}, self._country]
        card: list[Part] = [
            {"I": 0.8, "AC": 0.2},
            {"<": 0.35, "D": 0.45, "ABCEFGHIJKLMNOPQRSTUVWXYZ": 0.2},
            self._country,
        ]
        number = partial(self._code, 9, 0, 0.95)
        dates: list[Part] = [self._date, DIGIT, {"MF": 0.98, "<X": 0.02}, self._date, DIGIT]
        holder: list[Part] = [number, DIGIT, self._country, *dates]

        def optional(width: int) -> Part:
            return partial(self._code, width, 0.45, 0.88)

        self._zone(0.6, [*passport, partial(self._name, 39)], [*holder, optional(14), _CHECK, DIGIT])
        self._zone(0.1, [*card, partial(self._name, 31)], [*holder, optional(7), DIGIT])
        self._zone(
            0.3,
            [*card, number, _CHECK, optional(15)],
            [*dates, self._country, optional(11), DIGIT],
            [partial(self._name, 30)],
        )
        return self._builder.build()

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

    def _name(self, width: int, source: int) -> int:
        """Add words in which vowels and consonants tend to alternate, one or two fillers apart, then fillers."""
        ends = [("gap", _FILLER, 0.1), ("rest", _FILLER, 0.06)]
        moves = {
            "start": [("vowel", _VOWEL, 0.2), ("consonant", _CONSONANT, 0.8)],
            "vowel": [("vowel", _VOWEL, 0.1), ("consonant", _CONSONANT, 0.74), *ends],
            "consonant": [("vowel", _VOWEL, 0.58), ("consonant", _CONSONANT, 0.26), *ends],
            "gap": [("vowel", _VOWEL, 0.08), ("consonant", _CONSONANT, 0.32), ("start", _FILLER, 0.6)],
            "rest": [("rest", _FILLER, 1.0)],
        }
        return self._chain(source, width, moves)

    def _chain(self, source: int, width: int, moves: Mapping[str, list[tuple[str, Slot, float]]]) -> int:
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
