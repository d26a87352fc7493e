"""Fit the head of handwriting.onnx to the cached features.

    python scripts/handwriting_network/train.py CACHE OUTPUT [--steps N] [--without SOURCE ...]

An interrupted run goes on from its checkpoint, beside OUTPUT.
"""

import argparse
import unicodedata
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from rapidfuzz.distance import Levenshtein
from rapidfuzz.fuzz import partial_ratio

from ocrctl import Lesson, fold
from ocrctl.plugins.recognizers.auto.exporting import to_file
from ocrctl.plugins.recognizers.auto.layers import CLASSES, FEATURES, Head
from ocrctl.plugins.recognizers.auto.training import DROPOUT, Example, standardise, train
from ocrctl.toolkit.vision._ppocr import load_engine

PLAIN = str.maketrans("’‘“”", "''\"\"")


def examples(index: Path) -> Iterator[Example]:
    """The lines of one cached part, with their labels put right or, if that cannot be done, left out."""
    features = np.memmap(index.with_suffix(".f16"), np.float16, "r").reshape(-1, FEATURES)
    is_names, is_dev = index.name.startswith("names"), index.name.startswith("dev")
    with np.load(index) as part:
        columns = [part[key].tolist() for key in ("lengths", "labels", "read", "second")]
    for end, length, label, read, second in zip(np.cumsum(columns[0]), *columns, strict=True):
        label = unicodedata.normalize("NFC", label).translate(PLAIN)
        if not is_dev and (not set(label) <= set(CLASSES) or (is_names and _is_contradicted(label, read, second))):
            continue
        label = _in_written_case(label, read, index.name)
        yield Example(
            features[end - length : end], _with_accents(_with_accents(label, read), second) if is_names else label
        )


def _is_contradicted(label: str, read: str, second: str) -> bool:
    """Whether RapidOCR and `cnn` agree on another name, or both find hardly any of this one."""
    label, read, second = ("".join(filter(str.isalpha, fold(text))) for text in (label, read, second))
    if label in read or label == second:
        return False
    is_far = Levenshtein.normalized_distance(label, second) > 0.4 and partial_ratio(label, read) < 60
    return is_far or (len(second) > 2 and read.endswith(second))


def _in_written_case(label: str, read: str, part: str) -> str:
    """The names are labelled in capitals, and the lines as their source was printed, whatever the writer did."""
    if part.startswith("names") and sum(map(str.islower, read)) >= max(0.65 * len(label), 3):
        return label.title()
    if part.startswith(("lines", "streets")) and sum(map(str.isupper, read)) > max(0.7 * len(label), 4):
        return "".join(char if char == "ß" else char.upper() for char in label)
    return label


def _with_accents(label: str, read: str) -> str:
    """The names are labelled without accents, so a reader's are taken. On an I, only the diaeresis of LOÏC counts."""
    chars = list(label)
    for block in Levenshtein.opcodes(fold(label), fold(read)).as_matching_blocks():
        for place, seen in enumerate(read[block.b : block.b + block.size].lower(), block.a):
            if seen in "éèêëçôöüñá" or (seen == "ï" and label[place - 1 : place] in ("A", "O", "a", "o")):
                chars[place] = seen.upper() if label[place].isupper() else seen
    return "".join(chars)


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("cache", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("--steps", type=int, default=6000)
    parser.add_argument("--rate", type=float, default=0.004)
    parser.add_argument("--without", nargs="*", default=[], help="sources to leave out, for fit_fusion.py")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.manual_seed(0)
    parts = {index.stem: list(examples(index)) for index in sorted(arguments.cache.glob("*.npz"))}
    held_out = {name: some[::3] for name, some in parts.items() if name.startswith("dev")}
    used = {name: some for name, some in parts.items() if name.split(".")[0] not in ("dev", *arguments.without)}
    print({name: len(some) for name, some in used.items()}, flush=True)
    lines = [example for some in used.values() for example in some]
    head = Head(CLASSES, DROPOUT)
    standardise(head, lines)

    def progress(done: int, total: int, remark: str) -> None:
        if done % (total // 10) == 0 or done == total:
            print(f"{done}/{total} {remark}", flush=True)

    data = Lesson(samples=(), checkpoint=arguments.output.with_suffix(".checkpoint"), progress=progress)
    train(head, lines, held_out, data, steps=arguments.steps, rate=arguments.rate, batch_frames=2000)
    about = {"steps": arguments.steps, "lines": len(lines)}
    arguments.output.write_bytes(to_file(head, load_engine().digest, about))


if __name__ == "__main__":
    main()
