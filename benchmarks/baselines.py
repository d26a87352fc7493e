"""Splitting five real pages into lines, and both baseline finders against the pages' ALTO baselines."""

import time
from pathlib import Path
from xml.etree import ElementTree

import cv2
import numpy as np
from common import print_machine, shared
from PIL import Image

from ocrctl.toolkit.vision import Line, find_lines, page_ink
from ocrctl.toolkit.vision._extrema import predict_reference_lines
from ocrctl.toolkit.vision._ink import INKED
from ocrctl.toolkit.vision._normalisation import denoise
from ocrctl.toolkit.vision._x_height import fit_reference_lines

FINDERS = {"rule": fit_reference_lines, "learned": predict_reference_lines}
MIN_OVERLAP = 0.75  # of either's ink, that a found line and a true one must share


def true_lines(path: Path) -> list[tuple[np.ndarray, np.ndarray]]:
    """Read the ground-truth baseline and outline of each line that has text."""

    def points(text: str) -> np.ndarray:
        return np.array(text.split(), float).reshape(-1, 2)

    return [
        (points(line.attrib["BASELINE"]), points(line.find(".//{*}Polygon").attrib["POINTS"]))
        for line in ElementTree.parse(path).iterfind(".//{*}TextLine")
        if any(word.get("CONTENT") for word in line.iterfind("{*}String"))
    ]


def on_page(line: Line, columns: np.ndarray, rows: np.ndarray, scale: float) -> np.ndarray:
    return (line.to_page @ [columns, rows, np.ones(len(rows))] + 0.5) * scale - 0.5


def matches(found: list[Line], outlines: list[np.ndarray], shape: tuple[int, int], scale: float) -> np.ndarray:
    """Match found lines to ground-truth lines, and return the pairs of indices."""
    owners = np.zeros(shape, np.uint8)
    for number, outline in enumerate(outlines, 1):
        cv2.fillPoly(owners, [outline.astype(np.int32)], number)
    both = np.zeros((len(found), len(outlines) + 1))
    for number, line in enumerate(found):
        xs, ys = on_page(line, *np.nonzero(line.ink.T > INKED), scale).astype(int)
        both[number] = np.bincount(owners[ys.clip(0, shape[0] - 1), xs.clip(0, shape[1] - 1)], minlength=both.shape[1])
    return np.argwhere(
        ((both > MIN_OVERLAP * both.sum(axis=1, keepdims=True)) & (both > MIN_OVERLAP * both.sum(axis=0)))[:, 1:]
    )


def misses(line: Line, name: str, baseline: np.ndarray, scale: float) -> np.ndarray:
    """Return how far the found baseline lies below the true one, at each column that has ink."""
    ink = denoise(line.ink)
    columns = np.flatnonzero(ink.max(axis=0) > INKED)
    xs, ys = on_page(line, columns, FINDERS[name](ink).base[columns] - 0.5, scale)
    return ys - np.interp(xs, *baseline[baseline[:, 0].argsort()].T)


def interval(values: np.ndarray) -> str:
    means = np.random.default_rng(0).choice(values, (2000, len(values))).mean(axis=1)
    return "{:.2f} ({:.2f} to {:.2f})".format(values.mean(), *np.quantile(means, [0.025, 0.975]))


def main() -> None:
    print_machine()
    errors = {name: [] for name in FINDERS}
    for path in sorted(shared("handwriting/pages").glob("*.jpg")):
        image, truth = np.array(Image.open(path).convert("L")), true_lines(path.with_suffix(".xml"))
        wall, cpu = time.perf_counter(), time.process_time()
        found = find_lines(ink := page_ink(image))
        spent = f"{time.process_time() - cpu:.2f} CPU s, {time.perf_counter() - wall:.2f} s"
        scale = len(image) / len(ink)
        pairs = matches(found, [outline for _, outline in truth], image.shape, scale)
        print(f"{path.stem}: {len(truth)} lines, {len(found)} found, {len(pairs)} one to one; {spent}")
        for name, own in errors.items():
            own += [misses(found[mine], name, truth[theirs][0], scale) for mine, theirs in pairs]
    print("\nPixels at 300 dpi, as the mean over lines, with 95% intervals:")
    offsets = {name: np.mean([each.mean() for each in own]) for name, own in errors.items()}
    print("lower than the ALTO baseline by: " + ", ".join(f"{name} {own:.2f}" for name, own in offsets.items()))
    for title, share in ("distance", 0), ("distance less that offset", 1):
        rule, network = (
            np.array([np.abs(each - share * offsets[name]).mean() for each in errors[name]]) for name in FINDERS
        )
        print(f"{title}: rule {interval(rule)}, learned {interval(network)}, difference {interval(network - rule)}")


if __name__ == "__main__":
    main()
