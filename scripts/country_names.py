"""Write ocrctl/data/names/*.csv.gz: each country's common names, from the package Faker (`pip install faker`).

A name keeps Faker's weight, if it has one. The weights of each locale sum to a million.
"""

import csv
import gzip
import io
import pkgutil
from collections import defaultdict
from collections.abc import Iterator, Mapping
from importlib import import_module

from faker.providers import person
from name_spellings import words_of

from ocrctl.core.contracts.options import DATA

ATTRIBUTES = {"surnames": "last_names", "given_names": "first_names"}
SEXES = ("male", "female")
LEAST_NAMES = 100
# The US has its census. The other two name regions, and es_CA would be taken for Canada.
SKIPPED = {"en_US", "fr_QC", "es_CA"}


def names_of(locale: str, attribute: str) -> dict[str, float]:
    """Return the weights of a locale's names in the Latin script."""
    own = vars(import_module(f"{person.__name__}.{locale}").Provider)
    names: dict[str, float] = {}
    for listed in [own[attribute]] if attribute in own else [own.get(f"{attribute}_{sex}", ()) for sex in SEXES]:
        if not isinstance(listed, property):
            names |= listed if isinstance(listed, Mapping) else dict.fromkeys(listed, 1)
    return {name.strip(): weight for name, weight in names.items() if weight > 0 and words_of(name)}


def rows(attribute: str) -> Iterator[tuple[str, str, int]]:
    counts: dict[tuple[str, str], int] = defaultdict(int)
    for _, locale, _ in pkgutil.iter_modules(person.__path__):
        if "_" in locale and locale not in SKIPPED and len(names := names_of(locale, attribute)) >= LEAST_NAMES:
            total = sum(names.values())
            for name, weight in names.items():
                counts[locale[-2:], name] += max(round(1e6 * weight / total), 1)
    return ((country, name, count) for (country, name), count in sorted(counts.items()))


if __name__ == "__main__":
    for kind, attribute in ATTRIBUTES.items():
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([("country", "value", "count"), *rows(attribute)])
        (DATA / "names" / f"{kind}.csv.gz").write_bytes(gzip.compress(text.getvalue().encode(), mtime=0))
