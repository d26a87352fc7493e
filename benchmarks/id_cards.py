"""Dates and machine-readable zones of specimen identity documents, read from phone video (MIDV-500 and MIDV-2019).

    python benchmarks/id_cards.py [--split train|test] [--set KEY=VALUE]

Runs `ocrctl correct --profile forms --max-error 1%`, beside the reading itself and the reading with each O made a 0.
A value is right if it equals the truth in its letters and digits, and exact if it equals it in every character.
"""

import argparse
import csv
import json
import subprocess
import sys
import sysconfig
import time
from collections.abc import Sequence
from pathlib import Path

from ocrctl import fold

DATA = Path(__file__).resolve().parents[2] / "shared" / "data" / "fields" / "id-cards"
COMMAND = Path(sysconfig.get_path("scripts")) / "ocrctl"


def is_right(value: str, truth: str) -> bool:
    return [*filter(str.isalnum, fold(value))] == [*filter(str.isalnum, fold(truth))]


def correct(readings: Path, field: str, settings: Sequence[str]) -> dict[str, dict[str, str]]:
    """The result for each record's field."""
    command = [COMMAND, "correct", readings, "--profile", "forms", "--max-error", "1%", "--to", "jsonl"]
    run = subprocess.run([*command, *(f"--set={setting}" for setting in settings)], capture_output=True, check=False)
    if run.returncode:
        sys.exit(run.stderr.decode())
    return {record["id"]: record["fields"][field] for record in map(json.loads, run.stdout.splitlines())}


def report(field: str, split: str, settings: Sequence[str]) -> None:
    with (DATA / f"{field}.{split}.truth.csv").open(encoding="utf-8", newline="") as file:
        truths = {row["id"]: row[field] for row in csv.DictReader(file) if row[field]}
    start = time.perf_counter()
    results = correct(DATA / f"{field}.{split}.ocr.jsonl", field, settings)
    seconds = time.perf_counter() - start
    pairs = [(results[record], truth) for record, truth in truths.items()]

    print(f"\n{field}.{split}: {len(pairs):,} fields in {seconds:.1f} s\n{'':14}{'right':>8}{'exact':>8}")
    for method, values in {
        "as read": [(result["read"], truth) for result, truth in pairs],
        "swap O for 0": [(result["read"].replace("O", "0"), truth) for result, truth in pairs],
        "ocrctl": [(result["value"], truth) for result, truth in pairs],
    }.items():
        right = sum(is_right(value, truth) for value, truth in values)
        exact = sum(value == truth for value, truth in values)
        print(f"{method:14}{right / len(pairs):8.1%}{exact / len(pairs):8.1%}")
    accepted = [is_right(result["value"], truth) for result, truth in pairs if result["status"] == "accepted"]
    wrong = accepted.count(False)
    print(
        f"accepted: {len(accepted) / len(pairs):.1%}; wrong among those: {wrong / max(len(accepted), 1):.1%} ({wrong})"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--split", choices=["train", "test"], default="test", help="tune on train only")
    parser.add_argument("--field", choices=["date", "mrz"], help="one set alone")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="override a profile key")
    options = parser.parse_args()
    if not DATA.is_dir():
        sys.exit(f"The data set is not in {DATA}.")
    for field in [options.field] if options.field else ["date", "mrz"]:
        report(field, options.split, options.set)


if __name__ == "__main__":
    main()
