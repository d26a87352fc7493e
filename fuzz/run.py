"""Fuzz one parser with atheris (pip install atheris): python fuzz/run.py TARGET [--seconds 60] [--replay FILE].

It goes on past a fault, and keeps the first input of each kind in build/fuzz/TARGET/. It exits with 1 if there was any.
"""

import argparse
import logging
import os
import resource
import signal
import sys
import tempfile
import traceback
import warnings
from pathlib import Path
from random import Random

import atheris

ROOT = Path(__file__).resolve().parent.parent
TIMEOUT = 4  # CPU seconds for one input
MEMORY = 4 << 30


class Hang(BaseException):
    """No `except Exception` may swallow this."""


def give_up(*_):
    raise Hang


def instrument():
    """Instrument ocrctl for coverage, except its numba kernels, whose bytecode must stay unchanged."""
    sources = {path: path.read_text("utf-8") for path in (ROOT / "ocrctl").rglob("*.py")}
    plain = [path for path, text in sources.items() if "@kernel" in text or "@inner" in text or "numba." in text]
    names = [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in plain]
    atheris.instrument_imports(include=["ocrctl"], exclude=names).__enter__()  # to the end, since ocrctl imports late


class Campaign:
    def __init__(self, target, folder, seconds):
        self.target, self.folder, self.end = target, folder, sum(os.times()[:4]) + seconds
        self.faults, self.runs, self.taken = set(), 0, 0

    def attempt(self, data):
        self.runs += 1
        signal.setitimer(signal.ITIMER_PROF, TIMEOUT)
        try:
            self.taken += self.target.attempt(data)
        except (Exception, Hang) as error:
            signal.setitimer(signal.ITIMER_PROF, 0)
            self.keep(error, data)
        signal.setitimer(signal.ITIMER_PROF, 0)
        if sum(os.times()[:4]) > self.end:
            print(f"{self.folder.name}: {self.runs:,} inputs, {self.taken:,} taken, {len(self.faults)} kinds of fault")
            sys.stdout.flush()
            os._exit(bool(self.faults))  # libFuzzer has no other way to stop by CPU time

    def keep(self, error, data):
        frames = traceback.extract_tb(error.__traceback__)
        last = [frame for frame in frames if "/ocrctl/" in frame.filename][-1:] or frames[-1:]
        kind = f"{type(error).__name__}-{Path(last[0].filename).stem}-{last[0].lineno}"
        if isinstance(error, AssertionError):
            kind += "-" + "".join(filter(str.isalnum, str(error)))[-40:]
        if kind not in self.faults:
            self.faults.add(kind)
            (self.folder / kind).write_bytes(data)
            print(f"{self.folder.name}/{kind}: {ascii(error)[:160]}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target")
    parser.add_argument("--seconds", type=float, default=60, help="of CPU time")
    parser.add_argument("--unguided", action="store_true", help="follow no coverage, and try more inputs instead")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--replay", type=lambda name: Path(name).read_bytes(), help="run one input, with a traceback")
    asked = parser.parse_args()

    sys.path.append(str(ROOT / "tests"))
    logging.disable()
    warnings.simplefilter("ignore")
    if asked.replay is None and not asked.unguided:
        instrument()
    from mutations import damaged, mutate
    from targets import TARGETS

    if asked.target not in TARGETS:
        parser.error(f"choose from: {', '.join(TARGETS)}")
    target, folder = TARGETS[asked.target], ROOT / "build" / "fuzz" / asked.target
    (corpus := folder / "corpus").mkdir(parents=True, exist_ok=True)
    os.chdir(tempfile.mkdtemp(prefix="work-", dir=folder))
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    if asked.replay is not None:
        sys.exit(print("taken" if target.attempt(asked.replay) else "refused"))

    seeds = list(target.seeds())
    for number, seed in enumerate(seeds):
        (corpus / f"seed-{number}").write_bytes(seed)
        target.attempt(seed)  # imports and compiling are not to count as a hang
    longest = 8 * max(map(len, seeds)) + 6000

    def mutator(data, most, seed):
        rng = Random(seed)
        data = rng.choice(seeds) if rng.random() < 0.2 else data
        return (atheris.Mutate(data, most) if rng.random() < 0.2 else mutate(data, rng))[:most]

    signal.signal(signal.SIGPROF, give_up)
    campaign, rng = Campaign(target, folder, asked.seconds), Random(asked.seed)
    while asked.unguided:
        campaign.attempt(damaged(seeds, rng))
    flags = [f"-max_len={longest}", "-len_control=0", "-mutate_depth=3", f"-seed={asked.seed}", "-verbosity=0"]
    arguments = [sys.argv[0], str(corpus), f"-artifact_prefix={folder}/", "-timeout=120", *flags]
    atheris.Setup(arguments, campaign.attempt, custom_mutator=mutator)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
