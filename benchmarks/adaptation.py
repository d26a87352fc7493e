"""What a batch gains from estimating each column's noise and unlisted values, beside `--no-adapt` and symspellpy.

French surnames are drawn by frequency, and US ones too. The amounts, the dates and all damage are synthetic; the damage
is uniformly random, so it owes nothing to the error model. The directories' names are real readings.
"""

import argparse
import random
import time
from collections.abc import Iterator, Sequence

from common import damage, damaged_surnames, is_right, print_machine, read_csv, shared, surname_counts
from symspellpy import SymSpell, Verbosity

import ocrctl

Column = tuple[str, str, Sequence[str], Sequence[str]]  # a title, a field, the readings and the truth


def columns(count: int, seed: int) -> Iterator[Column]:
    rng, french = random.Random(seed), read_csv(shared("lexicons/fr/surnames.csv"))
    names = rng.choices([row["value"] for row in french], [float(row["count"]) for row in french], k=count)
    yield "Clean French surnames", "surname", names, names
    euros = [f"{rng.lognormvariate(4, 2):,.2f} €".translate(str.maketrans(",.", " ,")) for _ in range(count)]
    yield "Clean French amounts", "amount", euros, euros
    days = [f"{rng.randint(1, 28):02}/{rng.randint(1, 12):02}/{rng.randint(1940, 2025)}" for _ in range(count)]
    yield "Clean French dates", "date", days, days
    for rate in (0.12, 0.2):
        yield f"US surnames, {rate:.0%} damage", "surname", *damaged_surnames(count, seed, rate)
    yield "French surnames, 5% damage", "surname", [damage(name, rng, 0.05) for name in names], names
    folder = shared("fields/directories")
    read = {row["id"]: row["name"] for row in read_csv(next(folder.glob("test.ocr.*")))}
    rows = [row for row in read_csv(folder / "test.truth.csv") if row["name"]][:count]
    yield "Directories, `name`", "name", [read[row["id"]] for row in rows], [row["name"] for row in rows]


def report(title: str, method: str, values: Sequence[str], column: Column, *more: str) -> None:
    changed = sum(value != read.strip() for value, read in zip(values, column[2], strict=True))
    right = sum(map(is_right, values, column[3]))
    cells = title, method, f"{changed / len(values):.1%}", f"{right / len(values):.1%}", *(more or [""] * 3)
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--count", type=int, default=2000, help="values in each column")
    arguments = parser.parse_args()
    print_machine()
    forms, peer = ocrctl.load_profile("forms"), SymSpell()
    for name, count in surname_counts().items():
        peer.create_dictionary_entry(name, count)
    print("| Column | Method | Changed | Right | Accepted at 1% | Wrong among those | CPU ms a value |")
    print("| --- | --- | ---: | ---: | ---: | ---: | ---: |")
    for column in columns(arguments.count, arguments.seed):
        title, field, readings, truth = column
        forms.correct(field, readings[0])  # loading is not timed
        for adapt in (True, False):
            started, records = time.process_time(), ({field: read} for read in readings)
            results = [each.fields[field] for each in forms.correct_records(records, batch=True, adapt=adapt)]
            spent = f"{1000 * (time.process_time() - started) / len(results):.2f}"
            pairs = zip(results, truth, strict=True)
            kept = [is_right(result.value, true) for result, true in pairs if result.status == "accepted"]
            shares = f"{len(kept) / len(results):.1%}", f"{kept.count(False) / max(len(kept), 1):.1%}"
            values = [result.value for result in results]
            report(title if adapt else "", "adapted" if adapt else "`--no-adapt`", values, column, *shares, spent)
        if field == "surname":
            found = (peer.lookup(read, Verbosity.TOP, include_unknown=True) for read in readings)
            report("", "symspellpy", [best.term for best, *_ in found], column)


if __name__ == "__main__":
    main()
