"""The whole command, from CSV to CSV with warm caches, beside a symspellpy script; its memory; and its start-up."""

import argparse
import csv
import sys
import tempfile
from functools import cache
from pathlib import Path

from common import OCRCTL, damaged_surnames, print_machine, read_csv, run, surname_counts, write_csv


def symspell_script(source: Path, target: Path) -> None:
    """Run the symspellpy baseline. Like ocrctl, it corrects a repeated reading only once."""
    from symspellpy import SymSpell, Verbosity

    speller = SymSpell(max_dictionary_edit_distance=2)
    for name, count in surname_counts().items():
        speller.create_dictionary_entry(name, count)
    correct = cache(lambda read: speller.lookup(read, Verbosity.TOP, 2, include_unknown=True)[0].term)
    with source.open(newline="") as file:
        write_csv(target, ["id", "surname"], ((row["id"], correct(row["surname"])) for row in csv.DictReader(file)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[50_000, 500_000])
    parser.add_argument("--peer", type=Path, nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.peer:
        return symspell_script(*arguments.peer)
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder) / "in.csv", Path(folder) / "out.csv"
        correct = [*OCRCTL, "correct", source, "--profile", "forms", "-o", target]
        starts = {"--help": None, "one surname": {"surname": "GARC1A"}, "one form of the demo": _demo_record()}
        for name, record in starts.items():
            if record:
                write_csv(source, list(record), [record.values()])
            times = sorted(run(correct if record else [*OCRCTL, name]).seconds for _ in range(7))
            print(f"{name:24}{times[3]:6.2f} s (median of 7)")

        for count in arguments.rows:
            readings, truth = damaged_surnames(count, seed=2026)
            write_csv(source, ["id", "surname"], enumerate(readings, 1))
            print(f"\n{count:,} synthetic readings, {len(set(readings)):,} distinct")
            commands = {
                "symspellpy script": [sys.executable, __file__, "--peer", source, target],
                "ocrctl": correct,
                "ocrctl --jobs 1": [*correct, "--jobs", 1],
            }
            for name, command in commands.items() if count <= 100_000 else [("ocrctl", correct)]:
                memory = run(command, watch=True)
                seconds = run(command).seconds if count <= 100_000 else memory.seconds
                right = sum(row["surname"] == value for row, value in zip(read_csv(target), truth, strict=True)) / count
                print(
                    f"{name:24}{seconds:6.1f} s{right:8.1%} right{memory.total:6.0f} MB in all"
                    f"{memory.largest:6.0f} MB in the largest process"
                )
    return None


def _demo_record() -> dict[str, str]:
    return read_csv(Path(__file__).parent.parent / "examples" / "forms.csv")[0]


if __name__ == "__main__":
    main()
