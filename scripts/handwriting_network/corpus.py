"""The training set of the shipped handwriting network, in parts. Only sets that may be trained on are named here."""

import csv
import re
import zlib
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path

import numpy as np
from synthetic import Composer, augmented
from values import Values

from ocrctl import Sample, fold
from ocrctl.core.io.images import load_image

GLYPH_SHARE = 6  # one NIST writer in so many


def parts(data: Path) -> dict[str, Callable[[np.random.Generator], Iterator[Sample]]]:
    """Each part's name, and what makes its samples. What stands before a dot names the source."""

    def real(
        name: str, share: float, strength: float, rng: np.random.Generator, longest: int = 999
    ) -> Iterator[Sample]:
        for sample in read_split(data / "handwriting" / name / "train.csv"):
            if len(sample.label) <= longest:
                yield augmented(sample, rng, strength) if rng.random() < share else sample

    def synthetic(rng: np.random.Generator) -> Iterator[Sample]:
        return (_composer(data)(rng) for _ in range(5000))

    return {
        "synthetic.1": synthetic,
        "streets-de.1": partial(real, "streets-de", 0, 0),
        "names.1": partial(real, "names", 0.3, 0.7),
        "registers-fr.1": partial(real, "registers-fr", 0.1, 0.6),
        "lines.1": partial(real, "lines", 0.35, 0.7),
        "streets-de.2": partial(real, "streets-de", 1, 1.0),
        "synthetic.2": synthetic,
        "registers-fr.2": partial(real, "registers-fr", 1, 0.8, longest=18),
        "wills-fr.1": partial(real, "wills-fr", 0.2, 0.6),
        "registers-fr.3": partial(real, "registers-fr", 1, 1.1, longest=8),
    }


def accented_names(data: Path) -> set[str]:
    """The French given names that are often written with an accent, as their labels have them."""
    with (data / "lexicons" / "fr" / "given_names.csv").open(encoding="utf-8") as file:
        rows = list(csv.reader(file))[1:]
    return {fold(name).upper() for name, count in rows if not name.isascii() and int(count) >= 200}


def rng_of(part: str) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(part.encode()))


def read_split(table: Path, truth: str = "truth") -> Iterator[Sample]:
    with table.open(encoding="utf-8") as images, table.with_suffix(f".{truth}.csv").open(encoding="utf-8") as labels:
        known = dict(csv.reader(labels))
        for key, name in list(csv.reader(images))[1:]:
            if label := " ".join(known[key].split()):
                yield Sample(load_image(table.parent / name), label, key.rpartition("_")[0])


@cache
def _composer(data: Path) -> Composer:
    glyphs = []
    for number in (0, 1, 2, 3, 6):
        with np.load(data / "handwriting" / "glyphs" / f"hsf_{number}.npz") as arrays:
            writers = arrays["writers"]
            kept = np.isin(writers, np.unique(writers)[::GLYPH_SHARE])
            glyphs += map(Sample, 255 - arrays["images"][kept], arrays["labels"][kept].tolist(), writers[kept].tolist())
    registers = read_split(data / "handwriting" / "registers-fr" / "train.csv")
    return Composer(Values(data), glyphs, [each for each in registers if re.fullmatch(r"\d{1,3}", each.label)])
