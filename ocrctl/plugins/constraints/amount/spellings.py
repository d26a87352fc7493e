"""Probabilistic grammars of written amounts and measurements, compiled to acceptors.

Rare spellings get more than their true probability, so that a correctly read one does not lose to a common one.
"""

import math
import string
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from ocrctl import Acceptor, AcceptorBuilder
from ocrctl.plugins.constraints.amount.numerals import Notation
from ocrctl.plugins.constraints.amount.world import currency_spellings

_COMMON = {"$": 30, "€": 15, "£": 8, "¥": 2, "₹": 2, "usd": 5, "eur": 5, "gbp": 2}
_USUAL = (
    "aud brl cad chf cny czk dkk hkd huf inr jpy mxn myr nok nzd pln rub sek sgd zar "
    "rm rs rs. rp rp. kr kr. fr fr. zl kc ft lei r r$ us$ a$ au$ c$ ca$ hk$ nz$ s$ nt$ mx$ s/ s/. bs bs. l. euro euros"
)
_SIGNS = "rmb ¢ ₩ ₽ ₺ ₴ ₪ ₫ ₱ ₦ ₡ ₲ ₵ ₸ ₭ ₮ ฿ ₿ 元 円"  # some of which Babel has for no country
_HOME_WEIGHT, _SIGN_WEIGHT, _USUAL_WEIGHT, _RARE_WEIGHT = 100, 1, 0.3, 0.04
MAGNITUDES = {"k": 4, "m": 3, "b": 1, "bn": 1, "mn": 0.5, "mm": 0.5}
_UNITS = (
    "% ‰ ° °c °f mm cm m km in ft yd mi m² m³ m2 m3 cm² cm³ km² ha mg g kg t lb lbs oz µg μg ml cl dl l gal s ms min "
    "h d v mv kv a ma w kw mw wh kwh hz khz mhz pa hpa kpa bar psi mmhg j kj kcal n nm db ppm rpm bpm km/h m/s mph "
    "mg/l g/l g/dl mg/dl mmol/l kb mb gb tb pcs"
)
_COMPARISONS = {"<": 3, ">": 3, "≤": 1, "≥": 1, "<=": 0.5, ">=": 0.5, "±": 1, "~": 1, "≈": 0.5}
_EXPONENT = 0.005
_AWAY = 0.1  # multiplies the weight of a mark that the profile's countries do not use
_UNKNOWN_CURRENCY = {1: 0.1, 2: 0.03, 3: 0.05}  # by its number of letters
_LAST_LETTERS = "abcdefghjkmnpqrstuvwxyz"  # of an unknown currency; an i, l or o there is a misread digit
_MINUS = {"-": 0.88, "- ": 0.04, "−": 0.04, "–": 0.04}
_MARKS = {".": 0.7, ",": 0.3}
_GROUPINGS = {",": 0.5, ".": 0.2, " ": 0.15, "'": 0.07, "\u00a0": 0.04, "\u202f": 0.04}
_DECIMALS = {0: 0.33, 1: 0.06, 2: 0.54, 3: 0.02, 4: 0.015}
_MEASURED_DECIMALS = {0: 0.45, 1: 0.27, 2: 0.18, 3: 0.06, 4: 0.015}
_MORE_DECIMALS, _NO_CENTS = 0.025, 0.01  # 3.14159 and 12.-
_LONGER = [0.85, 0.68, 0.38, 0.45]  # after 1, 2, 3 and more digits, the chance that another follows at once
_GROUPED = [0.07, 0.05, 0.04, 0]  # and the chance that a grouping mark does

Ends: TypeAlias = Mapping[int, float]
"""The states in which the text so far may end, each with the probability of continuing from it."""


def compile_amounts(notation: Notation, countries: Sequence[str]) -> Acceptor:
    """Build the epsilon-free acceptor of amounts."""
    currencies: dict[str, float] = dict.fromkeys(sorted({*currency_spellings(None), *_SIGNS.split()}), _RARE_WEIGHT)
    signs = [each for each in currencies if len(each) == 1 and not each.isalpha()]
    currencies |= dict.fromkeys(_USUAL.split(), _USUAL_WEIGHT) | dict.fromkeys(signs, _SIGN_WEIGHT) | _COMMON
    home = sorted(currency_spellings(countries))
    return _Grammar(notation, currencies | {each: _HOME_WEIGHT / len(home) for each in home}).amounts()


def compile_measurements(notation: Notation) -> Acceptor:
    """Build the epsilon-free acceptor of measurements."""
    return _Grammar(notation, {}).measurements()


def _favouring(weights: Mapping[str, float], usual: str) -> dict[str, float]:
    """Return the marks' probabilities, with more for the `usual` ones. Every kind of space counts as one."""
    usual += " " * any(map(str.isspace, usual))
    favoured = {mark: weight * (1 if mark in usual else _AWAY) for mark, weight in weights.items()}
    return {mark: weight / sum(favoured.values()) for mark, weight in favoured.items()}


def _either(*choices: tuple[Ends, float]) -> Ends:
    joined: dict[int, float] = {}
    for ends, share in choices:
        for state, chance in ends.items():
            joined[state] = joined.get(state, 0) + chance * share
    return {state: chance for state, chance in joined.items() if chance}


class _Grammar:
    """Each method appends one part of an amount to the given end states, and returns the new ones."""

    def __init__(self, notation: Notation, currencies: Mapping[str, float]) -> None:
        self._builder = AcceptorBuilder()
        only = notation.decimal_mark
        self._marks = {only: 1.0} if only else _favouring(_MARKS, notation.usual_marks)
        groupings = {mark: weight for mark, weight in _GROUPINGS.items() if mark != only}
        self._groupings = _favouring(groupings, notation.usual_groupings)
        self._decimals, self._currencies = notation.decimals, currencies

    def measurements(self) -> Acceptor:
        start = {0: 1.0}
        compared = _either((start, 0.97), (self._words(self._words(start, _COMPARISONS), {"": 3, " ": 1}), 0.03))
        signed = _either((compared, 0.92), (self._words(compared, _MINUS | {"+": 0.2}), 0.08))
        number = self._maybe_exponent(self._number(signed))
        units = dict.fromkeys(_UNITS.split(), 1.0) | {"%": 15, "kg": 8, "cm": 5, "m": 4, "g": 4, "°c": 4}
        gap = self._words(number, {" ": 0.9, "\u00a0": 0.05, "\u202f": 0.05})
        choices = [(number, 0.6), (self._words(number, units), 0.14), (self._words(gap, units), 0.24)]
        choices += [(self._chars(gap, string.ascii_lowercase, length), 0.004) for length in range(1, 6)]
        return self._build(_either(*choices))

    def amounts(self) -> Acceptor:
        start = {0: 1.0}
        signed = _either(
            (start, 0.91), (self._words(start, _MINUS), 0.07), (self._words(start, {"+": 9, "+ ": 1}), 0.02)
        )
        currency = self._currency_before(start)
        front = _either((self._maybe_currency_before(signed), 0.99), (self._words(currency, _MINUS), 0.01))
        number = self._maybe_exponent(self._number(front))
        plain = self._maybe_currency_after(_either((number, 0.995), (self._words(number, MAGNITUDES), 0.005)))
        marked = self._words(plain, {"-": 6, " cr": 1, " dr": 1, "cr": 0.5, "/-": 2, "/=": 0.3})

        opened = self._maybe_currency_before(self._words(start, {"(": 1}))
        opened = _either((opened, 0.8), (self._words(currency, {"(": 1}), 0.2))
        closed = self._words(self._maybe_currency_after(self._number(opened)), {")": 1})
        return self._build(_either((plain, 0.92), (marked, 0.04), (self._maybe_currency_after(closed), 0.04)))

    def _build(self, ends: Ends) -> Acceptor:
        for state, chance in ends.items():
            self._builder.final(state, -math.log(chance))
        return self._builder.build()

    def _maybe_exponent(self, ends: Ends) -> Ends:
        first = self._chars(self._words(ends, {"e+": 5, "e-": 3, "e": 2}), string.digits)
        return _either(
            (ends, 1 - _EXPONENT), (first, 0.3 * _EXPONENT), (self._chars(first, string.digits), 0.7 * _EXPONENT)
        )

    def _maybe_currency_before(self, ends: Ends) -> Ends:
        return _either((ends, 0.7), (self._currency_before(ends), 0.3))

    def _currency_before(self, ends: Ends) -> Ends:
        return self._words(self._currency(ends), {"": 0.6, " ": 0.37, "\u00a0": 0.03})

    def _maybe_currency_after(self, ends: Ends) -> Ends:
        apart = self._currency(self._words(ends, {" ": 0.85, "\u00a0": 0.15}))
        # Here a lone or an unknown letter is a misread digit.
        known = {name: weight for name, weight in self._currencies.items() if name not in set(string.ascii_lowercase)}
        touching = self._words(ends, known)
        return _either((ends, 0.87), (apart, 0.11), (touching, 0.02))

    def _currency(self, ends: Ends) -> Ends:
        choices = [(self._words(ends, self._currencies), 1 - sum(_UNKNOWN_CURRENCY.values()))]
        for length, chance in _UNKNOWN_CURRENCY.items():
            choices.append((self._chars(self._chars(ends, string.ascii_lowercase, length - 1), _LAST_LETTERS), chance))
        return _either(*choices)

    def _number(self, ends: Ends) -> Ends:
        zero = self._chars(ends, "0")
        digits = _either((self._chars(ends, "123456789"), 0.93), (zero, 0.02))
        whole, grouping = _either((zero, 0.04)), _either()
        for longer, grouped in zip(_LONGER, _GROUPED, strict=True):
            whole = _either((whole, 1), (digits, (1 - grouped) * (1 - longer)))
            grouping = _either((grouping, 1), (digits, grouped))
            digits = self._chars(_either((digits, (1 - grouped) * longer)), string.digits)
        whole = _either((whole, 1), (self._more_digits(digits, _LONGER[-1]), 1))

        choices = [(self._fraction(whole, self._marks), 1.0)]
        for mark, weight in self._groupings.items():
            others = {other: share for other, share in self._marks.items() if other != mark}
            choices.append(
                (self._fraction(self._groups(grouping, mark), others), weight / sum(self._groupings.values()))
            )
        if self._decimals != 0:  # .50
            point = self._words(ends, self._marks)
            for count, chance in ({self._decimals: 0.01} if self._decimals else {1: 0.002, 2: 0.008, 3: 0.001}).items():
                choices.append((self._chars(point, string.digits, count), chance))
        return _either(*choices)

    def _groups(self, ends: Ends, mark: str) -> Ends:
        lakhs = 0.03 if mark == "," else 0  # 12,34,567
        marked = self._chars(ends, mark)
        two = self._chars(marked, string.digits, 2)
        three = self._chars(_either((two, 1 - lakhs)), string.digits)
        self._link(_either((two, lakhs), (three, 0.15)), next(iter(marked)), mark)
        return _either((three, 0.85))

    def _fraction(self, ends: Ends, marks: Mapping[str, float]) -> Ends:
        if self._decimals == 0:
            return ends
        marked = digits = self._words(ends, marks)
        if self._decimals:
            return self._chars(marked, string.digits, self._decimals)
        shares = _DECIMALS if self._currencies else _MEASURED_DECIMALS
        choices = [(ends, shares[0])]
        if self._currencies:
            choices.append((self._words(marked, {"": 3, "-": 3, "–": 1, "--": 1}), _NO_CENTS))
        for count in range(1, len(shares)):
            digits = self._chars(digits, string.digits)
            choices.append((digits, shares[count]))
        return _either(*choices, (self._more_digits(self._chars(digits, string.digits), 0.6), _MORE_DECIMALS))

    def _more_digits(self, ends: Ends, chance: float) -> Ends:
        """Add a self-loop over digits to the single state of `ends`."""
        (state,) = ends
        self._link({state: chance}, state, string.digits)
        return _either((ends, 1 - chance))

    def _chars(self, ends: Ends, chars: str, count: int = 1) -> Ends:
        for _ in range(count):
            self._link(ends, target := self._builder.state(), chars)
            ends = {target: 1.0}
        return ends

    def _words(self, ends: Ends, weights: Mapping[str, float]) -> Ends:
        """Append a weighted choice of spellings, as a trie."""
        total, end = sum(weights.values()), self._builder.state()
        prefixes = {"": ends}
        for word in filter(None, weights):
            for length in range(1, len(word)):
                if word[:length] not in prefixes:
                    prefixes[word[:length]] = self._chars(prefixes[word[: length - 1]], word[length - 1])
            self._link(_either((prefixes[word[:-1]], weights[word] / total)), end, word[-1])
        return _either(({end: 1}, 1), (ends, weights.get("", 0) / total))

    def _link(self, ends: Ends, target: int, chars: str) -> None:
        for source, chance in ends.items():
            for char in chars:
                self._builder.arc(source, target, char, math.log(len(chars) / chance))
