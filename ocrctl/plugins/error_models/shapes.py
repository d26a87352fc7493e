"""Confusions between characters that look alike. The probabilities are set by hand, not fitted to data."""

import unicodedata
from collections.abc import Iterable
from itertools import permutations

from pydantic import Field

from ocrctl import PluginOptions, fold

# The chance of reading a character as a given other one of its group.
NEARLY_SAME, TWINS, ALIKE, SIMILAR = 0.15, 0.05, 0.012, 0.003
GROUPS = {
    NEARLY_SAME: "0O",
    TWINS: "0Oo 1Il| '’`´ -–—",
    ALIKE: "0OQD 1Ili! 2Zz 5Ss 6Gb 8B 9gq 4A ce UV uv un hb ij tf EF ., :; /1 /7 7T",
    SIMILAR: (
        "0OC 0OU OG CG 1IT 1IL IJ 1[] 1lt 1j lf 2? 3B 3E 8S 8& &e S$ s$ a@ ae ao as eo es cs gy hk hn il ir mn nr rt "
        "vy BE BR DP FP HK HM HN KR KX MN MW NW PR TY VY XY C( c( J) /l /I .- .' .: ,' -_ -~ -= <K <C <c <("
    ),
}
# Digits that look alike. No constraint reveals such an error, so this also bounds a plain number's confidence.
DIGIT_GROUPS = "08 06 09 17 14 27 35 38 49 56 58 68 89"
DIGIT_ALIKE = 0.0003
DIGIT_ERROR_DIVISOR = 25  # how many times rarer any other error is, between digits, than between letters
DIGIT_AS_OTHER_DIVISOR = 100  # the same for a digit that is read as a letter or sign unlike it
CURRENCY_DIVISOR = 25  # and for anything else that is read as a sign so distinctive as € or ₹

SPLITS = {  # one character as read or written, and the pairs that pass for it
    "m": "rn in ni nn", "d": "cl", "w": "vv", "h": "li", "n": "ri ii", "u": "ii", "b": "lo", "k": "lc",
    "W": "VV", "H": "II", "U": "LI LJ", "K": "I<", "D": "I)", "O": "()", "B": "13", '"': "''",
}  # fmt: skip
SPLIT = 0.008

SPECKS = " .,'`-_:;|~^*\"·"  # what dirt, rules and gaps are read as
REPLACED, DROPPED, ADDED = 0.001, 0.004, 0.0003  # the probability of each particular error unrelated to shape
SPECK_ADDED, SPECK_DROPPED = 0.005, 0.005


class Options(PluginOptions):
    noise: float = Field(1.0, gt=0, le=6)
    """Multiplies the probability of every error. At 1, about 5% of letters are read as another letter, and 0.1% of
    digits as another digit.
    """
    same: list[str] = Field(default_factory=list)
    """Groups of characters that the recognizer may not tell apart at all, such as `0O`."""
    grouped_digits: bool = False
    """Whether the field holds groups of digits, where a separator is seldom read as a digit, or a letter is added."""


class Shapes:
    def __init__(self, options: Options) -> None:
        self._noise, self._grouped_digits = options.noise, options.grouped_digits
        self._same = {pair for group in options.same for pair in permutations(group, 2)}
        self._alike = {pair: DIGIT_ALIKE for group in DIGIT_GROUPS.split() for pair in permutations(group, 2)}
        for chance in sorted(GROUPS):
            self._alike |= {pair: chance for group in GROUPS[chance].split() for pair in permutations(group, 2)}

    def probability(self, read: str, written: str, /) -> float:
        if read == written or (read, written) in self._same:
            return 1 - self._noise * 0.05
        return self._noise * self._error_probability(read, written)

    def _error_probability(self, read: str, written: str) -> float:
        if (read, written) in self._alike:
            return self._alike[read, written]
        if fold(read) == fold(written):
            return TWINS
        if not written and read in SPECKS:
            return SPECK_ADDED
        if not read and written in SPECKS:
            return SPECK_DROPPED
        chance = REPLACED if read and written else ADDED if read else DROPPED
        if _is_currency(read) and read != "$" and not _is_currency(written):
            return chance / CURRENCY_DIVISOR
        if written.isdigit() and read and not read.isdigit():
            return chance / DIGIT_AS_OTHER_DIVISOR
        if self._grouped_digits and read.isdigit() and written and not written.isalnum():
            return chance / DIGIT_AS_OTHER_DIVISOR
        if self._grouped_digits and read.isalpha() and not written:
            return chance / DIGIT_ERROR_DIVISOR
        return chance / DIGIT_ERROR_DIVISOR if (read + written).isdigit() else chance

    def rules(self) -> Iterable[tuple[str, str, float]]:
        for single, pairs in SPLITS.items():
            for pair in pairs.split():
                yield pair, single, self._noise * SPLIT
                yield single, pair, self._noise * SPLIT


def _is_currency(char: str) -> bool:
    return len(char) == 1 and unicodedata.category(char) == "Sc"


def build(options: Options) -> Shapes:
    return Shapes(options)
