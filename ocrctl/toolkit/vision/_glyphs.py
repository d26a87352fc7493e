"""Shared parts of the single-glyph recognizers: crop normalisation and the glyph autoencoder."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrctl import GlyphClassifier, InputError, Reading
from ocrctl.toolkit.vision._glyph_reading import read_field
from ocrctl.toolkit.vision._ink import INKED, Ink
from ocrctl.toolkit.vision._network import Network

Floats: TypeAlias = NDArray[np.float32]

SIDE, MARGIN = 24, 1
BATCH = 128  # crops at a time, which bounds the memory used


def class_of(label: str) -> str:
    """Return the class of a label: its upper case, unless that has more characters."""
    label = unicodedata.normalize("NFC", label.strip())
    return label.upper() if len(label.upper()) == len(label) else label


def trimmed(crop: Ink) -> Ink:
    """Return the crop cut to its ink's bounding box. A blank crop becomes one pixel of paper."""
    peak = float(crop.max(initial=0))
    if peak <= 0:
        return np.zeros((1, 1), np.float32)
    left, top, width, height = cv2.boundingRect((crop > INKED * peak).astype(np.uint8))
    return crop[top : top + height, left : left + width]


def squares(crops: Sequence[Ink], side: int = SIDE, margin: int = MARGIN) -> Floats:
    """Return the crops as (crops, side, side): trimmed, scaled with their aspect ratio kept, centred and at peak 1."""
    result = np.zeros((len(crops), side, side), np.float32)
    for square, crop in zip(result, map(trimmed, crops), strict=True):
        scale = (side - 2 * margin) / max(crop.shape)
        height, width = (max(round(length * scale), 1) for length in crop.shape)
        top, left = (side - height) // 2, (side - width) // 2
        how = cv2.INTER_AREA if scale < 1 else cv2.INTER_LINEAR
        square[top : top + height, left : left + width] = cv2.resize(crop, (width, height), interpolation=how)
    result /= np.maximum(result.max(axis=(1, 2), keepdims=True), 1e-6)
    return result


def softmax(scores: NDArray[Any]) -> Floats:
    """Return the softmax of each row of logits."""
    odds = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return np.asarray(odds / odds.sum(axis=-1, keepdims=True), np.float32)


@dataclass(frozen=True)
class GlyphRecognizer:
    """A `Recognizer` that segments each field into glyphs and classifies them, by calling `read_field`.

    Args:
        classifier: Scores crops of single glyphs.
    """

    classifier: GlyphClassifier

    def __call__(self, images: Sequence[NDArray[np.uint8]], /) -> list[Reading]:
        return [read_field(image, self.classifier) for image in images]


class Encoded(NamedTuple):
    """The glyph network's outputs, with one row for each crop. `whole` is the probability that it is one glyph."""

    features: Floats
    logits: Floats
    whole: Floats


class GlyphNetwork:
    """The glyph autoencoder: an encoder, a classifier head and a decoder.

    They are one ONNX graph with one input. Each row holds a square's pixels, for the encoder, followed by a feature
    vector, for the decoder.
    """

    def __init__(self, network: Network) -> None:
        match network.about:
            case {"reads": "glyphs", "classes": [*classes], "features": int(features)}:
                self.classes: Sequence[str] = tuple(classes)
                self.features = features
            case _:
                raise InputError("the network is not one that reads single glyphs")
        self._network = network

    def encode(self, crops: Sequence[Ink]) -> Encoded:
        pixels = squares(crops).reshape(len(crops), SIDE * SIDE)
        features, logits, whole, _ = self._run(np.pad(pixels, ((0, 0), (0, self.features))))
        inked = pixels.any(axis=1)
        return Encoded(features, logits, inked / (1 + np.exp(-whole[:, 0].clip(-30, 30))))

    def decode(self, features: NDArray[Any]) -> Floats:
        """Reconstruct a square of ink from each row of features."""
        *_, drawn = self._run(np.pad(features.astype(np.float32), ((0, 0), (SIDE * SIDE, 0))))
        return np.asarray(1 / (1 + np.exp(-drawn.clip(-30, 30))), np.float32).reshape(-1, SIDE, SIDE)

    def _run(self, rows: Floats) -> list[Floats]:
        if not len(rows):
            return [output[:0] for output in self._run(np.zeros((1, rows.shape[1]), np.float32))]
        batches = [self._network(rows[start : start + BATCH]) for start in range(0, len(rows), BATCH)]
        return [np.concatenate(output) for output in zip(*batches, strict=True)]
