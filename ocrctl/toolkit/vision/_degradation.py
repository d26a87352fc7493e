"""Data augmentation that simulates writers, pens, paper and scanners."""

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrctl.toolkit.vision import Ink
from ocrctl.toolkit.vision._ink import resized


def warped(ink: Ink, rng: np.random.Generator, scale: float, letter: float, strength: float = 1.0) -> Ink:
    """Scale ink, with a random stretch, shear, rotation and elastic distortion.

    `letter` is the resulting letter height.
    """
    if scale < 0.75:
        ink, scale = resized(ink, scale / 0.9), 0.9
    stretch, slant, turn = rng.normal(0, strength, 3).clip(-2.5, 2.5) * (0.12, 0.16, 0.012)
    forward = scale * np.array([[np.exp(stretch), slant], [turn, 1]])
    corners = forward @ np.array([[0, ink.shape[1]] * 2, [0, 0, len(ink), len(ink)]])
    width, height = np.maximum(np.ptp(corners, axis=1).round().astype(int), 1).tolist()
    knots = round(1.6 * height / letter) + 2, round(1.6 * width / letter) + 2, 2
    ripple = rng.normal(0, 0.055 * letter * strength * rng.random() ** 0.5, knots).astype(np.float32)
    places = cv2.resize(ripple, (width, height), interpolation=cv2.INTER_CUBIC)
    places[..., 0] += np.arange(width) + corners[0].min()
    places[..., 1] += np.arange(height)[:, None] + corners[1].min()
    sources = cv2.transform(places, np.linalg.inv(forward))
    return np.asarray(cv2.remap(ink, sources[..., 0], sources[..., 1], cv2.INTER_LINEAR), np.float32)


def repenned(ink: Ink, rng: np.random.Generator) -> Ink:
    """Simulate a thicker, thinner or failing pen."""
    roll = rng.random()
    if roll < 0.15:
        ink = np.maximum(ink, cv2.dilate(ink, np.ones((2, 2), np.uint8)) * np.float32(rng.uniform(0.4, 1)))
    elif roll < 0.35:
        ink = ink * (1 - np.float32(rng.uniform(0.3, 0.8)) * _clouds(ink.shape, rng, 4))
    return np.asarray(np.minimum(ink ** np.float32(np.exp(rng.normal(0, 0.25))) * rng.uniform(0.85, 1.25), 1))


def scanned(ink: Ink, rng: np.random.Generator) -> NDArray[np.uint8]:
    """Render ink on paper that may be tinted, patterned or noisy, and perhaps binarize or JPEG-compress it."""
    roll = rng.random()
    if roll < 0.08:
        return np.where(ink > rng.uniform(0.25, 0.5), 0, 255).astype(np.uint8)
    light = 1 - ink * rng.uniform(0.55, 1.0)
    if roll < 0.2:
        rows, columns = np.indices(ink.shape, np.float32)
        for _ in range(rng.integers(1, 3)):  # the fine lines of a cheque
            angle, period = rng.normal(0, 0.6), rng.uniform(2.5, 6)
            phase = (rows * np.cos(angle) + columns * np.sin(angle) + 12 * _clouds(ink.shape, rng, 40)) / period
            light = light * (1 - rng.uniform(0.08, 0.28) * np.sin(np.pi * phase) ** 4)
    if roll < 0.45:
        light = light * (rng.uniform(0.6, 1) - rng.uniform(0, 0.2) * _clouds(ink.shape, rng, 60))
        light = light + rng.standard_normal(ink.shape, np.float32) * rng.uniform(0, 0.03)
    grey = np.asarray(np.clip(light * 255, 0, 255)).astype(np.uint8)
    if rng.random() < 0.3:
        packed = cv2.imencode(".jpg", grey, [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(30, 90))])[1]
        return np.asarray(cv2.imdecode(packed, cv2.IMREAD_GRAYSCALE), np.uint8)
    return grey


def _clouds(shape: tuple[int, ...], rng: np.random.Generator, size: int) -> Ink:
    """Return smooth noise from 0 to 1."""
    coarse = rng.random((shape[0] // size + 2, shape[1] // size + 2), np.float32)
    return np.asarray(cv2.resize(coarse, (shape[1], shape[0])), np.float32)
