"""Rendered, degraded pages in one typeface: `multiscale`, trained on 16 lines, beside itself at full scale.

All images are synthetic. The text is that of real periodicals. With `--dev`, it takes the text and the seeds that the
recognizer was tuned on.
"""

import io
import resource
import string
import sys
import tempfile
import textwrap
import time
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from unittest.mock import patch

import cv2
import numpy as np
from common import print_machine
from PIL import Image, ImageDraw, ImageFont
from rapidfuzz.distance import Levenshtein
from text_sets import documents

import ocrctl
from ocrctl.plugins.recognizers import multiscale, tesseract
from ocrctl.plugins.recognizers.multiscale import reader

FONTS = {"typewriter": "LiberationMono-Regular.ttf", "serif": "LiberationSerif-Regular.ttf", "sans": "DejaVuSans.ttf"}
PAGES, LINES, COLUMNS, TRAINING_LINES = 4, 36, 68, 16
EM = 30  # pixels: 11 points at 200 dpi
SIGNS = set(string.ascii_letters + string.digits + " .,;:'\"!?()-&")


def scan(lines: Sequence[str], font: str, rng: np.random.Generator, em: float = EM) -> np.ndarray:
    """Print with an uneven ribbon, which breaks some letters and joins others; then turn, soil, shade and compress."""
    face, leading = ImageFont.truetype(font, 2 * em), round(2.6 * em)
    margin = round((4 if len(lines) > 1 else 1) * em)
    page = Image.new("L", (round(max(map(face.getlength, lines))) + 2 * margin, len(lines) * leading + 2 * margin))
    for number, line in enumerate(lines):
        ImageDraw.Draw(page).text((margin, margin + number * leading), line, 255, face)
    page = page.rotate(rng.uniform(-1, 1) * (2 if len(lines) > 1 else 0.3), Image.Resampling.BILINEAR, expand=True)
    ink = cv2.GaussianBlur(np.asarray(page.reduce(2), np.float32) / 255, (0, 0), 0.75 * em / EM)

    def noise(grain: float) -> np.ndarray:
        coarse = rng.standard_normal([int(side / grain) + 2 for side in ink.shape], np.float32)
        return cv2.resize(coarse, ink.shape[::-1], interpolation=cv2.INTER_CUBIC)

    parting = rng.uniform(0.36, 0.46) + 0.07 * noise(em) + 0.07 * noise(2)
    ink = np.clip((ink - parting.clip(0.15, None)) * 4 + 0.5, 0, 1)
    for column, row in rng.random((ink.size // 6000, 2)) * ink.shape[::-1]:
        cv2.circle(ink, (int(column), int(row)), int(rng.random() < 0.3), 1.0, -1)
    light = 215 + 12 * noise(20 * em)
    grey = light * (1 - 0.8 * cv2.GaussianBlur(ink, (0, 0), 0.6)) + 7 * rng.standard_normal(ink.shape, np.float32)
    Image.fromarray(grey.clip(0, 255).astype(np.uint8)).save(file := io.BytesIO(), "JPEG", quality=60)
    return np.asarray(Image.open(file))


def lines_of(name: str) -> list[str]:
    texts = (" ".join(word for word in each["truth"].split() if set(word) <= SIGNS) for each in documents(name))
    return [line for text in texts for line in textwrap.wrap(text, COLUMNS)]


def covering(lines: Sequence[str], count: int) -> list[str]:
    """Pick lines greedily, as a user would: each for the characters that those before it lack."""
    chosen, seen = [], Counter[str]()
    for _ in range(count):
        chosen.append(max(lines, key=lambda line: sum(0.2 ** seen[char] for char in set(line))))
        seen.update(set(chosen[-1]))
    return chosen


def write_training_lines(lines: Sequence[str], font: str, rng: np.random.Generator, folder: Path) -> Path:
    folder.mkdir()
    for number, line in enumerate(lines):
        Image.fromarray(scan([line], font, rng)).save(folder / f"{number:02}.png")
        (folder / f"{number:02}.gt.txt").write_text(line)
    return folder


def cpu() -> float:
    return time.process_time() + resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime


def measure(label: str, read: Callable[[np.ndarray], str], pages: Sequence[np.ndarray], truths: Sequence[str]) -> None:
    classifying = [0.0]

    def timed(*arguments: object) -> object:
        classifying[0] -= time.process_time()
        found = classify(*arguments)
        classifying[0] += time.process_time()
        return found

    classify = reader.classify
    read(pages[0][:300])
    with patch.object(reader, "classify", timed):
        started, wall = cpu(), time.perf_counter()
        texts = [read(page) for page in pages]
        spent, wall = cpu() - started, time.perf_counter() - wall
    letters, with_spaces = (
        1
        - sum(
            Levenshtein.distance(gap.join(a.split()), gap.join(b.split())) for a, b in zip(texts, truths, strict=True)
        )
        / sum(len(gap.join(truth.split())) for truth in truths)
        for gap in ("", " ")
    )
    times = "".join(f"{seconds / len(pages):9.3f}" for seconds in (classifying[0], spent, wall))
    print(f"  {label:26}{letters:8.2%}{with_spaces:9.2%}{times}", flush=True)


def main() -> None:
    print_machine()
    is_dev = "--dev" in sys.argv
    pool = lines_of("en-periodicals.train")
    lines = pool[1000:] if is_dev else lines_of("en-periodicals.test")
    starts = np.linspace(0, len(lines) - LINES, PAGES).astype(int)
    truths = ["\n".join(lines[start : start + LINES]) for start in starts]
    print(f"{sum(len(''.join(each.split())) for each in truths):,} letters in each typeface. Seconds are for a page.")
    print(f"{'':28} letters  +spaces classify      CPU     wall")
    for number, (name, font) in enumerate(FONTS.items()):
        print(name)
        rng = np.random.default_rng([number, is_dev])
        pages = [scan(truth.split("\n"), font, rng) for truth in truths]
        with tempfile.TemporaryDirectory() as scratch:
            data = write_training_lines(covering(pool[:1000], TRAINING_LINES), font, rng, Path(scratch, "lines"))
            for classifier in "fisher", "neighbours":
                model = Path(scratch, f"{classifier}.npz")
                ocrctl.train_model("multiscale", data, model, options={"classifier": classifier})
                for scales, label in (1, "full scale"), (3, "coarse to fine"):
                    read = multiscale.build(multiscale.Options(model=model, scales=scales))
                    measure(f"{classifier}, {label}", lambda page, read=read: read([page])[0].text, pages, truths)
            profile = ocrctl.load_profile(
                "text", {"fields.text.recognizer": {"use": "multiscale", "model": str(model)}}
            )
            measure("  and then context", lambda page, own=profile: own.correct("text", page).value, pages, truths)
        peer = tesseract.build(tesseract.Options())
        measure("tesseract", lambda page, read=peer: read([page])[0].text, pages, truths)


if __name__ == "__main__":
    main()
