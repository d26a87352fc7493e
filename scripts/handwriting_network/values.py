"""Made-up field values: names, dates, amounts, numbers, codes, and phrases in four languages."""

import csv
import lzma
import re
import string
from pathlib import Path
from random import Random

_MONTHS = (
    "January February March April May June July August September October November December",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
)
MONTHS = [names.split() for names in _MONTHS]
ACCENTS = {"a": "áàâäãå", "e": "éèêë", "i": "íîï", "o": "óôöõøò", "u": "úùûü", "n": "ñ", "c": "ç"}
NUMBERS = ["#####", "###-###-####", "(###) ###-####", "###/###-####", "+## ### ## ##", "## ## ## ## ##", "##:##"]
PLAIN = re.compile(r"[A-Za-zÀ-öø-ü .,;:'?!()¿¡-]+")


class Values:
    """Draws values from the word lists and corpora that may be trained on."""

    def __init__(self, data: Path) -> None:
        lists = data / "lexicons"
        names = [name for kind in ("surnames", "given_names") for name in _lines(lists / "world" / f"{kind}.txt")]
        self._names = [name for name in names if PLAIN.fullmatch(name) and len(name) < 14]
        self._spanish = [row[0].title() for row in _rows(lists / "es" / "surnames.csv")[:3000]]
        self._spanish += sorted({row[1] for row in _rows(lists / "es" / "places.csv") if len(row[1]) < 18})
        self._words = {}
        for language in ("en", "es", "fr", "de"):
            with lzma.open(data / "corpora" / f"{language}.txt.xz", "rt", encoding="utf-8") as file:
                words = file.read(12_000_000).replace("’", "'").split()
            self._words[language] = [word for word in words if PLAIN.fullmatch(word) and len(word) < 15]
        self._english = sorted({word for word in self._words["en"] if word.isalpha() and word.istitle()})

    def name(self, rng: Random) -> str:
        name = self.word(rng)
        if rng.random() < 0.2:
            initial = rng.choice(string.ascii_uppercase)
            name = rng.choice(["{0} {1}", "{0} {1}", "{0}-{1}", "{2}. {0}", "{0} {2}. {1}", "{0}, {1}"]).format(
                name, self.word(rng), initial
            )
        if rng.random() < 0.1:
            name = "".join(rng.choice(ACCENTS[c]) if c in ACCENTS and rng.random() < 0.4 else c for c in name)
        return name.upper() if rng.random() < 0.25 else name

    def phrase(self, rng: Random) -> str:
        words = self._words[rng.choice(["en"] * 7 + ["es"] * 3)]
        start = rng.randrange(len(words) - 5)
        phrase = " ".join(words[start : start + rng.randint(2, 4)])
        return f'"{phrase}"' if rng.random() < 0.03 else phrase

    def date(self, rng: Random) -> str:
        pad = rng.choice([1, 2])
        day, month = f"{rng.randint(1, 31):0{pad}}", f"{rng.randint(1, 12):0{pad}}"
        year = str(rng.randint(1850, 2060))
        if rng.random() < 0.35:
            word = rng.choice(rng.choices(MONTHS, (3, 3, 1, 1))[0])
            word = rng.choice([word, word.title(), word.title(), word[:3].title(), word[:3].upper()])
            return rng.choice(["{0} {1} {2}", "{0} {1} {2}", "{1} {0}, {2}"]).format(day, word, year)
        year = year[rng.choice([0, 2]) :]
        return rng.choice("////--..").join(rng.choice([(day, month, year), (month, day, year), (year, month, day)]))

    def amount(self, rng: Random) -> str:
        group, point = rng.choice([(",", "."), (".", ","), (".", ","), (" ", ","), ("", "."), ("", ","), ("", ",")])
        whole = int(10 ** rng.uniform(0.5, 6.2))
        amount = f"{round(whole, -rng.choice([0, 0, 0, 1, 2, 3])) or whole:,}".replace(",", group)
        amount += rng.choice(["", "", "", "", f"{point}00", point + _digits(rng, 2), point + _digits(rng, 2)])
        return rng.choice(["{}"] * 16 + ["${}", "${}", "$ {}", "{}€", "{} €", "£{}", "-{}", "{}%"]).format(amount)

    def number(self, rng: Random) -> str:
        layout = "#" * rng.randint(1, 8) if rng.random() < 0.75 else rng.choice(NUMBERS)
        return "".join(rng.choice(string.digits) if char == "#" else char for char in layout)

    def code(self, rng: Random) -> str:
        letters = "".join(rng.choices(string.ascii_uppercase, k=2))
        mail = f"{rng.choice(self._english)}{rng.choice(['', '', '_', '.'])}{_digits(rng, rng.randint(0, 2))}"
        return rng.choice(
            [
                _digits(rng, 8) + letters[0],
                f"{letters}{_digits(rng, 2)} {_digits(rng, 4)}",
                f"{rng.choice(['', '', '#'])}{_digits(rng, rng.randint(1, 4))} {self.word(rng)}",
                f"{mail}@{rng.choice(self._english)[:5]}.{rng.choice(['com', 'org', letters])}".lower(),
                "".join(rng.choices(string.ascii_uppercase + string.digits * 2, k=rng.randint(1, 8))),
                "".join(rng.choices(string.ascii_letters[:26] + "ßœæ&", k=rng.randint(1, 7))),
            ]
        )

    def word(self, rng: Random) -> str:
        return rng.choice(rng.choices([self._names, self._english, self._spanish], (4, 4, 1.5))[0])


def _digits(rng: Random, count: int) -> str:
    return "".join(rng.choices(string.digits, k=count))


def _lines(path: Path) -> list[str]:
    return path.read_text("utf-8").splitlines()


def _rows(path: Path) -> list[list[str]]:
    return list(csv.reader(_lines(path)))[1:]
