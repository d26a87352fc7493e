"""Running text: the word errors that `context` removes, its damage, and its speed, beside the baselines.

    python benchmarks/text.py [accuracy] [speed] [--split test|train]

Every figure comes from a whole process that reads a folder of pages and writes another, on one core.
"""

import argparse
import resource
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from common import OCRCTL, print_machine, run
from text_sets import documents, trained, write_pages

from ocrctl.evaluation.edits import word_edits, words

SETS = {
    "en-newspapers": "en",
    "en-periodicals": "en",
    "fr-periodicals": "fr",
    "es-early-modern": "es",
    "fr-receipts": "fr",
}
SYMSPELL = [sys.executable, Path(__file__).with_name("text_symspell.py")]


def command(corrector: str, language: str, pages: Path, output: Path) -> list[object]:
    """`corrector` is symspellpy, a postprocessor, or the folder of a trained profile."""
    if corrector == "symspellpy":
        return [*SYMSPELL, language, pages, output]
    chosen = ["text", "--set", f"fields.text.postprocessors={corrector}"] if corrector.isalpha() else [corrector]
    return [*OCRCTL, "correct", pages, "-o", output, "--jobs", 1, "--set", f"language={language}", "--profile", *chosen]


def corrected(corrector: str, language: str, texts: Sequence[str]) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        pages, output = write_pages(texts, Path(name) / "pages"), Path(name) / "fixed"
        run(command(corrector, language, pages, output))
        return [path.read_bytes().decode() for path in sorted(output.iterdir())]


def word_error(texts: Sequence[str], truths: Sequence[str]) -> float:
    return sum(word_edits(*pair) for pair in zip(texts, truths, strict=True)) / sum(len(words(each)) for each in truths)


def accuracy(split: str, folder: Path) -> None:
    print("| Set | Corrector | Word error | Fewer errors | Damage |\n| --- | --- | --- | --- | --- |")
    for name, language in SETS.items():
        if split == "train" and language == "es":
            continue
        pages = documents(f"{name}.{split}")
        reads, truths = ([page[side] for page in pages] for side in ("ocr", "truth"))
        before = word_error(reads, truths)
        print(f"| {name} | as read | {before:.2%} | | |")
        correctors = {each: each for each in ("symspellpy", "norvig", "context")}
        if "overproof" in pages[0]:
            after = word_error([page["overproof"] for page in pages], truths)
            print(f"| | overProof | {after:.2%} | {1 - after / before:.1%} | |")
            for label, truth in (("without", False), ("with", True)) if split == "test" else ():
                trained(documents(f"{name}.train"), folder / label, truth)
                correctors[f"context, trained {label} truth"] = str(folder / label / "profile")
        for label, corrector in correctors.items():
            after, damage = (word_error(corrected(corrector, language, side), truths) for side in (reads, truths))
            print(f"| | {label} | {after:.2%} | {1 - after / before:.1%} | {damage:.2%} |", flush=True)


def speed(split: str, folder: Path) -> None:
    """Measure CPU time, including start-up, once the cache is warm."""
    english = [page["ocr"] for name in ("en-newspapers", "en-periodicals") for page in documents(f"{name}.{split}")]
    long = "\n\n".join(page["ocr"] for part in ("train", "test") for page in documents(f"en-periodicals.{part}"))
    inputs = {"the English pages": english, "a quarter of one long file": [long[: len(long) // 4]], "all of it": [long]}
    corrected("context", "en", ["Tbe cache is warm."])
    print("\n| Input | Words | Corrector | CPU seconds | Words a second | Peak MB |\n" + "| --- " * 6 + "|")
    for number, (name, texts) in enumerate(inputs.items()):
        pages, count = write_pages(texts, folder / f"pages{number}"), sum(len(words(text)) for text in texts)
        for corrector in "symspellpy", "context":
            before = children_seconds()
            usage = run(command(corrector, "en", pages, folder / f"{corrector}{number}"), watch=True)
            seconds = children_seconds() - before
            print(
                f"| {name} | {count:,} | {corrector} | {seconds:.1f} | {count / seconds:,.0f} | {usage.largest:.0f} |",
                flush=True,
            )


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


PARTS = {"accuracy": accuracy, "speed": speed}
parser = argparse.ArgumentParser()
parser.add_argument("parts", nargs="*", help=" or ".join(PARTS))
parser.add_argument("--split", choices=("test", "train"), default="test")
arguments = parser.parse_args()
print_machine()
for part in arguments.parts or PARTS:
    with tempfile.TemporaryDirectory() as temporary:
        PARTS[part](arguments.split, Path(temporary))
