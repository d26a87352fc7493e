"""Dates and totals from real receipts: Tesseract by itself, and as ocrctl's recognizer. `--train` takes that part."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import OCRCTL, is_right, print_machine, read_csv, run, shared

import ocrctl
from ocrctl.profile import plan_of

RECEIPTS, PART = shared("fields/receipts"), "train" if "--train" in sys.argv else "test"
FIELDS = "amount", "date"
TABLES = [RECEIPTS / f"{field}.{PART}.csv" for field in FIELDS]
TRUTH = [(field, row[field]) for field in FIELDS for row in read_csv(RECEIPTS / f"{field}.{PART}.truth.csv")]
number = plan_of(ocrctl.load_profile("forms")).corrector("amount").field.constraint.key


def rights(values: list[str]) -> list[bool]:
    return [
        number(value) == number(true) if field == "amount" else is_right(value, true)
        for value, (field, true) in zip(values, TRUTH, strict=True)
    ]


def report(label: str, values: list[str], own: list[str]) -> None:
    wrong, before = rights(values).count(False), rights(own).count(False)
    strictly = sum(value != true for value, (_, true) in zip(values, TRUTH, strict=True))
    harmed = sum(was and not now for was, now in zip(rights(own), rights(values), strict=True))
    print(f"{label:34}{wrong:6}{1 - wrong / before:9.1%}{harmed:8}{strictly:10}")


def plain(scratch: Path) -> list[str]:
    images = [RECEIPTS / row[field] for field, table in zip(FIELDS, TABLES, strict=True) for row in read_csv(table)]
    (listed := scratch / "images.txt").write_text("\n".join(map(str, images)))
    environment = os.environ | {"OMP_THREAD_LIMIT": "1"}
    ended = subprocess.run(["tesseract", listed, "-", "--psm", "7"], capture_output=True, env=environment, check=True)
    return [page.strip() for page in ended.stdout.decode().split("\f")][: len(images)]


def corrected(scratch: Path, views: int) -> list[dict[str, str]]:
    results = []
    for field, table in zip(FIELDS, TABLES, strict=True):
        setting, output = f"fields.{field}.recognizer={{use: tesseract, views: {views}}}", scratch / "results.jsonl"
        run([*OCRCTL, "correct", table, "--profile", "forms", "--set", setting, "--max-error", "5%", "-o", output])
        results += [json.loads(line)["fields"][field] for line in output.read_text().splitlines()]
    return results


def clocks() -> tuple[float, float]:
    return os.times().children_user + os.times().children_system, time.perf_counter()


def took(since: tuple[float, float]) -> str:
    return "{:.1f} s of CPU, {:.1f} s of wall time".format(*(b - a for a, b in zip(since, clocks(), strict=True)))


def main() -> None:
    print_machine()
    print(f"{f'{len(TRUTH)} fields':34} wrong  removed  harmed  strictly")
    with tempfile.TemporaryDirectory() as scratch:
        since, own = clocks(), plain(Path(scratch))
        report("tesseract --psm 7", own, own)
        print(f"  {took(since)}")
        for views in 1, 5:
            since, results = clocks(), corrected(Path(scratch), views)
            values = [each["value"] for each in results]
            report(f"views: {views}, as read", [each["read"] for each in results], own)
            report(f"views: {views}, with wfst", values, own)
            taken = [right for right, each in zip(rights(values), results, strict=True) if each["status"] == "accepted"]
            print(f"  {took(since)}; at --max-error 5%, {len(taken)} accepted and {taken.count(False)} of those wrong")


if __name__ == "__main__":
    main()
