"""Clean amounts and dates, as Babel formats them: how many are changed, and how many are accepted. All is synthetic.

    python benchmarks/clean_values.py [--count 400] [--seed 1] [--set KEY=VALUE]

Each column is corrected as a file by `forms` at a 1% target, with no country set. "alone" is the share that is accepted
one value at a time. Amounts are log-uniform from 1 to 100,000; dates are uniform from 1940 to 2030, in the short,
medium and long formats. "world" mixes twenty locales.
"""

import argparse
import datetime
import json
import random
import tempfile
from pathlib import Path

from babel.dates import format_date
from babel.numbers import format_currency
from common import write_csv

import ocrctl

COLUMNS = {"en_US": "USD", "en_GB": "GBP", "de_DE": "EUR", "fr_FR": "EUR", "pt_BR": "BRL", "en_IN": "INR"}
WORLD = COLUMNS | {
    "es_ES": "EUR",
    "it_IT": "EUR",
    "nl_NL": "EUR",
    "de_CH": "CHF",
    "sv_SE": "SEK",
    "pl_PL": "PLN",
    "cs_CZ": "CZK",
    "hu_HU": "HUF",
    "tr_TR": "TRY",
    "ru_RU": "RUB",
    "ja_JP": "JPY",
    "ko_KR": "KRW",
    "id_ID": "IDR",
    "es_MX": "MXN",
}


def draw(field: str, locale: str, rng: random.Random) -> str:
    if field == "amount":
        return format_currency(round(10 ** rng.uniform(0, 5), 2), WORLD[locale], locale=locale)
    day = datetime.date(1940, 1, 1) + datetime.timedelta(rng.randrange(90 * 365))
    return format_date(day, rng.choice(["short", "medium", "long"]), locale)


def report(profile: ocrctl.Profile, field: str, name: str, values: list[str], folder: Path) -> None:
    table = write_csv(folder / f"{field}-{name}.csv", [field], ([value] for value in values))
    profile.correct_files(table, out := table.with_suffix(".jsonl"))
    results = [json.loads(line)["fields"][field] for line in out.read_text("utf-8").splitlines()]
    changed = sum(result["value"] != result["read"] for result in results)
    accepted = sum(result["status"] == "accepted" for result in results)
    alone = sum(profile.correct(field, value).status == "accepted" for value in values)
    print(f"{field:8}{name:8}" + "".join(f"{count / len(values):10.1%}" for count in (changed, accepted, alone)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--count", type=int, default=400, help="values a column")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="override a profile key")
    options = parser.parse_args()
    profile = ocrctl.load_profile("forms", dict(setting.split("=", 1) for setting in options.set))
    rng = random.Random(options.seed)
    print(f"{'':16}{'changed':>10}{'accepted':>10}{'alone':>10}")
    with tempfile.TemporaryDirectory() as folder:
        for field in ("amount", "date"):
            for name, locales in ({locale: [locale] for locale in COLUMNS} | {"world": list(WORLD)}).items():
                values = [draw(field, rng.choice(locales), rng) for _ in range(options.count)]
                report(profile, field, name, values, Path(folder))


if __name__ == "__main__":
    main()
