"""Fit a typeface's classifiers, their confusion sets and its spacing from segmented letters."""

import warnings
from dataclasses import replace

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.cluster.vq import kmeans2

from ocrctl.plugins.recognizers.multiscale.grids import SIDES
from ocrctl.plugins.recognizers.multiscale.lines import BASELINE, ROWS, TALL
from ocrctl.plugins.recognizers.multiscale.model import Glyphs, Scale, Spacing, Typeface
from ocrctl.toolkit.vision import Ink

VARIANTS, TRIALS = 160, 60  # of each class: to fit, and to find the confusions
PROTOTYPES = {6: 4, 12: 8, 24: 32}
AXES = {6: 6, 12: 16, 24: 32}
NEAR_MISS = {6: 4.0, 12: 8.0}  # a class that is this far behind counts as confused too, so that it stays an alternative


def fit_typeface(glyphs: Glyphs, slant: float, fisher: bool, rng: Generator) -> Typeface:
    owners, fitted, tried = glyphs.owners, [], []
    for number in range(len(glyphs.classes)):
        own = (glyphs.ink[owners == number] / np.float32(255)).reshape(-1, ROWS, ROWS)
        fitted.append(_augment(own, VARIANTS, 1.0, rng))
        tried.append(_augment(own, TRIALS, 1.5, rng))
    scales = []
    for side in SIDES:
        grids, trials = (_coarser(np.array(each), side) for each in (fitted, tried))
        scale = _fisher(grids, side) if fisher else _neighbours(grids, side)
        scales.append(_with_confusions(scale, trials) if side in NEAR_MISS else scale)
    return Typeface(glyphs, scales, _spacing(glyphs), slant)


def draft_typeface(glyphs: Glyphs, slant: float) -> Typeface:
    """Return a rough model, the class means on the middle grid, which is enough to estimate a line's size."""
    grids, owners = glyphs.grids(SIDES[1]), glyphs.owners
    means = np.array([grids[owners == number].mean(axis=0) for number in range(len(glyphs.classes))])
    scale = Scale(SIDES[1], means[:, None], np.zeros((0, means.shape[1]), np.float32), _unconfused(means))
    return Typeface(glyphs, [scale], _spacing(glyphs), slant)


def _coarser(grids: Ink, side: int) -> Ink:
    cell = SIDES[-1] // side
    cells = grids.reshape(-1, cell, SIDES[-1]).sum(axis=1).reshape(-1, cell) @ np.full(cell, 1 / cell, np.float32)
    return np.asarray(cells.reshape(*grids.shape[:2], -1))


def _augment(glyphs: Ink, count: int, strength: float, rng: Generator) -> Ink:
    """Augment glyphs on the finest grid: blend pairs of samples, with jitter in size, height, sharpness and weight."""
    augmented = np.empty((count, SIDES[-1], SIDES[-1]), np.float32)
    places = np.arange(ROWS) + 0.5
    for grid in augmented:
        first, second = glyphs[rng.integers(len(glyphs), size=2)]
        glyph = cv2.GaussianBlur(0.7 * first + 0.3 * second, (0, 0), rng.uniform(0.3, 0.3 + strength))
        middle, gain = 0.5 + rng.uniform(-0.17, 0.17) * strength, rng.uniform(1, 2.2)
        bent = np.clip((glyph - middle) * gain + 0.5, 0, 1) * np.minimum(glyph * 6, 1)
        glyph = bent if bent.sum() > 0.4 * glyph.sum() else glyph
        centre = float(glyph.sum(axis=1) @ places) / max(float(glyph.sum()), 1e-6)
        size, (lift, shift) = 1 + rng.normal(0, 0.02 * strength), rng.normal(0, [0.6 * strength, 0.35 * strength])
        moving = np.array([[size, 0, BASELINE * (1 - size) + lift], [0, size, ROWS / 2 - size * centre + shift]])
        grid[:] = cv2.resize(cv2.warpAffine(glyph, moving, (ROWS, ROWS)), grid.shape, interpolation=cv2.INTER_AREA)
    return augmented.reshape(count, -1) * (ROWS // SIDES[-1])


def _unconfused(grids: Ink) -> NDArray[np.bool_]:
    return np.eye(len(grids), dtype=bool)


def _neighbours(grids: Ink, side: int) -> Scale:
    """Fit a nearest-prototype classifier, with the augmented glyphs clustered by k-means."""
    count = PROTOTYPES[side]
    with warnings.catch_warnings(action="ignore"):  # a prototype that no sample is nearest to stays as it is
        prototypes = [kmeans2(own, own[:count], 4, minit="matrix")[0] for own in grids]
    return Scale(side, np.array(prototypes), np.zeros((0, side * side), np.float32), _unconfused(grids))


def _fisher(grids: Ink, side: int) -> Scale:
    means = grids.mean(axis=1)
    strays = (grids - means[:, None]).reshape(-1, side * side)
    spreads, axes = np.linalg.eigh(strays.T @ strays)
    count = AXES[side]
    lost = 1 - np.sqrt(max(spreads[-count - 1], 1e-9) / spreads[-count:].clip(min=1e-9))
    scale = Scale(side, means[:, None], (axes[:, -count:] * np.sqrt(lost)).T.astype(np.float32), _unconfused(grids))
    return replace(scale, prototypes=scale.shrunk(means)[:, None])


def _with_confusions(scale: Scale, trials: Ink) -> Scale:
    """Add each answer's confusion set: the true classes that received it, among held-out augmented glyphs."""
    confusions = scale.confusions.copy()
    for number, own in enumerate(trials):
        distances = scale.distances(scale.shrunk(own))
        confusions[(distances <= distances.min(axis=1, keepdims=True) + NEAR_MISS[scale.side]).any(axis=0), number] = (
            True
        )
    return replace(scale, confusions=confusions)


def _spacing(glyphs: Glyphs) -> Spacing:
    """Fit the letters' side bearings by ridge regression, so that a rare letter gets those usual for its width."""
    owners, count = glyphs.owners, len(glyphs.classes)
    inked = glyphs.ink.reshape(-1, ROWS, ROWS).max(axis=2) > 127
    left, right = (
        np.bincount(owners, ROWS / 2 - each.argmax(axis=1)) / np.bincount(owners) for each in (inked, inked[:, ::-1])
    )
    seconds = np.flatnonzero(glyphs.steps)
    first, second, spaced = owners[seconds - 1], owners[seconds], glyphs.spaced[seconds]
    reach, middle = right[first] + left[second], float(left.mean() + right.mean())
    gaps = glyphs.steps[seconds] - reach
    terms = np.column_stack([np.eye(count)[first], np.eye(count)[second], reach - middle, np.full(len(gaps), 10)])
    weights = 1.0 * ~spaced
    for _ in range(3):
        fit = np.linalg.solve(terms.T * weights @ terms + np.eye(terms.shape[1]), terms.T * weights @ gaps)
        excess = gaps - terms @ fit
        weights = ~spaced / (1 + (excess / 3) ** 2)
    shared = (10 * fit[-1] - fit[-2] * middle) / 2
    after, before = right * (1 + fit[-2]) + fit[:count] + shared, left * (1 + fit[-2]) + fit[count:-2] + shared
    space = float(np.quantile(excess[spaced], 0.3)) if spaced.any() else 0.6 * TALL
    spread = 1.5 * float(np.median(np.abs(excess[~spaced]))) if not spaced.all() else 0.0
    return Spacing(before.tolist(), after.tolist(), max(space, 0.2 * TALL), spread + 0.8)
