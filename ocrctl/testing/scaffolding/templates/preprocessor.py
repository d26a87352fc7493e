"""Turns light writing on a dark ground into dark on light."""

import numpy as np
from numpy.typing import NDArray

import ocrctl


class Options(ocrctl.PluginOptions):
    threshold: int = 128
    """An image whose median is darker has a dark ground."""


def build(options: Options) -> ocrctl.Preprocessor:
    def prepare(image: NDArray[np.uint8]) -> NDArray[np.uint8]:
        return np.invert(image) if np.median(image) < options.threshold else image

    return prepare
