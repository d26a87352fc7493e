"""What the benchmarks share: where the data is, synthetic damage, and timing a whole process."""

import csv
import gzip
import os
import platform
import random
import string
import subprocess
import sys
import time
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

ROOT = Path(__file__).resolve().parent.parent
SURNAMES = ROOT / "ocrctl" / "data" / "us" / "surnames.csv.gz"
OCRCTL = [sys.executable, "-m", "ocrctl"]


def shared(path: str) -> Path:
    """Return the path of a file in the public data sets, which are kept beside the project or in $OCRCTL_DATA."""
    found = Path(os.environ.get("OCRCTL_DATA", ROOT.parent / "shared" / "data")) / path
    if not found.exists():
        sys.exit(f"{found} is missing; docs/reference/benchmarks.md says where the data comes from")
    return found


def read_csv(path: Path) -> list[dict[str, str]]:
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Path:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])
    return path


def is_right(value: str, truth: str) -> bool:
    """Return whether the two are equal in their letters and digits, ignoring case and accents."""

    def bare(text: str) -> list[str]:
        return [char for char in unicodedata.normalize("NFD", text.casefold()) if char.isalnum()]

    return bare(value) == bare(truth)


def surname_counts() -> dict[str, int]:
    return {row["value"]: int(row["count"]) for row in read_csv(SURNAMES)}


def damage(value: str, rng: random.Random, rate: float = 0.12, letters: str = string.ascii_uppercase) -> str:
    """Corrupt characters at `rate`: 3/4 of the errors are substitutions, 1/8 deletions and 1/8 insertions."""
    pieces = []
    for char in value:
        roll = rng.random() / rate
        if roll < 0.75:
            pieces.append(rng.choice(letters.replace(char, "")))
        elif roll >= 0.875:
            pieces.append(char + rng.choice(letters) if roll < 1 else char)
    return "".join(pieces) or value


def damaged_surnames(count: int, seed: int, rate: float = 0.12) -> tuple[list[str], list[str]]:
    """Draw surnames by frequency, and return synthetic readings of them with the ground truth."""
    rng, counts = random.Random(seed), surname_counts()
    truth = rng.choices(list(counts), list(counts.values()), k=count)
    return [damage(name, rng, rate) for name in truth], truth


class Usage(NamedTuple):
    seconds: float
    largest: float
    """The peak resident megabytes of the largest process."""
    total: float
    """The peak, over all its processes, of their shares of resident memory (PSS)."""


def run(command: Sequence[object], watch: bool = False) -> Usage:
    """Run a command to its end. Watching its memory costs some time."""
    largest = total = 0.0
    started = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        while watch and process.poll() is None:
            with suppress(psutil.Error):
                parent = psutil.Process(process.pid)
                usage = [each.memory_full_info() for each in (parent, *parent.children(recursive=True))]
                largest = max(largest, *(each.rss / 1e6 for each in usage))
                total = max(total, sum(getattr(each, "pss", each.rss) for each in usage) / 1e6)
            time.sleep(0.1)
        messages = process.communicate()[1]
    if process.returncode:
        sys.exit(messages.decode())
    return Usage(time.perf_counter() - started, largest, total)


def print_machine() -> None:
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
