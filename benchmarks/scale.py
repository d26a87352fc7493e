"""Scaling: a million records beside a tenth of that, one core beside two, and a projection to 100 million forms."""

import argparse
import filecmp
import json
import os
import random
import string
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import cycle, islice
from pathlib import Path
from typing import NamedTuple

import psutil
from common import OCRCTL, ROOT, SURNAMES, damage, damaged_surnames, print_machine, read_csv, write_csv

GOAL = 100_000_000
EXAMPLE = ROOT / "examples" / "scanned-forms"
LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


class Cost(NamedTuple):
    seconds: float
    cpu: float
    """Seconds of the command and of the processes that it forked."""
    main: float
    """Those of the command's own process, which more workers do not shorten."""
    memory: float
    """The peak, over those processes, of their shares of resident memory (PSS), in MB."""
    disk: float
    """The state at its largest, and the output, in MB."""


class Projection(NamedTuple):
    """The projected cost of a number of records, in the units of `Cost`."""

    what: str
    records: int
    cpu: float
    main: float
    disk: float


def start(source: Path, output: Path, *options: object) -> subprocess.Popen[bytes]:
    command = [*OCRCTL, "correct", source, "--profile", "forms", "-o", output, *options]
    return subprocess.Popen(list(map(str, command)), stderr=subprocess.PIPE)


def measure(source: Path, output: Path, *options: object) -> Cost:
    started, memory, state = time.perf_counter(), 0.0, 0
    with start(source, output, *options) as process:
        parent, looked = psutil.Process(process.pid), started
        while not os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT | os.WNOHANG):  # its times stay readable
            time.sleep(0.02)
            with suppress(psutil.Error, OSError):
                if time.perf_counter() > looked + 0.5:  # a look costs some milliseconds
                    looked, family = time.perf_counter(), (parent, *parent.children())
                    memory = max(memory, sum(each.memory_full_info().pss for each in family))
                state = max(state, Path(f"{output}.resume").stat().st_size)
        seconds, times, messages = time.perf_counter() - started, parent.cpu_times(), process.communicate()[1]
    if process.returncode:
        sys.exit(messages.decode())
    return Cost(seconds, sum(times[:4]), sum(times[:2]), memory / 1e6, (state + output.stat().st_size) / 1e6)


def surnames(path: Path, readings: Sequence[str]) -> Path:
    return write_csv(path, ["id", "surname"], enumerate(readings, 1))


def forms(path: Path, count: int) -> Path:
    """Synthetic forms of eight fields, with one character in twenty damaged."""
    rng, digits = random.Random(2026), string.digits + "OlS"

    def drawn(name: str, weight: str) -> list[dict[str, str]]:
        rows = read_csv(SURNAMES.with_name(f"{name}.csv.gz"))
        return rng.choices(rows, [float(row[weight]) for row in rows], k=count)

    def form(given: dict[str, str], surname: dict[str, str], place: dict[str, str]) -> list[str]:
        date = f"{rng.randint(1, 12):02}/{rng.randint(1, 28):02}/{rng.randint(1940, 2005)}"
        amount, phone = f"{rng.uniform(1, 9999):,.2f}", f"{rng.randint(201, 989)}-555-{rng.randint(100, 199):04}"
        words = [damage(each.upper(), rng, 0.05) for each in (given["value"], surname["value"], place["city"])]
        return [
            *words,
            place["state"],
            *(damage(each, rng, 0.05, digits) for each in (place["zip"], date, amount, phone)),
        ]

    header = ["given_name", "surname", "city", "state", "zip", "date", "amount", "phone"]
    return write_csv(
        path, header, map(form, drawn("given_names", "count"), drawn("surnames", "count"), drawn("places", "weight"))
    )


def scans(folder: Path, count: int) -> Path:
    """Repeat the example's one-page scans. Each copy is recognized anew."""
    folder.mkdir()
    for number, path in enumerate(islice(cycle(sorted((EXAMPLE / "scans").glob("*.jpg"))), count)):
        (folder / f"{number}{path.suffix}").symlink_to(path)
    return folder


@contextmanager
def cluster(folder: Path) -> Iterator[str]:
    """Start a scheduler with two workers on loopback, and yield its address."""
    about, dask = folder / "scheduler.json", [sys.executable, "-m", "dask"]
    worker = ["worker", "--no-nanny", "--nthreads", "1", "--local-directory", folder]
    processes = [
        subprocess.Popen([*dask, *own, *LOOPBACK, "--scheduler-file", about], stderr=subprocess.DEVNULL)
        for own in (["scheduler", "--port", "0"], worker, worker)
    ]
    try:
        while not (about.exists() and about.read_text().endswith("}")):
            if processes[0].poll() is not None:
                sys.exit("The scheduler did not start. This needs ocrctl[cluster].")
            time.sleep(0.1)
        yield json.loads(about.read_text())["address"]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def shown(what: str, how: str, cost: Cost) -> Cost:
    print("| {} | {} | {:.1f} | {:.1f} | {:.1f} | {:.0f} | {:.1f} |".format(what, how, *cost))
    return cost


def cores_and_size(folder: Path, rows: int) -> tuple[Projection, str]:
    """Measure the cost of the largest run, and the gain from a second core."""
    readings, tenth = damaged_surnames(rows, seed=2026)[0], rows // 10
    first, second = folder / "first.csv", folder / "second.csv"
    source = surnames(folder / "surnames.csv", readings[:1])
    measure(source, first)  # fills the cache
    surnames(source, readings[:tenth])
    one = shown(f"{tenth:,} surnames", "`--jobs 1`", measure(source, first, "--jobs", 1))
    two = shown(f"{tenth:,} surnames", "`--jobs 2`", measure(source, second, "--jobs", 2))
    assert filecmp.cmp(first, second, shallow=False)
    started = time.perf_counter()
    for process in [start(source, output, "--jobs", 1) for output in (first, second)]:
        process.communicate()
    ceiling = 2 * one.seconds / (time.perf_counter() - started)
    whole = shown(f"{rows:,} surnames", "`--jobs 2`", measure(surnames(source, readings), first, "--jobs", 2))
    gain = f"Two cores are {one.seconds / two.seconds:.2f} times as fast as one. Two separate runs gain {ceiling:.2f}."
    return Projection("surnames", rows, whole.cpu, whole.main, whole.disk), gain


def local_and_cluster(what: str, count: int, lone: Path, many: Path, address: str, *options: object) -> Projection:
    """Measure a batch's cost beyond that of one record, on one core and as the client of a cluster."""
    first, second = many.with_name("first.csv"), many.with_name("second.csv")
    measure(lone, first, *options)  # fills the cache
    local, remote = (*options, "--jobs", 1), (*options, "--cluster", address)
    idle, idle_client = measure(lone, first, *local), measure(lone, second, *remote)
    here = shown(f"{count:,} {what}", "`--jobs 1`", measure(many, first, *local))
    there = shown(f"{count:,} {what}", "`--cluster`, the client", measure(many, second, *remote))
    assert filecmp.cmp(first, second, shallow=False)
    return Projection(what, count - 1, here.cpu - idle.cpu, max(there.main - idle_client.main, 0.01), here.disk)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000, help="surnames in the largest run")
    parser.add_argument("--forms", type=int, default=3_000)
    parser.add_argument("--scans", type=int, default=36)
    arguments = parser.parse_args()
    print_machine()
    print("| Records | Run | Seconds | CPU seconds | Of those, main process | MB of memory | MB of disk |")
    print("| --- " * 7 + "|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        largest, gain = cores_and_size(folder, arguments.rows)
        projections = [largest]
        with cluster(folder) as address:
            tables = forms(folder / "lone.csv", 1), forms(folder / "forms.csv", arguments.forms)
            projections.append(local_and_cluster("forms as text", arguments.forms, *tables, address))
            piles = scans(folder / "lone", 1), scans(folder / "scans", arguments.scans)
            projections.append(
                local_and_cluster("scanned forms", arguments.scans, *piles, address, "--profile", EXAMPLE)
            )
    print(f"\n{gain}\n")
    print(f"| {GOAL:,} of | Core hours | Hours of the main process | Workers that it can feed | GB of disk |")
    print("| --- " * 5 + "|")
    for what, count, cpu, own, disk in projections:
        hours, gigabytes = GOAL / count / 3600, disk * GOAL / count / 1e3
        print(f"| {what} | {cpu * hours:,.0f} | {own * hours:,.1f} | {cpu / own:.0f} | {gigabytes:,.0f} |")


if __name__ == "__main__":
    main()
