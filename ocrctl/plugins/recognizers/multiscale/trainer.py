"""`ocrctl model train multiscale`: learn a typeface from a few transcribed lines."""

import logging
import string
from collections.abc import Sequence
from functools import reduce
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field
from rapidfuzz.distance import Levenshtein

from ocrctl import InputError, ModelView, PluginOptions, Sample, Trainer, TrainingData
from ocrctl.plugins.recognizers.multiscale import UNTAUGHT
from ocrctl.plugins.recognizers.multiscale.fitting import draft_typeface, fit_typeface
from ocrctl.plugins.recognizers.multiscale.forced_alignment import SIDE, Transcribed, align
from ocrctl.plugins.recognizers.multiscale.grids import SIDES, pooled
from ocrctl.plugins.recognizers.multiscale.lines import ROWS, Line, find_lines, slant_of
from ocrctl.plugins.recognizers.multiscale.model import Glyphs, Typeface, load_typeface
from ocrctl.plugins.recognizers.multiscale.reader import Reader
from ocrctl.toolkit.vision import Ink
from ocrctl.toolkit.vision._contact_sheets import Tile, contact_sheet

LONGEST = 4_000  # letters in one image
SAME_SIZE = 0.15  # lines whose first guesses at their size differ by less are taken to be of one size
MISMATCHED = 0.25  # a transcript is not its image's if this share of its letters are unlike the others of their class
log = logging.getLogger("ocrctl")


class Options(PluginOptions):
    classifier: Literal["neighbours", "fisher"] | None = None
    """Nearest neighbours, or Fisher's linear classifier. By default the first, or that of the model built on."""
    seed: int = Field(0, ge=0)
    """The random seed for augmentation."""


def train(data: TrainingData, options: Options) -> bytes:
    start = load_typeface(data.start) if data.start else None
    fisher = options.classifier == "fisher" if options.classifier else bool(start and _is_fisher(start))
    if long := next((each for each in data.samples if len(each.label) > LONGEST), None):
        raise InputError(f"a transcript has {len(long.label):,} characters; the limit for one image is {LONGEST:,}")
    images, labels = [find_lines(each.image) for each in data.samples], [each.label for each in data.samples]
    data.progress(1, 3, f"found {sum(map(len, images)):,} lines")
    rng = np.random.default_rng(options.seed)
    slant = start.slant if start else slant_of([line for lines in images for line in lines])
    draft = start or draft_typeface(_cut(_guessed(images, slant), labels, None)[0], slant)
    reader = Reader(draft, len(SIDES))
    bands = [[line.band(*reader.fit(line), slant) for line in lines] for lines in images]
    glyphs, left_out = _cut(bands, labels, start)
    data.progress(2, 3, f"cut out {len(glyphs.labels):,} letters")
    for number in left_out:
        log.warning("Sample %d was left out: its transcript does not match the print in its image.", number + 1)
    typeface = fit_typeface(start.glyphs.plus(glyphs) if start else glyphs, slant, fisher, rng)
    data.progress(3, 3, _score(typeface, data.held_out) if data.held_out else "fitted")
    if missing := _missing(typeface.glyphs.classes):
        log.warning("No line has any of %s, so these cannot be read. Add lines that do.", missing)
    return typeface.to_bytes()


def _guessed(images: Sequence[Sequence[Line]], slant: float) -> list[list[Ink]]:
    usual = float(np.median([line.size for lines in images for line in lines] or [1]))
    return [
        [line.band(usual if abs(line.size / usual - 1) < SAME_SIZE else line.size, 0, slant) for line in lines]
        for lines in images
    ]


def _cut(bands: Sequence[Sequence[Ink]], labels: Sequence[str], start: Typeface | None) -> tuple[Glyphs, list[int]]:
    """Return the samples' segmented letters, and the indices of the samples that were left out."""
    samples = [Transcribed.of(*each) for each in zip(bands, labels, strict=True)]
    known = list(zip(start.glyphs.labels, start.glyphs.grids(SIDE), strict=True)) if start else []
    paths = enumerate(zip(samples, align(samples, known), strict=True))
    cut = {number: sample.glyphs(path) for number, (sample, path) in paths if path is not None}
    if cut:
        strays = _strays(reduce(Glyphs.plus, [*cut.values(), *([start.glyphs] if start else [])]))
        ends = np.cumsum([len(each.labels) for each in cut.values()])
        cut = {
            number: _without(glyphs, own)
            for (number, glyphs), own in zip(cut.items(), np.split(strays, ends), strict=False)
            if own.mean() < MISMATCHED or own.sum() <= 1
        }
    if not cut:
        raise InputError("no transcript matches the print in its image. Give lines of print, each with its exact text")
    return reduce(Glyphs.plus, cut.values()), sorted(set(range(len(samples))) - set(cut))


def _strays(glyphs: Glyphs) -> NDArray[np.bool_]:
    """Return a mask of the outliers of each class, such as missegmented or mislabelled letters."""
    grids, owners = glyphs.grids(SIDE), glyphs.owners
    middles = np.array([np.median(grids[owners == number], axis=0) for number in range(len(glyphs.classes))])
    distances = np.square(grids - middles[owners]).sum(axis=1)
    judged = np.bincount(owners)[owners] >= 3
    usual = float(np.median(distances[judged])) if judged.any() else 0
    limit = np.minimum(max(5 * usual, 15), 0.3 * np.square(middles[owners]).sum(axis=1) + 8)
    return np.asarray(judged & (distances > limit))


def _without(glyphs: Glyphs, strays: NDArray[np.bool_]) -> Glyphs:
    steps = np.where(np.roll(strays, 1), np.float32(0), glyphs.steps)
    labels = [label for label, is_stray in zip(glyphs.labels, strays, strict=True) if not is_stray]
    return Glyphs(labels, glyphs.ink[~strays], steps[~strays], glyphs.spaced[~strays])


def _score(typeface: Typeface, samples: Sequence[Sample]) -> str:
    read = Reader(typeface, len(SIDES))([each.image for each in samples])
    pairs = [
        ("".join(one.text.split()), "".join(other.label.split())) for one, other in zip(read, samples, strict=True)
    ]
    wrong = sum(Levenshtein.distance(*pair) for pair in pairs) / sum(len(truth) for _, truth in pairs)
    return f"{max(1 - wrong, 0):.2%} of the held-out letters are right"


def _missing(classes: Sequence[str]) -> str:
    """Return the characters that the typeface lacks from each set that it largely covers."""
    sets = string.ascii_lowercase, string.ascii_uppercase, string.digits
    lacks = ([char for char in each if char not in classes] for each in sets)
    return " ".join("".join(lack) for lack, each in zip(lacks, sets, strict=True) if 0 < len(lack) < len(each))


def _is_fisher(typeface: Typeface) -> bool:
    return bool(len(typeface.scales[-1].axes))


def show(path: Path | None) -> ModelView:
    if not path:
        raise InputError(UNTAUGHT)
    typeface = load_typeface(path)
    glyphs, owners, tiles = typeface.glyphs, typeface.glyphs.owners, []
    for number, name in enumerate(glyphs.classes):
        own = glyphs.ink[owners == number] / np.float32(255)
        views = [pooled(own.mean(axis=0), side).reshape(side, side).T * (side / ROWS) for side in SIDES]
        views = [np.kron(view, np.ones((ROWS // len(view),) * 2, np.float32)) for view in views]
        tiles.append(Tile(name, f"{len(own):,} seen", np.hstack([*views, own[0].reshape(ROWS, ROWS).T])))
    facts = {
        "classifier": "fisher" if _is_fisher(typeface) else "neighbours",
        "classes": "".join(glyphs.classes),
        "letters": f"{len(glyphs.labels):,}",
        "seen once": "".join(name for name in glyphs.classes if glyphs.labels.count(name) == 1) or "none",
        "missing": _missing(glyphs.classes) or "none",
    }
    for scale in typeface.scales[:-1]:
        facts[f"left by {scale.side}×{scale.side}"] = f"{scale.confusions.sum(axis=1).mean():.1f} classes on average"
    return ModelView(facts, contact_sheet("The mean of each class on each grid, and its first sample", tiles))


TRAINER = Trainer(teach=train, options=Options, suffix=".npz", show=show)
