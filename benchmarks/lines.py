"""`handwriting` with `cnn` on the cursive `test` lines and on the five whole pages, beside Tesseract.

    python benchmarks/lines.py [lines] [ngrams] [tesseract] [pages]

With no argument it runs all four parts. `lines` has the errors, the confidences and the speed.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Sequence
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
from common import OCRCTL, print_machine, read_csv, run, shared
from lxml import etree

import ocrctl
from ocrctl.core.pipeline.gate import batch_threshold
from ocrctl.evaluation.edits import character_edits, word_edits, words
from ocrctl.evaluation.statistics import bootstrap
from ocrctl.plugins.postprocessors.context.lines.confidence import SHIPPED
from ocrctl.plugins.postprocessors.context.lines.reviser import LineReviser
from ocrctl.profile import plan_of

LINES = shared("handwriting/lines")
TRUTH = {row["id"]: row["text"] for row in read_csv(LINES / "test.truth.csv")}
CNN = {"fields.text.recognizer": {"use": "cnn", "reads": "lines"}}
SHARED_RUN = 3  # words. The sheets copy Wikipedia's openings, whose phrases recur from one article to the next.
NOTICE = 2  # printed lines at the top of each page, which its transcription leaves out


def sheet_of(line: str) -> str:
    return line.rpartition("_")[0]


def score(name: str, texts: dict[str, str], truths: dict[str, str] = TRUTH) -> int:
    """Print the error rates, with 95% intervals resampled by sheet, and return the word errors."""
    sheets: dict[str, np.ndarray] = {}
    for key, text in texts.items():
        truth = truths[key]
        counts = np.array([character_edits(text, truth), len(truth), word_edits(text, truth), len(words(truth))])
        sheets[sheet_of(key)] = sheets.get(sheet_of(key), 0) + counts
    table, rates = np.array(list(sheets.values())).T, []
    for errors, totals in (table[:2], table[2:]):
        spread = bootstrap(errors, totals) if len(sheets) > 10 else None
        rates.append(
            f"{errors.sum() / totals.sum():6.1%}" + (f" ({spread.low:.1%}–{spread.high:.1%})" if spread else "")
        )
    print(f"{name:<44} characters {rates[0]}   words {rates[1]}", flush=True)
    return int(table[2].sum())


def score_correction(name: str, read: dict[str, str], values: dict[str, str], truths: dict[str, str] = TRUTH) -> None:
    before, after = score(f"{name}, as read", read, truths), score(f"{name}, corrected", values, truths)
    print(f"Correction removes {1 - after / before:.1%} of the word errors.\n")


def children_seconds() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def corrected(source: Path, count: int, what: str) -> dict[str, dict[str, Any]]:
    """Run the whole command and return its results. It is timed once its cache is warm."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "results.jsonl")
        options = ["--profile", "handwriting", "--set=fields.text.recognizer.reads=lines", "--jobs", 2, "-o", output]
        run([*OCRCTL, "correct", LINES / "images" / f"{next(iter(TRUTH))}.png", *options])
        before = children_seconds()
        seconds = run([*OCRCTL, "correct", source, *options]).seconds
        used = children_seconds() - before
        print(f"{count} {what} in {seconds:.1f} s, {count / seconds:.1f} a second; {used:.1f} s of CPU.")
        return {own["id"]: own["fields"]["text"] for own in map(json.loads, output.read_text("utf-8").splitlines())}


def runs_in(text: str) -> set[tuple[str, ...]]:
    return set(zip(*(words(text)[first:] for first in range(SHARED_RUN)), strict=False))


def lines() -> None:
    results = corrected(LINES / "test.csv", len(TRUTH), "lines")
    read, values = ({key: own[part] for key, own in results.items()} for part in ("read", "value"))
    score_correction("All lines", read, values)
    seen = set().union(*(runs_in(row["text"]) for row in read_csv(LINES / "train.truth.csv")))
    fresh = [key for key, truth in TRUTH.items() if not runs_in(truth) & seen]
    name = f"{len(fresh)} with no {SHARED_RUN} words of train"
    score_correction(name, {key: read[key] for key in fresh}, {key: values[key] for key in fresh})
    right = [not word_edits(values[key], TRUTH[key]) for key in results]
    calibration(np.array([own["confidence"] for own in results.values()]), np.array(right))
    print("The surest lines that differ from their transcriptions:")
    for key in sorted(compress(results, np.logical_not(right)), key=lambda key: -results[key]["confidence"])[:5]:
        print(f"{results[key]['confidence']:.3f} {key}: {values[key]}  |  {TRUTH[key]}")
    print()


def calibration(confidences: np.ndarray, right: np.ndarray) -> None:
    bins, gap = np.digitize(confidences, [0.05, 0.2, 0.4, 0.6, 0.8]), 0.0
    print("lines  mean confidence  every word right")
    for own in (bins == number for number in np.unique(bins)):
        print(f"{own.sum():5}  {confidences[own].mean():15.1%}  {right[own].mean():16.1%}")
        gap += abs(confidences[own].sum() - right[own].sum()) / len(right)
    print(f"{right.mean():.1%} of the lines are right. The expected calibration error is {gap:.3f}.")
    for target in (0.01, 0.05, 0.1, 0.2):
        taken = confidences >= batch_threshold(Counter(confidences.tolist()), target)
        print(f"--max-error {target:.0%} accepts {taken.sum()} lines, of which {(taken & ~right).sum()} are wrong.")
    print()


def ngrams() -> None:
    """Measure the word list alone, without the n-grams that were counted on the `train` transcriptions."""
    corrector = plan_of(ocrctl.load_profile("handwriting", CNN)).corrector("text")
    reviser = LineReviser(corrector.field, "fr", [], 9, SHIPPED)
    read, values = {}, {}
    for key in TRUTH:
        passage = corrector.passage(f"images/{key}.png", LINES)
        read[key], values[key] = passage.text, ocrctl.apply_changes(passage.text, reviser.revise(passage))
    score_correction("No n-grams from train", read, values)


def tesseract_reads(images: Sequence[Path], layout: int) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        (names := Path(folder, "images.txt")).write_text("".join(f"{image}\n" for image in images))
        command = ["tesseract", str(names), "-", "-l", "fra", "--psm", str(layout)]
        done = subprocess.run(command, capture_output=True, check=True, env=os.environ | {"OMP_THREAD_LIMIT": "1"})
    return [text.strip() for text in done.stdout.decode().split("\f")[: len(images)]]


def tesseract() -> None:
    before = children_seconds()
    texts = tesseract_reads([LINES / "images" / f"{key}.png" for key in TRUTH], 7)
    score("Tesseract, fra, --psm 7", dict(zip(TRUTH, texts, strict=True)))
    print(f"{children_seconds() - before:.1f} s of CPU.\n")


def pages() -> None:
    folder = shared("handwriting/pages")
    results, truths = corrected(folder, len(list(folder.glob("*.jpg"))), "pages"), {}
    for key, result in results.items():
        rows = etree.parse(folder / f"{key}.xml").iter("{*}TextLine")
        truths[key] = "\n".join(" ".join(each.get("CONTENT") for each in row.iter("{*}String")) for row in rows)
        print(f"{key}: {len(result['changes']) - NOTICE} lines found, of {len(truths[key].splitlines())}")
    read, values = (
        {key: own[part].split("\n", NOTICE)[-1] for key, own in results.items()} for part in ("read", "value")
    )
    score_correction("Whole pages", read, values, truths)
    profile = ocrctl.load_profile("handwriting", CNN)
    cut = {key: profile.correct("text", LINES / "images" / f"{key}.png") for key in TRUTH if sheet_of(key) in truths}
    score("The data set's own crops of them, corrected", {key: own.value for key, own in cut.items()})


if __name__ == "__main__":
    parts = {part.__name__: part for part in (lines, ngrams, tesseract, pages)}
    print_machine()
    for name in sys.argv[1:] or parts:
        parts[name]()
