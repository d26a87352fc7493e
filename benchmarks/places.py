"""Spanish postal codes, towns and provinces with synthetic damage: field by field, and as one group."""

import argparse
import json
import random
import string
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from common import damage, print_machine, read_csv, shared, write_csv

import ocrctl
from ocrctl.core.base.folding import letters_and_digits

FIELDS = ("province", "municipality", "postal_code")
Row = dict[str, str]


def misread(row: Row, rng: random.Random, rate: float) -> Row:
    """Corrupt a row, in capitals as on a form. A digit becomes only another digit, so the value still looks valid."""
    letters = {field: string.digits if field == "postal_code" else string.ascii_uppercase for field in FIELDS}
    return {field: damage(row[field].upper(), rng, rate, letters[field]) for field in FIELDS}


def oracle_error_models(rate: float) -> dict[str, object]:
    """Return error models that are given the true damage rate, as trained ones would be."""
    shares = {"replaced": 0.75 * rate, "dropped": rate / 8, "added": rate / 8}
    return {
        f"fields.{field}": {"type": "any", "error_model": {"use": "uniform", "characters": characters, **shares}}
        for field, characters in zip(FIELDS, (26, 26, 10), strict=True)
    }


def profiles(table: Path, rows: Sequence[Row], folder: Path, overrides: dict[str, object]) -> dict[str, ocrctl.Profile]:
    """Build a field-by-field profile and a grouped one, with the same weights and error models."""
    lists = {}
    for field in FIELDS:
        weights: Counter[str] = Counter()
        for row in rows:
            weights[row[field]] += float(row["weight"] or 0)
        path = write_csv(folder / f"{field}.csv", ["value", "count"], weights.items())
        lists[field] = {"constraint": {"use": "lexicon", "path": str(path), "open": False}}
    group = {"fields": FIELDS, "constraint": {"use": "table", "path": str(table), "weight": "weight"}}
    loaded = {}
    for name, document in {"field by field": {"fields": lists}, "jointly": {"groups": [group]}}.items():
        (folder / "profile.yaml").write_text(json.dumps(document))
        loaded[name] = ocrctl.load_profile(folder, overrides)
    return loaded


def measure(name: str, profile: ocrctl.Profile, readings: Sequence[Row], truth: Sequence[Row]) -> dict[str, int]:
    """Print a line for each field, and return its number of errors."""
    list(profile.correct_records(readings[:20]))  # loading is not timed
    started = time.process_time()
    results = list(profile.correct_records(readings, batch=True))
    milliseconds = 1000 * (time.process_time() - started) / len(readings)
    errors = {}
    for field in FIELDS:
        own = [result.fields[field] for result in results]
        wrong = [not same(each.value, row[field]) for each, row in zip(own, truth, strict=True)]
        accepted = [
            (1 - each.confidence, bad) for each, bad in zip(own, wrong, strict=True) if each.status == "accepted"
        ]
        promised, real = (sum(pair[place] for pair in accepted) / max(len(accepted), 1) for place in (0, 1))
        errors[field] = sum(wrong)
        print(
            f"| {name} | {field} | {1 - sum(wrong) / len(own):.2%} | {len(accepted) / len(own):.1%} "
            f"| {promised:.2%} | {real:.2%} | {milliseconds:.2f} |"
        )
    return errors


def same(value: str, truth: str) -> bool:
    return letters_and_digits(value) == letters_and_digits(truth)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=2, help="the search was tuned on seed 1")
    parser.add_argument("--rates", type=float, nargs="+", default=[0.12, 0.35], help="shares of characters damaged")
    parser.add_argument("--told", action="store_true", help="give the error models the rate; by default, `shapes`")
    options = parser.parse_args()
    table = shared("lexicons/es/places.csv")
    rows = read_csv(table)
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        for rate in options.rates:
            strategies = profiles(table, rows, Path(folder), oracle_error_models(rate) if options.told else {})
            rng = random.Random(options.seed)
            truth = rng.choices(rows, [float(row["weight"] or 0) for row in rows], k=options.records)
            readings = [misread(row, rng, rate) for row in truth]
            print(f"{options.records:,} records, {rate:.0%} of characters damaged, at most 1% error\n")
            print("| corrected | field | right | accepted | promised error | real error | CPU ms a record |")
            print("| --- | --- | --- | --- | --- | --- | --- |")
            for field in FIELDS:
                right = sum(same(read[field], row[field]) for read, row in zip(readings, truth, strict=True))
                print(f"| as read | {field} | {right / len(truth):.2%} | | | | |")
            alone, joint = (measure(name, profile, readings, truth) for name, profile in strategies.items())
            removed = (f"{field} {1 - joint[field] / max(alone[field], 1):.0%}" for field in FIELDS)
            print(f"\nOf the errors left field by field, joint correction removes: {', '.join(removed)}.\n")


if __name__ == "__main__":
    main()
