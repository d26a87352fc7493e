"""Typing errors: a neighbouring key, a key doubled or missed, and two keys transposed.

"Read" is the key that was pressed, and "written" the character that was meant. The probabilities are set by hand, not
fitted to data.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import permutations
from typing import Literal

from pydantic import Field

from ocrctl import PluginOptions, fold

# The rows of keys from the top, each without and with shift.
LAYOUTS = {
    "qwerty": [
        ("1234567890-=", "!@#$%^&*()_+"),
        ("qwertyuiop[]", "QWERTYUIOP{}"),
        ("asdfghjkl;'", 'ASDFGHJKL:"'),
        ("zxcvbnm,./", "ZXCVBNM<>?"),
    ],
    "azerty": [
        ("&é\"'(-è_çà)=", "1234567890°+"),
        ("azertyuiop^$", "AZERTYUIOP¨£"),
        ("qsdfghjklmù*", "QSDFGHJKLM%µ"),
        ("wxcvbn,;:!", "WXCVBN?./§"),
    ],
    "qwertz": [
        ("1234567890ß´", '!"§$%&/()=?`'),
        ("qwertzuiopü+", "QWERTZUIOPÜ*"),
        ("asdfghjklöä#", "ASDFGHJKLÖÄ'"),
        ("yxcvbnm,.-", "YXCVBNM;:_"),
    ],
}
STAGGER = (0.0, 0.5, 0.75, 1.25)  # how far each row starts to the right, in keys
KEYPAD = ("789", "456", "123", "00")
NEIGHBOUR_DISTANCE = 1.3  # keys whose centres are nearer than this are neighbours

# The probability of each particular error.
NEIGHBOUR, OTHER_SHIFT, FAR = 0.003, 0.003, 0.00001
MISSED, DOUBLED, SWAPPED, STRAY = 0.003, 0.003, 0.002, 0.0001
RESPELLED = 0.5  # people leave out capitals and accents on purpose


class Options(PluginOptions):
    layout: Literal["qwerty", "azerty", "qwertz"] = "qwerty"
    """Where the keys are. Each layout has the usual numeric keypad too."""
    noise: float = Field(1.0, gt=0, le=20)
    """Multiplies the probability of every typing error. At 1, about 3% of keys are wrong; a touch screen is nearer 4.
    """


class Keyboard:
    def __init__(self, options: Options) -> None:
        self._noise = options.noise
        keys: dict[tuple[float, float], str] = defaultdict(str)
        for row, levels in enumerate(LAYOUTS[options.layout]):
            for level in levels:
                for column, char in enumerate(level):
                    keys[row, column + STAGGER[row]] += char
        self._characters = sorted({char.lower() for chars in keys.values() for char in chars if char.isalnum()})
        keypad = {(row, 20.0 + column): char for row, chars in enumerate(KEYPAD) for column, char in enumerate(chars)}
        self._substitutions = {pair: OTHER_SHIFT for chars in keys.values() for pair in permutations(chars.lower(), 2)}
        for (here, pressed), (there, meant) in permutations((keys | keypad).items(), 2):
            if math.dist(here, there) < NEIGHBOUR_DISTANCE:  # the plain characters pair up, and so do the shifted ones
                self._substitutions |= dict.fromkeys(zip(pressed.lower(), meant.lower(), strict=True), NEIGHBOUR)

    def probability(self, read: str, written: str, /) -> float:
        if read == written:
            return 1 - self._noise * 0.03
        if not read or not written:
            return self._noise * (STRAY if read else MISSED)
        if fold(read) == fold(written):
            return RESPELLED
        substitution = self._substitutions.get((read.lower(), written.lower())) or self._substitutions.get(
            (fold(read), fold(written)), FAR
        )
        return self._noise * substitution

    def rules(self) -> Iterable[tuple[str, str, float]]:
        for case in (str.lower, str.upper):
            characters = [cased for char in self._characters if len(cased := case(char)) == 1]
            yield from ((char * 2, char, self._noise * DOUBLED) for char in characters)
            pairs = (pair for pair in permutations(characters, 2) if pair[0].isdigit() == pair[1].isdigit())
            yield from ((one + other, other + one, self._noise * SWAPPED) for one, other in pairs)
        letters = [char for char in self._characters if char.isascii() and char.isalpha()]
        yield from ((char.upper() + char, char.upper(), self._noise * DOUBLED) for char in letters)
        for one, other in permutations(letters, 2):  # at the start of a name
            yield one.upper() + other, other.upper() + one, self._noise * SWAPPED


def build(options: Options) -> Keyboard:
    return Keyboard(options)
