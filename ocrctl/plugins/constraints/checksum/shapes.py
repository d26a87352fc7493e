"""The shapes of numbers: which characters may stand at each position, before any check digit is tested."""

import math
import re
import string
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib import import_module
from itertools import product
from typing import NamedTuple, TypeAlias

from ocrctl import Acceptor, AcceptorBuilder

Slot: TypeAlias = Mapping[str, float]
"""The characters allowed at one position, in groups, each group with its probability."""

DIGIT: Slot = {string.digits: 1}
LETTER: Slot = {string.ascii_lowercase: 1}
EITHER: Slot = {string.digits: 0.85, string.ascii_lowercase: 0.15}

_LONGEST = 40
_DNI_LETTER: Slot = {"trwagmyfpdxbnjzsqvhlcke": 1}
_CARDS = {  # the first digits, and the chance of each length
    "4": {16: 0.4, 13: 0.005, 19: 0.005},
    "5": {16: 0.28},
    "2": {16: 0.04},
    "34": {15: 0.03},
    "37": {15: 0.06},
    "3": {14: 0.01, 16: 0.02},
    "6": {16: 0.08, 19: 0.01},
    "": dict.fromkeys(range(12, 20), 0.002) | {16: 0.05},
}


class Shape(NamedTuple):
    chance: float
    slots: Sequence[Slot]
    shortest: int | None = None
    """If given, the number may end after this many slots, or any more."""


def compile_shapes(shapes: Iterable[Shape]) -> Acceptor:
    """Build the acceptor of the shapes, weighted by their probabilities."""
    shapes = list(shapes)
    total = sum(shape.chance for shape in shapes)
    builder = AcceptorBuilder()
    for chance, slots, shortest in shapes:
        ends = range(shortest or len(slots), len(slots) + 1)
        state = 0
        for length, slot in enumerate(slots, 1):
            add_slot(builder, state, state := builder.state(), slot, chance / total if length == 1 else 1)
            if length in ends:
                builder.final(state, math.log(len(ends)))
    return builder.build()


def add_slot(builder: AcceptorBuilder, source: int, target: int, slot: Slot, chance: float = 1) -> None:
    """Add an arc for each character of a slot."""
    for chars, share in slot.items():
        for char in chars:
            builder.arc(source, target, char, math.log(len(chars) / (share * chance)))


def ibans() -> Iterator[Shape]:
    """Yield each country's IBAN shape, from the registry that python-stdnum ships."""
    registry = import_module("stdnum.numdb").get("iban")
    countries = ("".join(letters) for letters in product(string.ascii_uppercase, repeat=2))
    layouts = {country: layout for country in countries if (layout := registry.info(country)[0][1].get("bban"))}
    kinds = {"n": DIGIT, "a": LETTER, "c": EITHER}
    for country, layout in layouts.items():
        account = [kinds[kind] for count, kind in re.findall(r"(\d+)!([nac])", layout) for _ in range(int(count))]
        yield Shape(1 / len(layouts), [*_literal(country.lower()), DIGIT, DIGIT, *account])


def cards() -> Iterator[Shape]:
    """Yield the shapes of the big card networks, and with a small probability any 12 to 19 digits."""
    for prefix, lengths in _CARDS.items():
        for length, chance in lengths.items():
            yield Shape(chance, [*_literal(prefix), *[DIGIT] * (length - len(prefix))])


def dnis() -> Iterator[Shape]:
    """Yield a DNI's shape, that of an old one without its leading zero, and that of a person who has no DNI."""
    yield Shape(0.97, [*[DIGIT] * 8, _DNI_LETTER])
    yield Shape(0.02, [*[DIGIT] * 7, _DNI_LETTER])
    yield Shape(0.01, [{"klm": 1}, *[DIGIT] * 7, _DNI_LETTER])


def nies() -> Iterator[Shape]:
    yield Shape(0.2, [{"xyz": 1}, *[DIGIT] * 7, _DNI_LETTER])


def infer_shapes(examples: Sequence[str], marks: str) -> Iterator[Shape]:
    """Yield the shapes of some valid numbers, and as a fallback any run of digits, letters and `marks`."""
    patterns = sorted({re.sub("[A-Z]", "A", re.sub("[0-9]", "0", example)) for example in examples})
    for pattern in patterns:
        yield Shape(0.6 / len(patterns), [{"0": DIGIT, "A": LETTER}.get(char, {char.lower(): 1}) for char in pattern])
    anything = {string.digits: 0.7, string.ascii_lowercase: 0.25, marks: 0.05} if marks else EITHER
    yield Shape(0.3, [DIGIT] * _LONGEST, shortest=2)
    yield Shape(0.1, [anything] * _LONGEST, shortest=2)


def _literal(text: str) -> list[Slot]:
    return [{char: 1} for char in text]
