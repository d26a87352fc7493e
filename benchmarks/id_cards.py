"""Dates and machine-readable zones of specimen identity documents, read from phone video (MIDV-500 and MIDV-2019).

    python benchmarks/id_cards.py [--split train|test] [--set KEY=VALUE]

Runs `ocrctl correct --profile forms --max-error 1%`, beside the reading itself and the reading with each O made a 0.
"top string" is the same profile without the recognizer's alternatives.
A value is right if it equals the truth in its letters and digits, and exact if it equals it in every character.
"""

import argparse
import json
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from common import OCRCTL, is_right, read_csv, shared


def correct(readings: Path, field: str, settings: Sequence[str]) -> dict[str, dict[str, str]]:
    """Run the command, and return the field's result for each record."""
    command = [*OCRCTL, "correct", readings, "--profile", "forms", "--max-error", "1%", "--to", "jsonl"]
    run = subprocess.run([*command, *(f"--set={setting}" for setting in settings)], capture_output=True, check=False)
    if run.returncode:
        sys.exit(run.stderr.decode())
    return {record["id"]: record["fields"][field] for record in map(json.loads, run.stdout.splitlines())}


def report(field: str, split: str, settings: Sequence[str]) -> None:
    data = shared("fields/id-cards")
    truths = {row["id"]: row[field] for row in read_csv(data / f"{field}.{split}.truth.csv") if row[field]}
    start = time.perf_counter()
    results = correct(data / f"{field}.{split}.ocr.jsonl", field, settings)
    seconds = time.perf_counter() - start
    top_only = [*settings, f"fields.{field}.hypotheses=best"]
    plain = correct(data / f"{field}.{split}.ocr.jsonl", field, top_only)
    pairs = [(results[record], truth) for record, truth in truths.items()]

    print(f"\n{field}.{split}: {len(pairs):,} fields in {seconds:.1f} s\n{'':14}{'right':>8}{'exact':>8}")
    for method, values in {
        "as read": [(result["read"], truth) for result, truth in pairs],
        "swap O for 0": [(result["read"].replace("O", "0"), truth) for result, truth in pairs],
        "top string": [(plain[record]["value"], truth) for record, truth in truths.items()],
        "ocrctl": [(result["value"], truth) for result, truth in pairs],
    }.items():
        right = sum(is_right(value, truth) for value, truth in values)
        exact = sum(value == truth for value, truth in values)
        print(f"{method:14}{right / len(pairs):8.1%}{exact / len(pairs):8.1%}")
    for method, own in (("top string", plain), ("ocrctl", results)):
        kept = [record for record in truths if own[record]["status"] == "accepted"]
        wrong = sum(not is_right(own[record]["value"], truths[record]) for record in kept)
        print(f"{method:14}{len(kept) / len(pairs):8.1%} accepted, {wrong / max(len(kept), 1):.1%} of them wrong")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--split", choices=["train", "test"], default="test", help="tune on train only")
    parser.add_argument("--field", choices=["date", "mrz"], help="one set alone")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="override a profile key")
    options = parser.parse_args()
    for field in [options.field] if options.field else ["date", "mrz"]:
        report(field, options.split, options.set)


if __name__ == "__main__":
    main()
