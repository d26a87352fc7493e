"""A compact sequence of training samples."""

from __future__ import annotations

import hashlib
import json
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import overload

import numpy as np

from ocrctl.core.contracts.protocols import Image
from ocrctl.core.contracts.training import Sample


class Samples(Sequence[Sample]):
    """Concatenated batches of images, each a list or a stacked array. `Sample` objects are made on demand."""

    def __init__(self) -> None:
        self.labels: list[str] = []
        self._writers: list[str] = []
        self._runs: list[list[Image] | Image] = []
        self._starts: list[int] = []

    def add(self, images: list[Image] | Image, labels: Sequence[str], writers: Sequence[str]) -> None:
        self._starts.append(len(self))
        self._runs.append(images)
        self.labels += labels
        self._writers += writers

    def __len__(self) -> int:
        return len(self.labels)

    def __iter__(self) -> Iterator[Sample]:
        return map(Sample, chain.from_iterable(self._runs), self.labels, self._writers)

    @overload
    def __getitem__(self, index: int) -> Sample: ...

    @overload
    def __getitem__(self, index: slice) -> list[Sample]: ...

    def __getitem__(self, index: int | slice) -> Sample | list[Sample]:
        places = range(len(self))
        if isinstance(index, slice):
            return [self[place] for place in places[index]]
        place = places[index]
        run = bisect_right(self._starts, place) - 1
        return Sample(self._runs[run][place - self._starts[run]], self.labels[place], self._writers[place])

    def digest(self) -> str:
        """Hash the pixels, the labels and the writers, in order."""
        content = hashlib.sha256(json.dumps([self.labels, self._writers]).encode())
        for run in self._runs:
            for pixels in run if isinstance(run, list) else [run]:
                content.update(repr(pixels.shape).encode())
                content.update(np.ascontiguousarray(pixels).data)
        return content.hexdigest()
