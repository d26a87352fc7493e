"""Real handwritten name fields: accuracy beside three peers, the error target after training, speed and memory.

    python benchmarks/names.py [--split dev] [--pyctcdecode PYTHON]

PYTHON is the interpreter of an environment with pyctcdecode and kenlm, which need numpy 1.
"""

import argparse
import json
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from common import OCRCTL, is_right, print_machine, read_csv, run, shared
from symspellpy import SymSpell, Verbosity

import ocrctl
from ocrctl.profile import plan_of

NAMES = shared("handwriting/names")
CNN = "--set=defaults.recognizer=cnn"
LEXICON = f"fields.name.constraint={{use: lexicon, path: {NAMES / 'lexicon.csv'}}}"


def load(split: str) -> tuple[list[Path], list[str]]:
    truth = {row["id"]: row["name"] for row in read_csv(NAMES / f"{split}.truth.csv")}
    rows = read_csv(NAMES / f"{split}.csv")
    return [NAMES / row["name"] for row in rows], [truth[row["id"]] for row in rows]


def report(label: str, values: Sequence[str], truth: Sequence[str], seconds: float | None = None) -> None:
    pairs = [pair for pair in zip(values, truth, strict=True) if pair[1]]
    right, strict = np.mean([is_right(*pair) for pair in pairs]), np.mean([a == b for a, b in pairs])
    speed = f"{len(values) / seconds:6.0f} fields/s" if seconds else ""
    print(f"{label:42}{right:7.1%} right {strict:7.1%} strictly {speed}", flush=True)


def correct(split: str, scratch: Path, *options: object, watch: bool = False):
    output = scratch / "results.jsonl"
    usage = run([*OCRCTL, "correct", NAMES / f"{split}.csv", *options, "-o", output], watch)
    return [json.loads(line)["fields"]["name"] for line in output.read_text("utf-8").splitlines()], usage


def symspell(reads: Sequence[str]) -> list[str]:
    speller = SymSpell()
    for row in read_csv(NAMES / "lexicon.csv"):
        speller.create_dictionary_entry(row["value"], int(row["count"]))
    plain = (ocrctl.fold(read).upper() for read in reads)
    return [speller.lookup(read, Verbosity.TOP, include_unknown=True)[0].term for read in plain]


def tesseract(images: Sequence[Path], scratch: Path) -> list[str]:
    """Read each image as a block of French text. In Tesseract's favour, drop the captions and take its longest line."""
    (scratch / "images.txt").write_text("".join(f"{path}\n" for path in images))
    command = ["tesseract", scratch / "images.txt", "-", "--psm", "6", "-l", "fra"]
    pages = subprocess.check_output(command, stderr=subprocess.DEVNULL, env=os.environ | {"OMP_THREAD_LIMIT": "1"})
    values = []
    for page in pages.decode().upper().split("\f")[: len(images)]:
        lines = [line.rpartition("NOM")[2].strip(" :") for line in page.splitlines() if "NAISS" not in line]
        values.append(max(lines, key=lambda line: sum(map(str.isalpha, line)), default=""))
    return values


def pyctcdecode(python: str, split: str, scratch: Path) -> list[str]:
    """Decode the network's own frames, with accents merged as in the list. The decoder's weights are tuned on `dev`."""
    corrector = plan_of(ocrctl.load_profile("forms", {"defaults.recognizer": "cnn"})).corrector("name")
    for name in {"dev", split}:
        images, truth = load(name)
        readings = [corrector.read(image, Path()) for image in images]
        classes = [ocrctl.fold(char).upper() for char in next(each.classes for each in readings if each.classes)]
        labels = list(dict.fromkeys(classes))
        merging = np.array([[char == label for label in labels] for char in classes], float)
        frames = [np.eye(1, len(labels)) if each.ctc is None else each.ctc @ merging for each in readings]
        np.savez(scratch / f"{name}.npz", *frames, labels=labels, truth=truth)
    script = Path(__file__).with_name("names_pyctcdecode.py")
    return json.loads(subprocess.check_output([python, script, NAMES / "lexicon.csv", scratch, split]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--split", default="test")
    parser.add_argument("--pyctcdecode", metavar="PYTHON")
    arguments = parser.parse_args()
    split, (images, truth) = arguments.split, load(arguments.split)
    print_machine()
    with tempfile.TemporaryDirectory() as temporary:
        scratch, listed = Path(temporary), ["--profile", "forms", CNN, "--set", LEXICON]
        results, watched = correct(split, scratch, *listed, watch=True)  # this compiles the list too
        reads = [each["read"] for each in results]
        report("the network alone", reads, truth)
        results, usage = correct(split, scratch, *listed)
        report("ocrctl with lexicon.csv", [each["value"] for each in results], truth, usage.seconds)
        watched = correct(split, scratch, *listed, watch=True)[1]
        print(f"  memory: {watched.total:.0f} MB in all, {watched.largest:.0f} MB in the largest process")
        accepted("  untrained", correct(split, scratch, *listed, "--max-error", "3%")[0], truth)
        results = correct(split, scratch, "--profile", "forms", CNN)[0]
        report("ocrctl with its own, American lists", [each["value"] for each in results], truth)

        dev = [NAMES / "dev.csv", "--truth", NAMES / "dev.truth.csv"]
        run([*OCRCTL, "train", *dev, *listed, "-o", scratch / "trained"])
        results = correct(split, scratch, "--profile", scratch / "trained", "--max-error", "3%")[0]
        report("ocrctl with lexicon.csv, trained on dev", [each["value"] for each in results], truth)
        accepted("  trained", results, truth)

        report("the network, then symspellpy", symspell(reads), truth)
        if arguments.pyctcdecode:
            report("the network, then pyctcdecode", pyctcdecode(arguments.pyctcdecode, split, scratch), truth)
        if shutil.which("tesseract"):
            started = time.perf_counter()
            values = tesseract(images, scratch)
            report("Tesseract, on one core", values, truth, time.perf_counter() - started)
            report("Tesseract, then symspellpy", symspell(values), truth)


def accepted(label: str, results: Sequence[dict], truth: Sequence[str]) -> None:
    pairs = [(each, true) for each, true in zip(results, truth, strict=True) if true]
    right = [is_right(each["value"], true) for each, true in pairs if each["status"] == "accepted"]
    print(
        f"{label}, at --max-error 3%: {len(right) / len(pairs):.1%} accepted, {1 - np.mean(right):.1%} of those wrong"
    )


if __name__ == "__main__":
    main()
