"""Write synthetic OCR as lines of `{id, ocr, truth}`: random words, rendered, worn, and read by Tesseract.

Usage: python scripts/synthetic_ocr.py PAGES > synthetic.jsonl
"""

import io
import json
import random
import subprocess
import sys

import numpy as np
import wordfreq
from PIL import Image, ImageDraw, ImageFilter, ImageFont

LANGUAGES = [("en", "eng"), ("en", "eng"), ("fr", "fra")]
FONTS = ["Liberation Serif"] * 4 + ["DejaVu Serif Condensed", "DejaVu Serif", "Liberation Serif:bold"]
FONTS += ["Liberation Serif:italic", "Liberation Sans", "Liberation Mono"]
LINES, WORDS, SIZE = 20, 9, 32


def line(language: str, rng: random.Random) -> str:
    """Draw words at about their frequency in running text, but in no order that would help the engine."""
    listed = wordfreq.top_n_list(language, 20_000)
    words = []
    for _ in range(WORDS):
        word, roll = listed[int(len(listed) ** rng.random() ** 0.8) - 1], rng.random()
        word = str(rng.randrange(2000)) if roll < 0.02 else word.capitalize() if roll < 0.2 else word
        words.append(word + rng.choices(["", ",", ".", ";"], [86, 8, 5, 1])[0])
    return " ".join(words).upper() if rng.random() < 0.08 else " ".join(words)


def worn_page(lines: list[str], rng: random.Random) -> bytes:
    """Render a blurred, grainy and thresholded page, so that strokes break or run together."""
    file = subprocess.check_output(["fc-match", "-f", "%{file}", rng.choice(FONTS)], text=True)
    font = ImageFont.truetype(file, SIZE)
    page = Image.new("L", (int(max(map(font.getlength, lines))) + 40, 46 * len(lines) + 40), 255)
    for number, text in enumerate(lines):
        ImageDraw.Draw(page).text((20, 20 + 46 * number), text, font=font, fill=0)
    grey = np.asarray(page.filter(ImageFilter.GaussianBlur(rng.uniform(1.0, 1.6))), float)
    grain = np.random.default_rng(rng.getrandbits(32)).normal(size=(page.height // 3, page.width // 3))
    grain = np.asarray(Image.fromarray(grain.astype(np.float32)).resize(page.size, Image.Resampling.BICUBIC))
    paper = grey + grain * rng.uniform(16, 28) > rng.uniform(135, 185)
    Image.fromarray(paper).save(png := io.BytesIO(), "PNG")
    return png.getvalue()


for number in range(int(sys.argv[1])):
    rng = random.Random(number)
    language, model = LANGUAGES[number % len(LANGUAGES)]
    lines = [line(language, rng) for _ in range(LINES)]
    command = [
        "tesseract",
        "-",
        "-",
        "-l",
        model,
        "--psm",
        "6",
        "-c",
        "load_system_dawg=0",
        "-c",
        "tessedit_do_invert=0",
    ]
    read = subprocess.run(command, input=worn_page(lines, rng), capture_output=True, check=True).stdout.decode()
    print(json.dumps({"id": f"{language}-{number}", "ocr": read.strip(), "truth": "\n".join(lines)}), flush=True)
