"""Normalise each line's height, so that its ascender, x-height and descender zones fill fixed shares of it."""

from typing import Literal, Self

import cv2
import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from ocrctl import PluginOptions, Preprocessor, Share
from ocrctl.toolkit.vision import Ink, map_lines, page_ink, split_lines, to_grey
from ocrctl.toolkit.vision._extrema import classify_extrema, predict_reference_lines
from ocrctl.toolkit.vision._ink import resized
from ocrctl.toolkit.vision._linewise import stacked
from ocrctl.toolkit.vision._x_height import (
    ASCENDERS,
    DESCENDERS,
    fit_reference_lines,
    normalise_height,
    to_working_scale,
)

GREEN, RED = (0, 150, 70), (215, 40, 30)
COLOURS = (170, 60, 200), GREEN, RED, (30, 100, 230), (160, 160, 160)  # of each kind of extremum
ZOOM = 2


class Options(PluginOptions):
    body: Literal["rule", "learned"] = "learned"
    """How the baseline and the x-height are found: by run-length smoothing (`rule`) or by a network (`learned`)."""
    height: int = Field(48, ge=16, le=256)
    """The height of each line, in pixels."""
    ascenders: Share = ASCENDERS
    """The share of the height that is above the x-height line."""
    descenders: Share = DESCENDERS
    """The share of the height that is below the baseline."""

    @model_validator(mode="after")
    def _leaves_a_body(self) -> Self:
        if not (0.05 <= self.ascenders <= 0.4 and 0.05 <= self.descenders <= 0.4):
            raise ValueError("ascenders and descenders must each have from 5% to 40% of the height")
        return self


class Size:
    def __init__(self, options: Options) -> None:
        self._options, self._find = options, fit_reference_lines if options.body == "rule" else predict_reference_lines

    def __call__(self, image: NDArray[np.uint8], /) -> NDArray[np.uint8]:
        shape = self._options.height, self._options.ascenders, self._options.descenders
        return map_lines(image, lambda line: normalise_height(line, self._find(line), *shape))

    def sketch(self, image: NDArray[np.uint8], /) -> NDArray[np.uint8]:
        """Draw each line with its baseline and x-height line, for `ocrctl preprocess`."""
        return stacked([self._drawn(line) for line in split_lines(page_ink(image))] or [image])

    def _drawn(self, line: Ink) -> NDArray[np.uint8]:
        small = to_working_scale(line)
        scale = ZOOM * len(small) / len(line)
        picture = cv2.cvtColor(to_grey(0.7 * resized(line, scale)), cv2.COLOR_GRAY2RGB)
        for curve, colour in zip(self._find(line), (GREEN, RED), strict=True):
            points = np.rint(16 * scale * np.column_stack([np.arange(len(curve)), curve])).astype(np.int32)
            cv2.polylines(picture, [points], False, colour, 1, cv2.LINE_AA, 4)
        if self._find is predict_reference_lines:
            extrema, kinds, _ = classify_extrema(small)
            for column, row, kind in zip(extrema.columns, extrema.edges, kinds, strict=True):
                cv2.circle(picture, (int(ZOOM * column) + 1, int(ZOOM * row)), 2, COLOURS[kind], -1, cv2.LINE_AA)
        return np.asarray(picture, np.uint8)


def build(options: Options) -> Preprocessor:
    return Size(options)
