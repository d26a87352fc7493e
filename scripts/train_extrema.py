"""Makes the network that sorts a line's contour extrema, as the file named on the command line.

No person labelled anything. Lines are set in fonts, whose baseline and x-height are known, and warped until they look
written; each extremum is labelled by where in the font it came from. The fonts are in Debian's
fonts-{breip,comic-neue,dancingscript,dkg-handwriting,ecolier-court,kaushanscript,klee,kristi,leckerli-one,rufscript,
sjfonts,tlwg-purisa-ttf}.
"""

import sys
from functools import cache
from pathlib import Path

import cv2
import numpy as np
import torch
import wordfreq
from PIL import Image, ImageDraw, ImageFont

import ocrctl
from ocrctl.toolkit.vision import _extrema as extrema
from ocrctl.toolkit.vision._archives import pack
from ocrctl.toolkit.vision._components import pen_width
from ocrctl.toolkit.vision._training_loop import fit
from ocrctl.toolkit.vision._x_height import to_working_scale

FONTS = """Breip.ttf ComicNeue-Light.otf ComicNeue-LightItalic.otf DancingScript-Regular.otf DancingScript-Bold.otf
    Delphine.ttf dkg.ttf dkgIt.ttf Ecolier-court.ttf KaushanScript-Regular.otf KleeOne-Regular.ttf Kristi.ttf
    LeckerliOne-Regular.ttf Purisa.ttf Rufscript010.ttf SteveHand.ttf"""
WORDS = [word for language in ("fr", "en", "es") for word in wordfreq.top_n_list(language, 4000) if word.isalpha()]
LINES, HELD_OUT, STEPS, BATCH = 3000, 100, 5000, 256
X_HEIGHT, BASE, HEIGHT = 28, 100, 160  # pixels, as a line is set: the x-height, the baseline's row, and all rows


@cache
def font_of(name):
    """Load a font at the size that gives it the x-height X_HEIGHT."""
    font = ImageFont.truetype(name, 200)
    heights = [-font.getbbox(letter, anchor="ls")[1] for letter in "acemnouvwx"]
    return ImageFont.truetype(name, 200 * X_HEIGHT / np.median(heights))


@cache
def glyph_of(name, char):
    """Return a glyph's ink, from two x-heights left of its origin, and its advance. Small letters fit the x-height."""
    font, page = font_of(name), Image.new("L", (8 * X_HEIGHT, HEIGHT))
    ImageDraw.Draw(page).text((2 * X_HEIGHT, BASE), char, 255, font, "ls")
    ink = np.array(page, np.float32) / 255
    if char in "acemnouvwx":  # fonts that imitate a hand let them stray
        rows = np.flatnonzero(ink.max(axis=1) > 0.5)
        scale = X_HEIGHT / (np.ptp(rows) + 1)
        ink = cv2.warpAffine(ink, np.array([[1, 0, 0], [0, scale, BASE - scale * (rows[-1] + 1)]]), ink.shape[::-1])
    return ink, font.getlength(char)


def text_of(rng):
    words, capitals = [], rng.random() < 0.04
    for _ in range(rng.choice([1, 2, 4, 6, 6, 6])):
        word = WORDS[int(rng.integers(len(WORDS)))] if rng.random() < 0.8 else rng.choice(["de", "la", "et", "un"])
        forms = [word, word.title(), word.upper(), str(rng.integers(2100)), f"l'{word}", f"({word})", f"{word}-"]
        word = rng.choice(forms, p=[0.66, 0.15, 0.03, 0.08, 0.04, 0.02, 0.02]) + rng.choice([*",.", *[""] * 12])
        words.append(word.upper() if capitals else word)
    return " ".join(words)


def typeset(rng):
    """Set a line in one font or a mix of two, whose letters differ a little in size and may be joined."""
    names, text = rng.choice(FONTS.split(), 2), text_of(rng)
    names = names if rng.random() < 0.4 else names[:1]
    page, place = np.zeros((HEIGHT, (4 * len(text) + 12) * X_HEIGHT), np.float32), float(X_HEIGHT)
    joining, spacing = rng.choice([0, 0.5, 0.9]), rng.uniform(-0.1, 0.4) * X_HEIGHT
    for char, after in zip(text, text[1:] + " ", strict=True):
        ink, advance = glyph_of(names[ord(char) % len(names)], char)
        wide, tall = rng.lognormal(0, 0.1), rng.lognormal(0, 0.06)
        matrix = np.array([[wide, 0, 2 * X_HEIGHT * (1 - wide)], [0, tall, BASE * (1 - tall) + rng.normal(0, 1)]])
        spot = page[:, int(place) : int(place) + ink.shape[1]]
        np.maximum(spot, cv2.warpAffine(ink, matrix, ink.shape[::-1]), out=spot)
        place += min(advance * wide + spacing + (char == " ") * rng.uniform(0, 1.2) * X_HEIGHT, 4 * X_HEIGHT)
        if char.islower() and after.islower() and rng.random() < joining:
            turn, rise = place + 2 * X_HEIGHT - spacing / 2, np.linspace(-0.4, 1, 8)
            stroke = np.c_[
                turn + (rise - 0.6) * (0.5 * X_HEIGHT + spacing), BASE - 2 - rise**2 * rng.uniform(8, X_HEIGHT - 4)
            ]
            cv2.polylines(page, [stroke.astype(np.int32)], False, 1.0, 2)
    return page[:, X_HEIGHT : int(place) + 3 * X_HEIGHT]


def waves(shape, cell, rng):
    """Return smooth noise that varies over about `cell` pixels."""
    coarse = rng.normal(size=(int(shape[0] / cell[0]) + 2, int(shape[1] / cell[1]) + 2)).astype(np.float32)
    return cv2.resize(coarse, shape[::-1], interpolation=cv2.INTER_CUBIC)


def written(page, rng):
    """Warp a line to look handwritten. Also return each pixel's original height above the baseline, in x-heights."""
    shape = 128, int(page.shape[1] * (wide := rng.lognormal(0.15, 0.25)) * 0.8)
    ys, xs = np.indices(shape, np.float32)
    row, long, short = (1, shape[1]), (1, 14 * X_HEIGHT), (1, 3 * X_HEIGHT)
    base = 80 + rng.uniform(0, 4) * waves(row, long, rng) + rng.uniform(0, 2) * waves(row, short, rng)
    size = 0.8 * X_HEIGHT * np.exp(0.08 * waves(row, long, rng) + rng.uniform(0.03, 0.13) * waves(row, short, rng))
    up = (base - ys) / size + rng.uniform(0.02, 0.08) * waves(shape, (16, 16), rng)
    over, under = (rng.lognormal(0.2, 0.3) * np.exp(0.2 * waves(row, short, rng)) for _ in range(2))
    up = np.where(up > 1, 1 + (up - 1) / over, np.where(up < 0, up / under, up)).astype(np.float32)
    across = (xs + rng.normal(-0.05, 0.22) * (ys - 70) + 1.5 * waves(shape, (16, 16), rng)) / (0.8 * wide)
    ink = cv2.remap(page, across.astype(np.float32), BASE - X_HEIGHT * up, cv2.INTER_LINEAR)
    return inked(ink, base, rng), up


def inked(ink, base, rng):
    """Augment a line with another pen width, uneven pressure, and remnants of a ruled line."""
    if (change := rng.uniform(1.5, 4) - pen_width(ink)) > 0.7:
        ink = cv2.dilate(ink, np.ones((2, 2), np.uint8))
    elif change < -0.7:  # the middle of each stroke stays, however thin it is
        depth = cv2.distanceTransform((ink > 0.4).astype(np.uint8), cv2.DIST_L2, 3)
        ink = np.clip(depth - np.maximum(cv2.dilate(depth, np.ones((5, 5), np.uint8)) - 1.6, 0), 0, 1)
    ink = ink * np.clip(1 + rng.uniform(0, 0.3) * waves(ink.shape, (8, 8), rng), 0.3, 1.2)
    if rng.random() < 0.3:
        pressure = rng.uniform(0, 0.7) + 0.3 * waves((1, ink.shape[1]), (1, 12), rng)[0]
        rule = int(base.mean() + rng.uniform(-1, 7))
        ink[rule : rule + 2] = np.maximum(ink[rule : rule + 2], pressure)
    return np.clip(1.2 * cv2.GaussianBlur(ink, (0, 0), rng.uniform(0.4, 1)), 0, 1).astype(np.float32)


def labelled(seed):
    """Generate one line, and return the windows around its extrema with their labels."""
    rng = np.random.default_rng(seed)
    line, up = written(typeset(rng), rng)
    ink = to_working_scale(line)
    points = extrema.find_extrema(ink)
    up, top = cv2.resize(up, ink.shape[::-1])[points.rows, points.columns], points.is_top
    kinds = [top & (up > 1.25), top & (up > 0.75), ~top & (abs(up) < 0.22), ~top & (up < -0.3)]
    names = [extrema.ASCENDER, extrema.UPPER, extrema.BASE, extrema.DESCENDER]
    return extrema.fisheye_windows(ink, points).astype(np.float16), np.select(kinds, names, extrema.OTHER)


def gather(seeds):
    windows, kinds = zip(*map(labelled, seeds), strict=True)
    return torch.from_numpy(np.concatenate(windows)), torch.from_numpy(np.concatenate(kinds))


def main(output):
    torch.set_num_threads(1)
    torch.manual_seed(0)
    (windows, kinds), (unseen, truth) = gather(range(LINES)), gather(range(LINES, LINES + HELD_OUT))
    layers = [torch.nn.Linear(*sizes) for sizes in [(windows.shape[1], 96), (96, 48), (48, 5)]]
    network = torch.nn.Sequential(layers[0], torch.nn.ReLU(), layers[1], torch.nn.ReLU(), layers[2])

    def loss_at(step):
        batch = torch.randint(len(kinds), (BATCH,))
        return torch.nn.functional.cross_entropy(network(windows[batch].float()), kinds[batch])

    fit(network, loss_at, ocrctl.Lesson(samples=()), steps=STEPS, rate=0.004)
    right = (network(unseen.float()).argmax(dim=1) == truth).float().mean()
    print(
        f"{len(kinds):,} points. Of {len(truth):,} from other lines of the same kind, {right:.1%} are sorted rightly."
    )
    arrays = {f"weights{number}": layer.weight.T for number, layer in enumerate(layers)}
    arrays |= {f"biases{number}": layer.bias for number, layer in enumerate(layers)}
    halves = {name: array.detach().numpy().astype(np.float16) for name, array in arrays.items()}
    Path(output).write_bytes(pack(extrema.KIND, extrema.VERSION, halves))


if __name__ == "__main__":
    main(sys.argv[1])
