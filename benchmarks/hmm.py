"""The hmm of examples/normalising on the test lines: its calibration, and the lines' overlap with its training text.

`make -C examples/normalising` makes the models, and compares them.
"""

import re
import sys
import time

import numpy as np
from common import ROOT, print_machine, read_csv, shared
from rapidfuzz.distance import Levenshtein

import ocrctl
from ocrctl.core.io.images import load_image
from ocrctl.evaluation.edits import matched, words
from ocrctl.plugins.recognizers import hmm
from ocrctl.plugins.recognizers.hmm.model import load_model

MODEL = ROOT / "examples" / "normalising" / "build" / "learned.npz"
RUN = 4  # a line is familiar if most of its runs of so many words are in the training labels
BANDS = 0, 0.1, 0.3, 0.5, 0.7, 0.9, 0.97, 1.01


def runs(text: str) -> set[tuple[str, ...]]:
    own = words(text)
    return {tuple(own[place : place + RUN]) for place in range(len(own) - RUN + 1)}


def word_error(pairs: list[tuple[str, str]]) -> str:
    edits = sum(Levenshtein.distance(words(read), words(truth)) for read, truth in pairs)
    return f"{edits / sum(len(words(truth)) for _, truth in pairs):.1%} word error on {len(pairs)} lines"


def print_overlap(readings: list[ocrctl.Reading], truths: list[str]) -> None:
    labels = [row["text"] for row in read_csv(shared("handwriting/lines/train.truth.csv"))]
    seen = runs(" ".join(labels))
    familiar = [2 * len(runs(truth) & seen) > len(runs(truth)) for truth in truths]
    consent = [bool(re.search("BAnQ|CC.?BY|consens|anonymis|de participation", truth, re.I)) for truth in truths]
    print(f"Lines that are also training labels: {sum(map(set(labels).__contains__, truths))}")
    print(f"Familiar lines that have a word of the consent formula: {sum(np.array(familiar) & consent)}")
    for title, wanted in ("all", (True, False)), ("familiar", (True,)), ("other", (False,)):
        rows = zip(readings, truths, familiar, strict=True)
        print(f"{title}: {word_error([(reading.text, truth) for reading, truth, own in rows if own in wanted])}")
    known = {token.strip().lower() for token in load_model(MODEL).bigram.tokens}
    lettered = [word for truth in truths for word in words(truth) if word.isalpha()]
    print(f"Words outside the vocabulary: {np.mean([word not in known for word in lettered]):.1%}")


def print_calibration(title: str, chances: list[float], right: list[bool]) -> None:
    print(f"\n{title}: confidence, count, mean confidence, exactly right")
    bands, table = np.digitize(chances, BANDS), np.array([chances, right])
    for band in np.unique(bands):
        promised, real = table[:, bands == band].mean(axis=1)
        print(f"  from {BANDS[band - 1]:.2f}  {(bands == band).sum():5}  {promised:6.1%}  {real:6.1%}")


def main() -> None:
    if not MODEL.exists():
        sys.exit("run 'make -C examples/normalising models' first")
    print_machine()
    folder, recognize = shared("handwriting/lines"), hmm.build(hmm.Options(model=MODEL))
    truths = [row["text"] for row in read_csv(folder / "test.truth.csv")]
    images = [load_image(folder / row["text"]) for row in read_csv(folder / "test.csv")]
    recognize(images[:1])
    wall, cpu = time.perf_counter(), time.process_time()
    readings = list(recognize(images))
    print(f"{len(images)} lines in {time.process_time() - cpu:.0f} CPU s, {time.perf_counter() - wall:.0f} s")
    print_overlap(readings, truths)
    tops = [[slot[0] for slot in (reading.alternatives or ())[::2]] for reading in readings]
    right = [matched([text for text, _ in own], truth.split()) for own, truth in zip(tops, truths, strict=True)]
    print_calibration("Words", [chance for own in tops for _, chance in own], [each for own in right for each in own])
    lines = [float(np.prod([chance for _, chance in own])) if own else 0.0 for own in tops]
    print_calibration("Lines", lines, [each.text == truth for each, truth in zip(readings, truths, strict=True)])


if __name__ == "__main__":
    main()
