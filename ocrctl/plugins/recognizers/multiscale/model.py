"""A trained typeface and its file format."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ocrctl import kernel
from ocrctl.plugins.recognizers.multiscale.grids import SIDES, Numbers, pooled
from ocrctl.plugins.recognizers.multiscale.lines import ROWS
from ocrctl.toolkit.vision import Ink
from ocrctl.toolkit.vision._archives import Arrays, pack, unpack

KIND, VERSION = "multiscale", 1


def lengths_of(grids: Ink) -> Ink:
    """Return the squared norm of each grid."""
    return np.asarray(np.einsum("ij,ij->i", grids, grids))


@dataclass(frozen=True, eq=False)
class Scale:
    """The classifier on one grid. The distance to a class is that to its nearest prototype.

    The Fisher classifier has one prototype for each class, its mean, and first shrinks the directions of within-class
    variation. That is linear discriminant analysis (LDA) with a low-rank shared covariance.
    """

    side: int
    prototypes: Ink
    """Shape (classes, prototypes, cells), already transformed by `shrunk`."""
    axes: Ink
    """Orthogonal rows, whose squared norms are the shares by which they shrink. Nearest neighbours have none."""
    confusions: NDArray[np.bool_]
    """For each class that wins here, the classes that the next scale must look among."""

    def shrunk(self, grids: Ink) -> Ink:
        return grids - grids @ self.axes.T @ self.axes if len(self.axes) else grids

    def distances(self, grids: Ink) -> Ink:
        """The squared distance from each shrunk grid to each class."""
        nearness = (self.prototypes.reshape(-1, self.side**2) @ grids.T).reshape(*self._halves.shape, -1)
        nearness -= self._halves[:, :, None]
        return np.asarray(np.maximum(lengths_of(grids) - 2 * nearness.max(axis=1), 0).T)

    def measure(self, grids: Ink, wanted: NDArray[np.bool_], distances: Ink) -> None:
        """Fill in the same distances, but only those that are wanted."""
        _measure(grids, lengths_of(grids), self.prototypes, self._halves, wanted, distances)

    @cached_property
    def _halves(self) -> Ink:
        return np.asarray(np.square(self.prototypes).sum(axis=2) / 2, np.float32)


@kernel
def _measure(grids: Ink, lengths: Ink, prototypes: Ink, halves: Ink, wanted: NDArray[np.bool_], found: Ink) -> None:
    """Compute the wanted distances, one class at a time."""
    rows, gathered = np.empty(len(grids), np.intp), np.empty_like(grids)
    for number in range(len(prototypes)):
        count = 0
        for row in range(len(grids)):
            if wanted[row, number]:
                for cell in range(grids.shape[1]):
                    gathered[count, cell] = grids[row, cell]
                rows[count] = row
                count += 1
        nearness = np.dot(gathered[:count], prototypes[number].T)
        for place in range(count):
            nearest = -np.inf
            for prototype in range(nearness.shape[1]):
                nearest = max(nearest, nearness[place, prototype] - halves[number, prototype])
            found[rows[place], number] = max(lengths[rows[place]] - 2 * nearest, 0)


class Spacing(NamedTuple):
    """In a word, the centres of two letters are the first one's `after` and the second one's `before` apart."""

    before: list[float]
    after: list[float]
    space: float
    """What a space adds."""
    spread: float
    """The typical deviation from those distances."""


class Glyphs(NamedTuple):
    """The letters that were cut from the transcribed lines. A model keeps them, so that more can be added."""

    labels: list[str]
    ink: NDArray[np.uint8]
    """A row for each letter, as `Spans.grids` gives it at a side of `ROWS`."""
    steps: NDArray[np.float32]
    """How far its centre is from that of the letter before it; 0 if that is not the one before it in this list."""
    spaced: NDArray[np.bool_]
    """Whether a space comes before it."""

    @property
    def classes(self) -> list[str]:
        return sorted(set(self.labels))

    @property
    def owners(self) -> Numbers:
        numbers = {name: number for number, name in enumerate(self.classes)}
        return np.array([numbers[label] for label in self.labels], np.intp)

    def plus(self, more: "Glyphs") -> "Glyphs":
        steps, spaced = np.append(self.steps, more.steps), np.append(self.spaced, more.spaced)
        return Glyphs(self.labels + more.labels, np.vstack([self.ink, more.ink]), steps, spaced)

    def grids(self, side: int) -> Ink:
        return pooled(np.divide(self.ink, 255, dtype=np.float32), side)


class Typeface(NamedTuple):
    glyphs: Glyphs
    scales: list[Scale]
    """From coarse to fine."""
    spacing: Spacing
    slant: float
    """The typeface's slant in columns per row. The stored glyphs are upright."""

    def to_bytes(self) -> bytes:
        arrays: dict[str, Any] = self.glyphs._asdict() | self.spacing._asdict() | {"slant": self.slant}
        for scale in self.scales:
            arrays[f"prototypes{scale.side}"] = scale.prototypes.astype(np.float16)
            arrays |= {f"axes{scale.side}": scale.axes, f"confusions{scale.side}": scale.confusions}
        return pack(KIND, VERSION, arrays)


def load_typeface(path: Path) -> Typeface:
    return unpack(path, KIND, VERSION, _typeface)


def _typeface(arrays: Arrays) -> Typeface:
    def checked(name: str, kind: type, *shape: int | None) -> NDArray[Any]:
        array: NDArray[Any] = np.asarray(arrays[name], kind, "C")
        if any(wanted not in (None, found) for wanted, found in zip(shape, array.shape, strict=True)):
            raise ValueError(name)
        if array.dtype.kind == "f" and not np.isfinite(array).all():
            raise ValueError(name)
        return array

    labels = checked("labels", str, None).tolist()
    count, classes = len(labels), len(set(labels))
    ink = checked("ink", np.uint8, count, ROWS * ROWS)
    glyphs = Glyphs(labels, ink, checked("steps", np.float32, count), checked("spaced", bool, count))
    scales = [
        Scale(
            side,
            checked(f"prototypes{side}", np.float32, classes, None, side * side),
            checked(f"axes{side}", np.float32, None, side * side),
            checked(f"confusions{side}", bool, classes, classes) | np.eye(classes, dtype=bool),
        )
        for side in SIDES
    ]
    before, after = (checked(name, float, classes).tolist() for name in ("before", "after"))
    spacing = Spacing(before, after, float(checked("space", float)), float(checked("spread", float)))
    if not all(scale.prototypes.size for scale in scales) or min(spacing.space, spacing.spread) <= 0:
        raise ValueError("an empty model")
    return Typeface(glyphs, scales, spacing, float(checked("slant", float)))
