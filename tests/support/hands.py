"""Synthetic glyphs, from the pen that the package draws with."""

import numpy as np

from ocrctl import Sample
from ocrctl.toolkit.vision import Pen

LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ2345689"  # without I, O, 0, 1 and 7, which a lone glyph leaves in doubt


def crops(chars, seed=100):
    return [Pen(np.random.default_rng(seed + place), neat=True).glyph(char) for place, char in enumerate(chars)]


def image(crop):
    return (255 - 235 * np.pad(crop, 10)).astype(np.uint8)


def samples(chars):
    return [Sample(image(crop), char) for crop, char in zip(crops(chars, seed=0), chars, strict=True)]


def share_right(classifier, chars):
    scores = classifier(crops(chars))
    read = np.array(classifier.classes)[scores.probabilities.argmax(axis=1)]
    return np.mean((read == list(chars)) & ~scores.rejected & (scores.whole > 0.5))
