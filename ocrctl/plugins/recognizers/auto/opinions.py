"""One reader's frames for one line, folded to an alphabet that all the readers share."""

import math
import string
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from ocrctl import fold
from ocrctl.plugins.recognizers.auto.edits import log_likelihood

FLOOR = 1e-7  # under every class in every frame, so that no reader has a veto
Label = tuple[int, ...]


class Alphabet:
    """Characters without case and accents, with the blank first."""

    def __init__(self, classes: Sequence[str]) -> None:
        self.chars = tuple(dict.fromkeys(["", " ", *string.digits, *(fold(char) for char in classes if char != "\n")]))
        self._columns = {char: column for column, char in enumerate(self.chars)}
        self.merging = lru_cache(maxsize=8)(self._merging)

    def encode(self, text: str) -> Label:
        """The columns of a text's characters, less those that no reader knows."""
        return tuple(column for char in fold(text) if (column := self._columns.get(char)))

    def decode(self, label: Sequence[int]) -> str:
        return "".join(self.chars[column] for column in label)

    def _merging(self, classes: tuple[str, ...]) -> NDArray[np.float64]:
        """The matrix that sums a reader's classes into these. What is not here counts as a blank."""
        return np.eye(len(self.chars))[[self._columns.get(fold(char).replace("\n", " "), 0) for char in classes]]


class Opinion:
    """`reader` names the row of the fusion's weights. `frames` are folded, and `label` is their best path."""

    def __init__(self, reader: str, frames: NDArray[np.float64], classes: Sequence[str], alphabet: Alphabet) -> None:
        self.reader, self._written, self._classes = reader, frames, classes
        self._merging = alphabet.merging(tuple(classes))
        self.frames = frames @ self._merging + FLOOR
        best = self.frames.argmax(axis=1)
        starts = np.flatnonzero((np.diff(best, prepend=0) != 0) & (best != 0))
        inked = np.flatnonzero(best[starts] != 1)
        self._starts = starts[inked[0] : inked[-1] + 1] if len(inked) else starts[:0]
        self.label: Label = tuple(best[self._starts].tolist())

    @cached_property
    def spellings(self) -> list[dict[str, float]]:
        """For each character of `label`, its forms with case and accents, and the share of each."""
        spellings = []
        for start, column in zip(self._starts, self.label, strict=True):
            forms = np.flatnonzero(self._merging[:, column])
            chances = self._written[start : start + 2, forms].sum(axis=0) + 1e-12
            shares = zip(forms.tolist(), (chances / chances.sum()).tolist(), strict=True)
            spellings.append({self._classes[form].replace("\n", " "): share for form, share in shares})
        return spellings

    @cached_property
    def text(self) -> str:
        return "".join(max(forms, key=forms.__getitem__) for forms in self.spellings)

    @cached_property
    def probability(self) -> float:
        """The probability of its own best label."""
        return math.exp(log_likelihood(self.frames, np.array(self.label, np.int64)))

    @property
    def doubt(self) -> float:
        """The log of the cost of its own best label, for each character."""
        return math.log(max(-math.log(self.probability), 0) / (len(self.label) + 1) + 0.003)
