"""Remove specks and fill pinholes, leaving the other grey levels as they are."""

import cv2
import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ocrctl import PluginOptions, Preprocessor
from ocrctl.toolkit.vision._scans import Grey, normalise_ink

OF_A_DOT = 0.35  # a full stop is about as large as the square of a stroke's width, and a speck is under this share
HAIRLINE = 2.0  # strokes under this many pixels wide would be eaten from their ends
_SQUARE = np.ones((3, 3), np.uint8)


class Options(PluginOptions):
    neighbours: int | None = Field(None, ge=0, le=3)
    """Flip a pixel between ink and paper if at most this many of its eight neighbours are like it.

    The default is 1, or 0 where strokes are hairlines. 2 and 3 also smooth outlines, but break thin letters.
    """
    area: int | None = Field(None, ge=0)
    """Also remove marks and holes of up to this many pixels. By default, those well under the size of a full stop."""


def build(options: Options) -> Preprocessor:
    def despeckle(image: Grey) -> Grey:
        inked = (normalise_ink(image) > 127).view(np.uint8)
        if inked.all() or not inked.any():
            return image
        stroke = _stroke_width(inked)
        neighbours = int(stroke >= HAIRLINE) if options.neighbours is None else options.neighbours
        area = int(OF_A_DOT * stroke**2) if options.area is None else options.area
        specks, holes = (_stray(side, neighbours, area) for side in (inked, 1 - inked))
        halo = cv2.dilate(specks, _SQUARE) > cv2.dilate(inked - specks, _SQUARE)  # the blur round a speck
        cleaned = image.copy()
        _fill(cleaned, halo | specks.view(bool), (inked == 0) & ~halo & (holes == 0))
        _fill(cleaned, holes.view(bool), inked > specks)
        return cleaned

    return despeckle


def _stroke_width(inked: Grey) -> float:
    """Estimate the stroke width as twice the area over the perimeter, ignoring isolated pixels."""
    solid = inked & (_neighbours(inked) >= 2)
    outline = np.count_nonzero(solid[1:] != solid[:-1]) + np.count_nonzero(solid[:, 1:] != solid[:, :-1])
    return 2 * int(np.count_nonzero(solid)) / max(int(outline), 1)


def _neighbours(side: Grey) -> Grey:
    return np.asarray(cv2.boxFilter(side, -1, (3, 3), normalize=False) - side, np.uint8)


def _stray(side: Grey, neighbours: int, area: int) -> Grey:
    """Return the pixels of a mask, ink or paper, that have too few neighbours or lie in too small a component."""
    stray = _neighbours(side) <= neighbours
    if area > neighbours + 1:
        _, marks, sizes, _ = cv2.connectedComponentsWithStats(side)
        stray |= (sizes[:, cv2.CC_STAT_AREA] <= area)[np.asarray(marks, np.int32)]
    return side & stray


def _fill(image: Grey, wanted: NDArray[np.bool_], sources: NDArray[np.bool_]) -> None:
    """Give the wanted pixels the mean shade of the sources near them."""
    if not wanted.any() or not sources.any():
        return
    total, count = (
        cv2.boxFilter(each, cv2.CV_16U, (9, 9), normalize=False)[wanted]
        for each in (image * sources, sources.view(np.uint8))
    )
    image[wanted] = np.where(count > 0, total / np.maximum(count, 1), image[sources].mean()).round()
