"""Made-up values of the kinds that forms ask for."""

import string
import unicodedata
from collections.abc import Sequence
from random import Random

ACCENTED = "ÀÁÂÃÄÇÈÉÊËÍÎÏÑÓÔÕÖÙÚÛÜ"
MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUNE", "JULY", "AUG", "SEPT", "OCT", "NOV", "DEC", "ENE", "AVRIL", "MAI"]
_WITH_ACCENT = {
    base: [char for char in ACCENTED + "ÁÉÉÍÓÚ" if unicodedata.normalize("NFD", char)[0] == base] for base in "ACEINOU"
}


def invent(dice: Random, words: Sequence[str]) -> str:
    """A value. Many of its words are random letters, so that the network learns shapes and not a language."""
    kind = dice.choices((_name, _date, _amount, _number, _code), (50, 13, 15, 15, 7))[0]
    return kind(dice, words)


def word(dice: Random, words: Sequence[str]) -> str:
    if words and dice.random() < 0.6:
        return dice.choice(words)
    return "".join(dice.choices(string.ascii_uppercase + "AEIOUN", k=dice.randint(1, 9)))


def _name(dice: Random, words: Sequence[str]) -> str:
    name = word(dice, words)
    if dice.random() < 0.25:
        name += dice.choice([" ", " ", " ", " ", "-", "-", "'", ". ", ", "]) + word(dice, words)
    share = dice.choice([0, 0, 0, 0.4])
    return "".join(dice.choice(_WITH_ACCENT[c]) if c in _WITH_ACCENT and dice.random() < share else c for c in name)


def _date(dice: Random, _: Sequence[str]) -> str:
    pad = dice.choice([1, 2, 2])
    day, month = f"{dice.randint(1, 31):0{pad}}", f"{dice.randint(1, 12):0{pad}}"
    year = str(dice.randint(1900, 2060))[dice.choice([0, 0, 2]) :]
    if dice.random() < 0.12:
        return dice.choice(["{0} {1} {2}", "{1} {0}, {2}", "{0}-{1}-{2}"]).format(day, dice.choice(MONTHS), year)
    return dice.choice("////--.. ").join(dice.choice([(day, month, year), (month, day, year), (year, month, day)]))


def _amount(dice: Random, _: Sequence[str]) -> str:
    group, point = dice.choice([(",", "."), (",", "."), (".", ","), (".", ","), (" ", ","), ("", "."), ("", ",")])
    whole = int(10 ** dice.uniform(0, 6.5))
    amount = f"{round(whole, -dice.choice([0, 0, 0, 1, 2, 3])) or whole:,}".replace(",", group)
    amount += dice.choice(["", "", f"{point}00", point + _digits(dice, 2), point + _digits(dice, 2)])
    return dice.choice(["{}"] * 10 + ["${}", "${}", "$ {}", "{}€", "{} €", "€{}", "£{}", "-{}"]).format(amount)


def _number(dice: Random, _: Sequence[str]) -> str:
    layouts = ["#" * dice.randint(1, 11)] * 6 + ["#####", "###-###-####", "(###) ###-####", "+## ### ## ##", "##:##"]
    return "".join(dice.choice(string.digits) if char == "#" else char for char in dice.choice(layouts))


def _code(dice: Random, words: Sequence[str]) -> str:
    letters = "".join(dice.choices(string.ascii_uppercase, k=2))
    return dice.choice(
        [
            _digits(dice, 8) + letters[0],
            f"{letters}{_digits(dice, 2)} {_digits(dice, 4)} {_digits(dice, 4)}",
            f"{_digits(dice, dice.randint(1, 4))} {word(dice, words)}",
            f"{word(dice, words)}@{word(dice, ())[:5]}.{dice.choice(['COM', 'ORG', letters])}",
            "".join(dice.choices(string.ascii_uppercase + string.digits * 2, k=dice.randint(3, 9))),
        ]
    )


def _digits(dice: Random, count: int) -> str:
    return "".join(dice.choices(string.digits, k=count))
