"""Make up a printed form, fill it in with ocrctl's simulated pen, and simulate scanning it.

This writes blank.png, scans/ and truth.csv, with the boxes of profile.yaml. No person wrote any of it.
"""

import csv
import gzip
import io
import random
from collections.abc import Callable
from functools import cache
from pathlib import Path

import cv2
import numpy as np
import yaml
from PIL import Image, ImageDraw, ImageFont

import ocrctl
from ocrctl.toolkit.vision import Pen

HERE = Path(__file__).parent
BOXES = yaml.safe_load((HERE / "profile.yaml").read_text("utf-8"))["fields"]
SIZE, DPI, FINE = (1275, 1650), 150, 2  # the blank, and how many times finer the paper is drawn
WORDS = {
    "title": "Library card application",
    "given_name": "Given name",
    "date_of_birth": "Date of birth",
    "surname": "Surname",
    "city": "City",
    "state": "State",
    "zip": "ZIP code",
    "phone": "Telephone",
    "amount": "Amount paid",
    "renewal": "Renewal",
    "newsletter": "Newsletter",
}
NOTES = {
    (100, 180, 20): "Write in capitals with a dark pen. Where a box has cells, put one letter in each.",
    (100, 250, 26): "1  About you",
    (100, 570, 26): "2  Where you live",
    (100, 890, 26): "3  Your card",
    (100, 1130, 17): "A card lasts for three years, and may be used at every branch. Tell us at once if it is lost.",
    (100, 1160, 17): "We keep these details only while the card is valid, and give them to nobody else.",
    (100, 1310, 18): "Signature",
    (100, 1560, 15): "A made-up form, for trying ocrctl",
}

Hand = Callable[[str], np.ndarray]
"""Gives a character as `Pen.glyph` does."""


def printed(words: dict[str, str] = WORDS) -> np.ndarray:
    """Draw the blank form."""
    paper = Image.new("L", (FINE * SIZE[0], FINE * SIZE[1]), 255)
    press = ImageDraw.Draw(paper)

    def text(left: int, top: int, size: int, content: str) -> None:
        press.text((FINE * left, FINE * top), content, 0, ImageFont.load_default(FINE * size))

    def line(*points: float) -> None:
        press.line([FINE * each for each in points], 0, 3)

    text(100, 100, 46, words["title"])
    for place, note in NOTES.items():
        text(*place, note)
    line(100, 1300, 700, 1300)
    for name, keys in BOXES.items():
        left, top, width, height = keys["box"]
        right, bottom = left + width, top + height
        text(*((right + 12, top + 4) if keys.get("type") == "tick" else (left, top - 28)), 19, words[name])
        line(left, bottom, right, bottom)
        if name != "phone":  # which is written on a line
            line(left, top, right, top)
            for wall in np.linspace(left, right, keys.get("comb", 1) + 1):
                line(wall, top, wall, bottom)
    return np.asarray(paper)


@cache
def _rows(name: str) -> list[dict[str, str]]:
    with gzip.open(Path(ocrctl.__file__).parent / "data" / "us" / f"{name}.csv.gz", "rt", encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if _fits(row.get("value") or row["city"])]


def _fits(text: str) -> bool:
    return len(text) <= 16 and text.isascii() and text.replace(" ", "").isalpha()


def made_up(rng: random.Random) -> dict[str, str]:
    """Generate the values of one form. Names and places are drawn from the shipped lists by their frequency."""

    def drawn(name: str, weight: str) -> dict[str, str]:
        return rng.choices(_rows(name), [float(row[weight]) for row in _rows(name)])[0]

    place = drawn("places", "weight")
    return {
        "given_name": drawn("given_names", "count")["value"].upper(),
        "date_of_birth": f"{rng.randint(1, 12):02}/{rng.randint(1, 28):02}/{rng.randint(1940, 2015)}",
        "surname": drawn("surnames", "count")["value"].upper(),
        "city": place["city"].upper(),
        "state": place["state"],
        "zip": place["zip"],
        "phone": f"{rng.randint(201, 989)}-555-01{rng.randrange(100):02}",
        "amount": f"{rng.randint(5, 250)}.{rng.randrange(100):02}",
        "renewal": rng.choice(["yes", "no"]),
        "newsletter": rng.choice(["yes", "no"]),
    }


def filled(paper: np.ndarray, values: dict[str, str], hand: Hand, rng: random.Random) -> tuple[np.ndarray, dict]:
    """Return the filled form, whose writing often touches the lines, and each field's writing alone, set as a word."""
    ink, alone = np.zeros(paper.shape, np.float32), {}
    scale, darkness = rng.uniform(1.5, 2.1), rng.uniform(0.6, 0.92)
    for name, value in values.items():
        left, top, width, height = (FINE * each for each in BOXES[name]["box"])
        if BOXES[name].get("type") == "tick":
            if value == "yes":
                _tick(ink, left, top, width, rng)
            continue
        glyphs = [np.zeros((64, 18), np.float32) if char == " " else hand(char) for char in value]
        cells, gaps = BOXES[name].get("comb"), [rng.randint(6, 16) for _ in glyphs]
        own = min(scale, (width - 30 - sum(gaps)) / max(sum(glyph.shape[1] for glyph in glyphs), 1))
        glyphs = [cv2.resize(glyph, None, fx=own, fy=own) for glyph in glyphs]
        across, baseline = left + rng.randint(4, 30), top + height - rng.randint(-4, 34)
        word = [np.zeros((round(64 * own), 30), np.float32)]
        for place, (glyph, gap) in enumerate(zip(glyphs, gaps, strict=True)):
            if cells:
                across = round(left + (place + 0.5) * width / cells - glyph.shape[1] / 2) + rng.randint(-10, 10)
            down = baseline - round(48 * own) + (shake := rng.randint(-4, 4))
            spot = ink[down : down + glyph.shape[0], across : across + glyph.shape[1]]
            np.maximum(spot, glyph, out=spot)
            across += glyph.shape[1] + gap
            word.append(np.pad(np.roll(glyph, shake, axis=0), ((0, 0), (0, gap))))
        alone[name] = (255 - 255 * darkness * np.hstack([*word, word[0]])).astype(np.uint8)
    return cv2.multiply(paper, 255 - cv2.convertScaleAbs(ink, alpha=255 * darkness), scale=1 / 255), alone


def _tick(ink: np.ndarray, left: int, top: int, side: int, rng: random.Random) -> None:
    cross, tick = [[(0.1, 0.1), (0.9, 0.9)], [(0.9, 0.1), (0.1, 0.9)]], [[(0.15, 0.5), (0.4, 0.85), (1.1, -0.1)]]
    for stroke in rng.choice([cross, tick]):
        points = [(left + side * rng.gauss(x, 0.07), top + side * rng.gauss(y, 0.07)) for x, y in stroke]
        cv2.polylines(ink, [np.array(points, np.int32)], False, 1.0, rng.randint(3, 6))


def scanned(paper: np.ndarray, rng: random.Random, dpi: float, turn: float, noise: float = 0, slant: float = 0):
    """Simulate a scan, turned by some degrees, or with `slant` a photo on a desk. Also return its homography."""
    scale = dpi / (DPI * FINE)
    small = cv2.GaussianBlur(cv2.resize(paper, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA), (0, 0), 0.6)
    height, width = small.shape
    corners = np.float32([(0, 0), (width, 0), (width, height), (0, height)])
    moved = corners + np.float32([[rng.uniform(-slant, slant) * width for _ in "xy"] for _ in corners])
    size = np.array([height, width] if round(turn / 90) % 2 else [width, height]) * (1 + 3 * slant)
    turning = cv2.getRotationMatrix2D((width / 2, height / 2), turn, 1)
    turning[:, 2] += (size - (width, height)) / 2 + [rng.uniform(-0.1, 0.1) * dpi for _ in "xy"]
    homography = np.vstack([turning, (0, 0, 1)]) @ cv2.getPerspectiveTransform(corners, moved)
    page = cv2.warpPerspective(small, homography, size.astype(int).tolist(), borderValue=90 if slant else 255)
    light = np.float32([[rng.uniform(0.55 if slant else 0.88, 0.97) for _ in "xy"] for _ in "xy"])
    page = page * cv2.resize(light, page.shape[::-1])
    if noise:
        page += noise * np.random.default_rng(rng.getrandbits(32)).standard_normal(page.shape, np.float32)
    return page.clip(0, 255).astype(np.uint8), homography @ np.diag([dpi / DPI, dpi / DPI, 1])


def jpeg(page: np.ndarray, quality: int) -> bytes:
    Image.fromarray(page).save(content := io.BytesIO(), "jpeg", quality=quality, optimize=True)
    return content.getvalue()


def main() -> None:
    rng, paper, folder, truth = random.Random(0), printed(), HERE / "scans", []
    folder.mkdir(exist_ok=True)
    Image.fromarray(paper).reduce(FINE).quantize(8).save(HERE / "blank.png", optimize=True)

    def form(name: str, *how: float, **options: float) -> np.ndarray:
        truth.append({"id": name, **(values := made_up(rng))})
        pen = Pen(np.random.default_rng(len(truth)), neat=True)
        return scanned(filled(paper, values, pen.glyph, rng)[0], rng, *how, **options)[0]

    for name, count in (("batch.pdf", 5), ("fax.tif", 4)):
        pages = [form(f"{name.split('.')[0]}#{page + 1}", 200, rng.uniform(-3, 3), 6) for page in range(count)]
        first, *rest = (Image.fromarray(page > 185) for page in pages)
        options = {"creationDate": None, "modDate": None} if name.endswith("pdf") else {"compression": "group4"}
        first.save(folder / name, save_all=True, append_images=rest, dpi=(200, 200), **options)
    (folder / "phone.jpg").write_bytes(jpeg(form("phone", 130, 8, 2, slant=0.07), 40))
    (folder / "sideways.jpg").write_bytes(jpeg(form("sideways", 150, 92, 2), 40))
    (folder / "upside-down.jpg").write_bytes(jpeg(form("upside-down", 150, 176, 2), 40))
    with (HERE / "truth.csv").open("w", encoding="utf-8", newline="") as file:
        table = csv.DictWriter(file, list(truth[0]), lineterminator="\n")
        table.writeheader()
        table.writerows(truth)


if __name__ == "__main__":
    main()
