"""The k-NN model: glyphs projected on the principal components of their pixels, and an exact search."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ocrctl.toolkit.vision import Ink
from ocrctl.toolkit.vision._archives import Arrays, pack, unpack
from ocrctl.toolkit.vision._glyphs import BATCH, Floats, squares
from ocrctl.toolkit.vision._network import MODELS

KIND, VERSION = "knn", 1
SHIPPED = MODELS / "neighbours.npz"
SIDE = 14
MISCUT = -1  # the class of a point that is not one whole glyph


def pixels(crops: Sequence[Ink]) -> Floats:
    """Return a row of pixels for each crop, with unit length so that a thick pen counts no more than a thin one."""
    rows = squares(crops, 2 * SIDE, 1).reshape(-1, SIDE, 2, SIDE, 2).mean(axis=(2, 4))
    for _ in "xy":  # a slight blur lets strokes a pixel apart overlap
        rows = np.pad(rows, ((0, 0), (1, 1), (0, 0)))
        rows = (rows[:, :-2] + 3 * rows[:, 1:-1] + rows[:, 2:]).transpose(0, 2, 1)
    rows = rows.reshape(-1, SIDE * SIDE)
    return np.asarray(rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-6), np.float32)


@dataclass(frozen=True, eq=False, kw_only=True)
class Neighbours:
    mean: Floats
    axes: Floats
    """The principal components as columns, scaled so that a coordinate fits a byte."""
    points: NDArray[np.int8]
    owners: NDArray[np.int16]
    """The number of each point's class, or `MISCUT`."""
    classes: tuple[str, ...]
    reach: float
    """A crop further than this from every glyph is rejected."""

    def place(self, crops: Sequence[Ink]) -> NDArray[np.int8]:
        return np.asarray(((pixels(crops) - self.mean) @ self.axes).round().clip(-127, 127), np.int8)

    @cached_property
    def glyphs(self) -> "Index":
        return Index(self.points[self.owners != MISCUT])

    @cached_property
    def miscuts(self) -> "Index":
        return Index(self.points[self.owners == MISCUT])

    def to_bytes(self) -> bytes:
        names = "mean", "axes", "points", "owners", "classes", "reach"
        return pack(KIND, VERSION, {name: getattr(self, name) for name in names})


class Index:
    """An exact search. Coordinates are small whole numbers, so no distance is rounded, on any machine."""

    BLOCK = 32

    def __init__(self, points: NDArray[np.int8]) -> None:
        self._count = len(points)
        rows = np.pad(points.astype(np.float32), ((0, -len(points) % self.BLOCK), (0, 0)))
        lengths = np.where(np.arange(len(rows)) < len(points), (rows * rows).sum(axis=1), 1e9)
        self._matrix = np.vstack([-2 * rows.T, lengths], dtype=np.float32)

    def nearest(self, places: NDArray[np.int8], count: int) -> tuple[NDArray[np.intp], Floats]:
        """Return the indices of the points nearest to each query, nearest first, and their distances."""
        count = min(count, self._count)
        numbers, distances = np.zeros((len(places), count), np.intp), np.zeros((len(places), count), np.float32)
        for start in range(0, len(places) if count else 0, BATCH):
            part = slice(start, start + BATCH)
            numbers[part], distances[part] = self._nearest(places[part].astype(np.float32), count)
        return numbers, distances

    def _nearest(self, rows: Floats, count: int) -> tuple[NDArray[np.intp], Floats]:
        """Sort only the `count` blocks with the smallest minima, since they must hold the nearest points."""
        squared = np.pad(rows, ((0, 0), (0, 1)), constant_values=1) @ self._matrix
        least = squared.reshape(len(rows), self.BLOCK, -1).min(axis=1)
        blocks = np.sort(np.argpartition(least, min(count, least.shape[1]) - 1, axis=1)[:, :count], axis=1)
        candidates = (blocks[:, :, None] + least.shape[1] * np.arange(self.BLOCK)).reshape(len(rows), -1)
        order = np.argsort(np.take_along_axis(squared, candidates, 1), axis=1, kind="stable")[:, :count]
        numbers = np.take_along_axis(candidates, order, 1)
        return numbers, np.sqrt(np.take_along_axis(squared, numbers, 1) + (rows * rows).sum(axis=1, keepdims=True))


def load_neighbours(path: Path) -> Neighbours:
    return unpack(path, KIND, VERSION, _from_arrays)


def _from_arrays(arrays: Arrays) -> Neighbours:
    model = Neighbours(
        mean=arrays["mean"].astype(np.float32).reshape(SIDE * SIDE),
        axes=arrays["axes"].astype(np.float32).reshape(SIDE * SIDE, -1),
        points=arrays["points"].astype(np.int8),
        owners=arrays["owners"].astype(np.int16).ravel(),
        classes=tuple(map(str, arrays["classes"])),
        reach=float(arrays["reach"]),
    )
    if model.points.shape != (len(model.owners), model.axes.shape[1]):
        raise ValueError("the points and the components disagree")
    if model.owners.min() < MISCUT or not 0 <= model.owners.max() < len(model.classes):
        raise ValueError("the points and the classes disagree")
    if not all(model.classes) or model.reach < 0:
        raise ValueError("a class has no name, or the reach is negative")
    return model
