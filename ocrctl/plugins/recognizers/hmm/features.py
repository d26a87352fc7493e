"""Extract frames with a sliding window, in which each of 20 cells gives its grey level and two derivatives."""

from typing import Literal, NamedTuple, TypeAlias

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrctl.toolkit.vision import Ink
from ocrctl.toolkit.vision._extrema import predict_reference_lines
from ocrctl.toolkit.vision._ink import INKED
from ocrctl.toolkit.vision._normalisation import correct_slope, denoise, deslant
from ocrctl.toolkit.vision._x_height import fit_reference_lines, normalise_height

Floats: TypeAlias = NDArray[np.float32]
Step: TypeAlias = Literal["clean", "slope", "slant", "size"]

CELLS = 20
FEATURES = 3 * CELLS
MARGIN = 5  # blank frames at either end, which the space's model takes
BESIDE = (-1, 0, 1)  # a frame is judged together with those so far from it
LONGEST = 6000  # frames; a longer line is squeezed


class Framing(NamedTuple):
    """A model's preprocessing and frame rate, which are the same in training and in recognition."""

    steps: tuple[Step, ...]
    body: Literal["rule", "learned"]
    rate: float = 1.0
    """The number of frames in a stretch of the line that is as long as the line is high."""

    def prepared(self, line: Ink) -> Ink | None:
        """Return the line preprocessed and cropped to its ink, or None if it has none."""
        for name, step in ("clean", denoise), ("slope", correct_slope), ("slant", deslant):
            line = step(line) if name in self.steps else line
        left, top, width, height = cv2.boundingRect((line > INKED).astype(np.uint8))
        if not width:
            return None
        if "size" in self.steps:
            return normalise_height(
                line, (fit_reference_lines if self.body == "rule" else predict_reference_lines)(line), 2 * CELLS
            )
        return line[top : top + height, left : left + width]

    def frames(self, prepared: Ink) -> Floats:
        """Return a row of `FEATURES` values for each window position, normalised for the pen's weight."""
        count = int(np.clip(round(self.rate * prepared.shape[1] / len(prepared)), 1, LONGEST))
        fine = np.pad(
            cv2.resize(prepared, (2 * count, 2 * CELLS), interpolation=cv2.INTER_AREA), [(0, 0), (2 * MARGIN,) * 2]
        )
        grey = cv2.GaussianBlur(fine, (0, 0), 1.3, borderType=cv2.BORDER_CONSTANT)
        grey = grey / (np.sqrt(np.mean(grey**2)) + 1e-6)
        planes = np.vstack([grey, cv2.Sobel(grey, -1, 1, 0, scale=0.4), cv2.Sobel(grey, -1, 0, 1, scale=0.4)])
        return np.ascontiguousarray(
            cv2.resize(planes, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA).T, np.float32
        )


def in_context(frames: NDArray[np.floating]) -> Floats:
    """Stack each frame with its neighbours in one row."""
    places = (np.arange(len(frames))[:, None] + BESIDE).clip(0, len(frames) - 1)
    return np.asarray(frames.astype(np.float32)[places].reshape(len(frames), -1))
