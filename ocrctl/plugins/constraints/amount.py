"""Sums of money, with their signs, currencies, grouping and decimals."""

import math
import re
import string
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

from pydantic import Field

from ocrctl import Acceptor, AcceptorBuilder, Constraint, PluginOptions, cached, fold

_CODES = (
    "aed ars aud bdt bgn brl cad chf clp cny cop czk dkk egp hkd huf idr ils inr isk jpy kes krw mad mxn myr ngn nok "
    "nzd pen php pkr pln rmb ron rub sar sek sgd thb try twd uah vnd zar "
    "rm rs rs. rp rp. kr kr. fr fr. zl kc ft lei r r$ us$ a$ au$ c$ ca$ hk$ nz$ s$ nt$ mx$ s/ s/. bs bs. euro euros"
)
_COMMON = {"$": 30, "€": 15, "£": 8, "¥": 2, "₹": 2, "usd": 5, "eur": 5, "gbp": 2}
_CURRENCIES = {
    **_COMMON,
    **dict.fromkeys("¢₩₽₺₴₪₫₱₦₡₲₵₸₭₮฿₿", 0.1),
    **dict.fromkeys(_CODES.split(), 0.4),
}
_UNKNOWN_CURRENCY = {1: 0.02, 2: 0.01, 3: 0.02}  # by its number of letters
_MINUS = {"-": 0.88, "- ": 0.04, "−": 0.04, "–": 0.04}
_MARKS = {".": 0.7, ",": 0.3}
_GROUPINGS = {",": 0.55, ".": 0.2, " ": 0.13, "'": 0.04, "\u00a0": 0.04, "\u202f": 0.04}
_DECIMALS = {0: 0.3, 1: 0.05, 2: 0.62, 3: 0.015, 4: 0.01}  # the rest is for longer ones, and "12.-"
_LONGER = [0.85, 0.68, 0.35, 0.4]  # after 1, 2, 3 and more digits, the chance that another follows at once
_GROUPED = [0.07, 0.05, 0.04]  # after 1, 2 and 3 digits, the chance that a group of three follows

_NUMBER = re.compile(
    r"(?P<before>[^0-9]*?)(?P<number>(?:(?<![^\W\d])[.,])?[0-9](?:[0-9.,'\s]*[0-9])?)(?P<after>[^0-9]*)"
)


class Options(PluginOptions):
    decimal_mark: Literal[".", ","] | None = None
    """The mark before the decimals. By default either, and one mark before exactly three digits is read as grouping."""
    decimals: int | None = Field(None, ge=0, le=12)
    """How many decimals every amount has. By default, any number."""


@dataclass(eq=False, kw_only=True)
class Amount(Constraint):
    options: Options

    def key(self, value: str) -> str:
        """The number, in its shortest form. The currency does not count."""
        match = _NUMBER.fullmatch(fold(value).strip())
        if not match:
            return super().key(value)
        before, number, after = match.groups()
        whole, decimals = (re.sub("[^0-9]", "", part) for part in self._split(number))
        size = f"{whole.lstrip('0') or 0}.{decimals}".rstrip("0").removesuffix(".")
        negative = "(" in before or re.search("[-−–]", before + re.sub("^[.,][-–]+", "", after))
        return f"-{size}" if negative and size != "0" else size

    def _split(self, number: str) -> tuple[str, str]:
        """The whole part and the decimals."""
        place = max(map(number.rfind, self.options.decimal_mark or _MARKS))
        if place < 0 or self.options.decimals == 0 or number.count(number[place]) > 1:
            return number, ""
        open_to_doubt = self.options.decimal_mark is None and self.options.decimals != 3
        if open_to_doubt and re.fullmatch("[1-9][0-9]{0,2}[.,][0-9]{3}", number):
            return number, ""
        return number[:place], number[place + 1 :]


Part: TypeAlias = Mapping[str, float] | Callable[[int, int], None]
"""Spellings with their weights, or a function that adds paths from one state to another."""


class _Grammar:
    def __init__(self, options: Options) -> None:
        self._builder = AcceptorBuilder()
        self._marks: Mapping[str, float] = {options.decimal_mark: 1.0} if options.decimal_mark else _MARKS
        self._groupings = {mark: weight for mark, weight in _GROUPINGS.items() if mark != options.decimal_mark}
        self._decimals = options.decimals

    def compile(self) -> Acceptor:
        end = self._builder.state()
        self._builder.final(end)
        money = self._before, self._number, self._after
        self._row(0, end, 0.86, *money, {"": 0.97, "-": 0.02, " cr": 0.004, " dr": 0.003, "cr": 0.003})
        self._row(0, end, 0.07, _MINUS, *money)
        self._row(0, end, 0.01, {"+": 0.9, "+ ": 0.1}, *money)
        self._row(0, end, 0.03, {"(": 1}, *money, {")": 1})
        self._row(0, end, 0.02, self._currency, {"": 1, " ": 1}, _MINUS, self._number)
        self._row(0, end, 0.005, self._currency, {"(": 1, " (": 1}, self._number, {")": 1})
        self._row(0, end, 0.005, {"(": 1}, self._number, {") ": 1}, self._currency)
        return self._builder.build()

    def _before(self, source: int, target: int) -> None:
        self._row(source, target, 0.7)
        self._row(source, target, 0.3, self._currency, {"": 0.6, " ": 0.37, "\u00a0": 0.03})

    def _after(self, source: int, target: int) -> None:
        self._row(source, target, 0.88)
        self._row(source, target, 0.11, {" ": 0.85, "\u00a0": 0.15}, self._currency)
        self._row(source, target, 0.01, _CURRENCIES)  # an unknown letter that touches the number is a misread digit

    def _currency(self, source: int, target: int) -> None:
        self._row(source, target, 1 - sum(_UNKNOWN_CURRENCY.values()), _CURRENCIES)
        for length, chance in _UNKNOWN_CURRENCY.items():
            self._row(source, target, chance, *[dict.fromkeys(string.ascii_lowercase, 1)] * length)

    def _number(self, source: int, target: int) -> None:
        whole, *lengths = (self._builder.state() for _ in range(len(_LONGER) + 1))
        self._fraction(whole, target, self._marks)
        self._chars(source, lengths[0], "123456789", 0.95)
        self._chars(source, whole, "0", 0.04)
        self._chars(source, lengths[0], "0", 0.003)
        if self._decimals != 0:
            self._row(source, target, 0.007, self._marks, *[self._digit] * (self._decimals or 2))
        for state, following, longer, grouped in zip(
            lengths, [*lengths[1:], lengths[-1]], _LONGER, [*_GROUPED, 0], strict=True
        ):
            self._chars(state, following, string.digits, longer * (1 - grouped))
            self._row(state, whole, (1 - longer) * (1 - grouped))
        for mark, weight in self._groupings.items():
            group = self._groups(mark, target)
            for state, grouped in zip(lengths, _GROUPED, strict=False):
                self._chars(state, group, mark, grouped * weight / sum(self._groupings.values()))

    def _groups(self, mark: str, target: int) -> int:
        """The state after a grouping mark."""
        start, two, three, whole = (self._builder.state() for _ in range(4))
        lakhs = 0.03 if mark == "," else 0  # 12,34,567
        self._row(start, two, 1, self._digit, self._digit)
        self._chars(two, three, string.digits, 1 - lakhs)
        self._chars(two, start, mark, lakhs)
        self._chars(three, start, mark, 0.15)
        self._row(three, whole, 0.85)
        self._fraction(whole, target, {other: weight for other, weight in self._marks.items() if other != mark})
        return start

    def _fraction(self, source: int, target: int, marks: Mapping[str, float]) -> None:
        chances = _DECIMALS if self._decimals is None else {self._decimals: 1.0}
        self._row(source, target, chances.get(0, 0))
        state = self._builder.state()
        self._row(source, state, 1, marks)
        if self._decimals is None:
            self._row(state, target, 0.003, {"-": 2, "–": 1, "--": 1})
        for count in range(1, max(chances) + 1):
            self._digit(state, state := self._builder.state())
            self._row(state, target, chances.get(count, 0))
        if self._decimals is None:
            self._chars(state, state := self._builder.state(), string.digits, 0.002)
            self._chars(state, state, string.digits, 0.8)
            self._row(state, target, 0.2)

    def _digit(self, source: int, target: int) -> None:
        self._chars(source, target, string.digits, 1)

    def _chars(self, source: int, target: int, chars: str, chance: float) -> None:
        for char in chars if chance else "":
            self._builder.arc(source, target, char, math.log(len(chars) / chance))

    def _row(self, source: int, target: int, chance: float, *parts: Part) -> None:
        """Add the parts one after another, with `chance` for them all."""
        if not chance:
            return
        state = self._builder.state() if parts else target
        self._builder.arc(source, state, "", -math.log(chance))
        for place, part in enumerate(parts, 1):
            before, state = state, target if place == len(parts) else self._builder.state()
            if callable(part):
                part(before, state)
            else:
                self._builder.values(before, state, part)


def build(options: Options) -> Constraint:
    arrays = cached("the amount grammar", [Path(__file__), options], lambda: _Grammar(options).compile().arrays)
    return Amount(Acceptor(arrays), "an amount", folded=True, options=options)
