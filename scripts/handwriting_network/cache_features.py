"""Run RapidOCR's model over the training set of handwriting.onnx, and cache its features.

    python scripts/handwriting_network/cache_features.py DATA CACHE [DRAFT]

It skips the parts that CACHE already holds. DRAFT is a first head, which aligns the lines for the pasted part.
"""

import sys
from collections.abc import Container, Iterable, Iterator
from itertools import islice
from pathlib import Path

import cv2
import numpy as np
from corpus import accented_names, parts, read_split, rng_of
from pasting import DATE, CutLine, Paster, cut_line
from values import Values

from ocrctl import Sample
from ocrctl.plugins.recognizers import cnn
from ocrctl.plugins.recognizers.auto.framing import frame_line
from ocrctl.plugins.recognizers.auto.layers import FEATURES
from ocrctl.plugins.recognizers.auto.network import HandwritingNetwork
from ocrctl.toolkit.vision._ppocr import load_engine

PASTED = 9000
WATCHED = {"names": 400, "streets-de": 500, "registers-fr": 400, "lines": 100}  # how much of each `dev` split


def cache(samples: Iterable[Sample], path: Path, accented: Container[str] | None = None) -> None:
    """Write the features end to end as float16, and beside them each line's length, label and readings.

    Given the `accented` names, `cnn` reads those too, and any label that RapidOCR did not find.
    """
    if path.with_name(f"{path.name}.npz").exists():
        return
    engine, fields = load_engine(), cnn.build(cnn.Options())
    lengths, labels, read, second = [], [], [], []
    with path.with_name(f"{path.name}.f16").open("wb") as file:
        for sample in samples:
            frames, features = engine(frame_line(sample.image))
            best = frames.argmax(axis=1)
            file.write(features.astype(np.float16).tobytes())
            lengths.append(len(features))
            labels.append(sample.label)
            read.append("".join(engine.classes[column] for column in best[np.diff(best, prepend=-1) != 0]))
            is_asked = accented is not None and (sample.label in accented or sample.label not in read[-1].upper())
            second.append(fields([sample.image])[0].text if is_asked else "")
    np.savez(path.with_name(f"{path.name}.npz"), lengths=lengths, labels=labels, read=read, second=second)
    print(f"{path.name}: {len(lengths):,} lines, {sum(lengths):,} frames", flush=True)


def cut_lines(data: Path, folder: Path, part: str, network: HandwritingNetwork) -> list[CutLine]:
    """The lines of a cached part that were not augmented, cut into characters."""
    features = np.memmap(folder / f"{part}.f16", np.float16, "r").reshape(-1, FEATURES)
    with np.load(folder / f"{part}.npz") as index:
        lengths = index["lengths"]
    lines = []
    for sample, end, length in zip(parts(data)[part](rng_of(part)), np.cumsum(lengths), lengths, strict=True):
        if sample.writer and len(sample.label) > 8 and (not part.startswith("reg") or DATE.search(sample.label)):
            frames = network.from_features(features[end - length : end].astype(np.float32))
            lines.append(cut_line(frame_line(sample.image), sample, frames, network.classes))
    return list(filter(None, lines))


def pasted(data: Path, folder: Path, draft: Path) -> Iterator[Sample]:
    network, rng = HandwritingNetwork(draft), rng_of("pasted.1")
    modern = [line for part in ("lines.1", "streets-de.1") for line in cut_lines(data, folder, part, network)]
    paster = Paster(Values(data), modern, cut_lines(data, folder, "registers-fr.1", network))
    for _ in range(PASTED):
        yield paster(rng)


def main(data: Path, folder: Path, draft: Path | None = None) -> None:
    cv2.setNumThreads(1)
    folder.mkdir(parents=True, exist_ok=True)
    for name, count in WATCHED.items():
        samples = list(
            read_split(data / "handwriting" / name / "dev.csv", "mended.truth" if name == "names" else "truth")
        )
        cache(islice(samples, 0, None, max(len(samples) // count, 1)), folder / f"dev.{name}")
    for name, make in parts(data).items():
        cache(make(rng_of(name)), folder / name, accented_names(data) if name.startswith("names") else None)
    if draft:
        cache(pasted(data, folder, draft), folder / "pasted.1")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
