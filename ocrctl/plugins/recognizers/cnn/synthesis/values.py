"""Generate random values of the kinds that forms ask for."""

import string
import unicodedata
from collections.abc import Sequence
from random import Random

ACCENTED = "ÀÁÂÃÄÇÈÉÊËÍÎÏÑÓÔÕÖÙÚÛÜ"
MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUNE", "JULY", "AUG", "SEPT", "OCT", "NOV", "DEC", "ENE", "AVRIL", "MAI"]
_WITH_ACCENT = {
    base: [char for char in ACCENTED + "ÁÉÉÍÓÚ" if unicodedata.normalize("NFD", char)[0] == base] for base in "ACEINOU"
}


def invent(rng: Random, words: Sequence[str]) -> str:
    """Return a random value.

    Many of its words are random letters, so that the network learns shapes and not a language.
    """
    kind = rng.choices((_name, _date, _amount, _number, _code), (50, 13, 15, 15, 7))[0]
    return kind(rng, words)


def word(rng: Random, words: Sequence[str]) -> str:
    if words and rng.random() < 0.6:
        return rng.choice(words)
    return "".join(rng.choices(string.ascii_uppercase + "AEIOUN", k=rng.randint(1, 9)))


def _name(rng: Random, words: Sequence[str]) -> str:
    name = word(rng, words)
    if rng.random() < 0.25:
        name += rng.choice([" ", " ", " ", " ", "-", "-", "'", ". ", ", "]) + word(rng, words)
    share = rng.choice([0, 0, 0, 0.4])
    return "".join(rng.choice(_WITH_ACCENT[c]) if c in _WITH_ACCENT and rng.random() < share else c for c in name)


def _date(rng: Random, _: Sequence[str]) -> str:
    pad = rng.choice([1, 2, 2])
    day, month = f"{rng.randint(1, 31):0{pad}}", f"{rng.randint(1, 12):0{pad}}"
    year = str(rng.randint(1900, 2060))[rng.choice([0, 0, 2]) :]
    if rng.random() < 0.12:
        return rng.choice(["{0} {1} {2}", "{1} {0}, {2}", "{0}-{1}-{2}"]).format(day, rng.choice(MONTHS), year)
    return rng.choice("////--.. ").join(rng.choice([(day, month, year), (month, day, year), (year, month, day)]))


def _amount(rng: Random, _: Sequence[str]) -> str:
    group, point = rng.choice([(",", "."), (",", "."), (".", ","), (".", ","), (" ", ","), ("", "."), ("", ",")])
    whole = int(10 ** rng.uniform(0, 6.5))
    amount = f"{round(whole, -rng.choice([0, 0, 0, 1, 2, 3])) or whole:,}".replace(",", group)
    amount += rng.choice(["", "", f"{point}00", point + _digits(rng, 2), point + _digits(rng, 2)])
    return rng.choice(["{}"] * 10 + ["${}", "${}", "$ {}", "{}€", "{} €", "€{}", "£{}", "-{}"]).format(amount)


def _number(rng: Random, _: Sequence[str]) -> str:
    layouts = ["#" * rng.randint(1, 11)] * 6 + ["#####", "###-###-####", "(###) ###-####", "+## ### ## ##", "##:##"]
    return "".join(rng.choice(string.digits) if char == "#" else char for char in rng.choice(layouts))


def _code(rng: Random, words: Sequence[str]) -> str:
    letters = "".join(rng.choices(string.ascii_uppercase, k=2))
    return rng.choice(
        [
            _digits(rng, 8) + letters[0],
            f"{letters}{_digits(rng, 2)} {_digits(rng, 4)} {_digits(rng, 4)}",
            f"{_digits(rng, rng.randint(1, 4))} {word(rng, words)}",
            f"{word(rng, words)}@{word(rng, ())[:5]}.{rng.choice(['COM', 'ORG', letters])}",
            "".join(rng.choices(string.ascii_uppercase + string.digits * 2, k=rng.randint(3, 9))),
        ]
    )


def _digits(rng: Random, count: int) -> str:
    return "".join(rng.choices(string.digits, k=count))
