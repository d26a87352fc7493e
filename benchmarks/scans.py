"""Whole scanned forms: how well they align, what is lost against perfect crops, and the speed and memory of a run.

    python benchmarks/scans.py FOLDER [--split dev] [--forms N] [--photos] [--pages 2000]

The forms are synthetic: that of examples/scanned-forms, filled with one NIST writer's glyphs (hsf_4, or hsf_7 for
`dev`) and the simulated pen's punctuation. Each is turned by up to 5°, at 150 to 300 dpi, with noise and JPEG loss.
`--photos` turns them any way and adds perspective, a desk and shadow. A perfect crop is the same writing on white
paper, with no printed line, no comb and no scanner. The scans are kept in FOLDER, and made only if they are not there.
"""

import argparse
import json
import random
import resource
import sys
from collections import defaultdict
from pathlib import Path

import cv2
import numpy as np
from common import OCRCTL, ROOT, is_right, print_machine, read_csv, run, shared, write_csv

from ocrctl.toolkit.vision import Pen
from ocrctl.toolkit.vision._pen import HEIGHT, SIZE, TOP

EXAMPLE = ROOT / "examples" / "scanned-forms"
sys.path.append(str(EXAMPLE))
import render  # noqa: E402

SPLITS = {"test": "hsf_4", "dev": "hsf_7"}
WRITTEN = [name for name, keys in render.BOXES.items() if keys.get("type") != "tick"]
TICKS = [name for name in render.BOXES if name not in WRITTEN]


def writers(part: str) -> list[dict[str, list[np.ndarray]]]:
    own: dict[str, dict[str, list[np.ndarray]]] = defaultdict(lambda: defaultdict(list))
    with np.load(shared(f"handwriting/glyphs/{part}.npz")) as stored:
        for image, label, writer in zip(stored["images"], stored["labels"].tolist(), stored["writers"], strict=True):
            if not label.islower() and image.any():
                own[writer][label].append(image)
    return list(own.values())


def hand(everyone: list[dict[str, list[np.ndarray]]], rng: random.Random) -> render.Hand:
    """Choose one writer's glyphs, with another's for any character that the writer left out."""
    own, pen = rng.choice(everyone), Pen(np.random.default_rng(rng.getrandbits(32)))

    def glyph(char: str) -> np.ndarray:
        if not char.isalnum():
            return pen.glyph(char)
        writer = own
        while char not in writer:
            writer = rng.choice(everyone)
        ink = (image := rng.choice(writer[char])) / np.float32(image.max())
        left, top, width, height = cv2.boundingRect((ink > 0.2).astype(np.uint8))
        scale, ink = SIZE / max(width, height), np.pad(ink, 1)[top : top + height + 2, left : left + width + 2]
        ink = (1.6 * cv2.resize(ink, None, fx=scale, fy=scale, interpolation=cv2.INTER_CUBIC) - 0.3).clip(0, 1)
        ink, below = ink[: TOP + SIZE], max(HEIGHT - TOP - SIZE - round(scale), 0)
        return np.pad(ink[:, ink.any(axis=0)], ((HEIGHT - below - len(ink), below), (0, 0)))

    return glyph


def make(folder: Path, split: str, count: int, photos: bool) -> None:
    everyone, paper, truth, crops, homographies = writers(SPLITS[split]), render.printed(), [], [], {}
    for name in ("scans", "crops"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for name in (f"{number:04}" for number in range(count)):
        rng = random.Random(f"{split} {name}")
        values = render.made_up(rng)
        page, alone = render.filled(paper, values, hand(everyone, rng), rng)
        turn, slant = (90 * rng.randrange(4) + rng.uniform(-15, 15), 0.1) if photos else (rng.uniform(-5, 5), 0)
        scan, homography = render.scanned(page, rng, rng.uniform(150, 300), turn, rng.uniform(2, 12), slant)
        (folder / "scans" / f"{name}.jpg").write_bytes(render.jpeg(scan, rng.randint(30, 80)))
        for field, crop in alone.items():
            cv2.imwrite(str(folder / "crops" / f"{name}-{field}.png"), crop)
        truth.append([name, *values.values()])
        crops.append([name, *(f"crops/{name}-{field}.png" for field in WRITTEN)])
        homographies[name] = homography.tolist()
    (folder / "homographies.json").write_text(json.dumps(homographies))
    write_csv(folder / "crops.csv", ["id", *WRITTEN], crops)
    write_csv(folder / "truth.csv", ["id", *values], truth)


def correct(source: Path, output: Path, watch: bool = False) -> list[dict]:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    usage = run([*OCRCTL, "correct", source, "--profile", EXAMPLE, "--jobs", 2, "-o", output], watch)
    cpu = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    results = [json.loads(line) for line in output.read_text("utf-8").splitlines()]
    memory = f"; {usage.total:.0f} MB in all, {usage.largest:.0f} MB in the largest process" if watch else ""
    speed = f"{usage.seconds:.1f} s, {len(results) / usage.seconds:.1f} a second ({cpu:.1f} CPU s)"
    print(f"{source.name}: {len(results):,} forms in {speed}{memory}")
    return results


def is_same(field: str, value: str, truth: str) -> bool:
    return is_right(value, truth) and (field != "amount" or value.replace(",", ".")[-3:] == truth[-3:])


def miss(result: dict, homography: list[list[float]]) -> float:
    """Return the registration error: the largest displacement of any box's corner, in millimetres."""
    worst = 0.0
    for name, keys in render.BOXES.items():
        left, top, width, height = keys["box"]
        true = np.array([(0, 0), (width, 0), (width, height), (0, height)]) + np.array([left, top])
        found = cv2.perspectiveTransform(np.array([result["fields"][name]["corners"]]), np.linalg.inv(homography))
        worst = max(worst, np.linalg.norm(found[0] - true, axis=1).max() * 25.4 / render.DPI)
    return worst


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--split", choices=SPLITS, default="test")
    parser.add_argument("--forms", type=int, default=200)
    parser.add_argument("--photos", action="store_true")
    parser.add_argument("--pages", type=int, help="Measure memory alone: for the forms, and for so many links to them.")
    arguments = parser.parse_args()
    folder = arguments.folder / f"{arguments.split}-{arguments.forms}{'-photos' * arguments.photos}"
    if not (folder / "truth.csv").exists():
        make(folder, arguments.split, arguments.forms, arguments.photos)
    print_machine()
    run([*OCRCTL, "correct", folder / "scans" / "0000.jpg", "--profile", EXAMPLE])  # so that nothing is compiled later
    if arguments.pages:
        (links := folder / f"links-{arguments.pages}").mkdir(exist_ok=True)
        for number in range(arguments.pages):
            if not (link := links / f"{number:06}.jpg").exists():
                link.symlink_to(f"../scans/{number % arguments.forms:04}.jpg")
        for source in (folder / "scans", links):
            correct(source, folder / "memory.jsonl", watch=True)
        return

    truth, homographies = read_csv(folder / "truth.csv"), json.loads((folder / "homographies.json").read_text())
    runs = {name: correct(folder / name, folder / f"{name}.jsonl") for name in ("scans", "crops.csv")}
    misses = [miss(result, homographies[result["id"]]) for result in runs["scans"]]
    print(
        f"\n{sum(each < 0.5 for each in misses)} of {len(truth)} pages within 0.5 mm; the worst by {max(misses):.2f} mm"
    )

    def right(results: list[dict], fields: list[str], status: str | None = None) -> list[bool]:
        own = (
            (name, each["fields"][name], row[name]) for each, row in zip(results, truth, strict=True) for name in fields
        )
        return [is_same(name, field["value"], true) for name, field, true in own if status in (None, field["status"])]

    print(f"{'right':16}{'scans':>8}{'perfect':>9}")
    for label, fields in [*((name, [name]) for name in WRITTEN), ("written fields", WRITTEN)]:
        print(f"{label:16}" + " ".join(f"{np.mean(right(results, fields)):8.1%}" for results in runs.values()))
    accepted = [right(results, WRITTEN, "accepted") for results in runs.values()]
    print(f"{'accepted':16}" + " ".join(f"{len(own) / len(truth) / len(WRITTEN):8.1%}" for own in accepted))
    print(f"{'  of them wrong':16}" + " ".join(f"{1 - np.mean(own):8.1%}" for own in accepted))
    print(f"{'tick boxes':16}{np.mean(right(runs['scans'], TICKS)):8.1%}")


if __name__ == "__main__":
    main()
