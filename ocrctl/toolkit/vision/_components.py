"""Connected components of ink: find them, split them where letters may touch, and render groups as crops."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrctl.toolkit.vision._ink import Ink
from ocrctl.toolkit.vision._ruling import FAINT

# In letter heights.
NARROWEST = 0.17  # between two cuts
THICKEST = 0.6  # of the ink that a cut may go through
STEM = 0.7  # the least ink in a column of an upright stroke

SLANTS = (0.0, 0.2, -0.15, 0.4)  # of a cut, in columns a row
BESIDE = 0.5  # how much the ink next to a place counts for cutting there, against the ink that is cut


class Box(NamedTuple):
    """A bounding box. `right` and `bottom` are exclusive."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def y(self) -> float:
        return (self.top + self.bottom) / 2

    def overlap(self, other: Self) -> int:
        """Return the horizontal overlap in pixels, or the gap as a negative number."""
        return min(self.right, other.right) - max(self.left, other.left)


@dataclass(frozen=True, slots=True, eq=False)
class Component:
    """A connected component's pixels, including their faint rim, and the bounding box of the dark ones."""

    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    ink: Ink
    box: Box

    def part(self, chosen: NDArray[np.bool_]) -> "Component | None":
        """Return the chosen pixels as a component, or None if none of them is dark."""
        dark = chosen & (self.ink > FAINT)
        if not dark.any():
            return None
        rows, columns = self.rows[dark], self.columns[dark]
        box = Box(int(columns.min()), int(rows.min()), int(columns.max()) + 1, int(rows.max()) + 1)
        return Component(self.rows[chosen], self.columns[chosen], self.ink[chosen], box)


def box_of(components: Iterable[Component]) -> Box:
    lefts, tops, rights, bottoms = zip(*(component.box for component in components), strict=True)
    return Box(min(lefts), min(tops), max(rights), max(bottoms))


def joined(components: Sequence[Component]) -> Component:
    if len(components) == 1:
        return components[0]
    rows, columns = (
        np.concatenate([each.rows for each in components]),
        np.concatenate([each.columns for each in components]),
    )
    return Component(rows, columns, np.concatenate([each.ink for each in components]), box_of(components))


def crop(components: Sequence[Component]) -> Ink:
    """Render these components alone, with a margin of one pixel."""
    box = box_of(components)
    canvas = np.zeros((box.height + 2, box.width + 2), np.float32)
    for component in components:
        rows, columns = component.rows - box.top + 1, component.columns - box.left + 1
        inside = (rows >= 0) & (rows < box.height + 2) & (columns >= 0) & (columns < box.width + 2)
        canvas[rows[inside], columns[inside]] = component.ink[inside]
    return canvas


def find_components(ink: Ink, most: int) -> list[Component]:
    """Return the `most` largest connected components, largest first."""
    count, labels, boxes, _ = cv2.connectedComponentsWithStats((ink > FAINT).astype(np.uint8))
    grown = cv2.dilate(labels.astype(np.float32), np.ones((3, 3), np.uint8)).astype(np.int32)
    components = []
    for label in sorted(range(1, count), key=lambda label: -boxes[label, 4])[:most]:
        left, top, width, height, _ = boxes[label].tolist()
        first_row, first_column = max(top - 1, 0), max(left - 1, 0)
        rows, columns = np.nonzero(grown[first_row : top + height + 1, first_column : left + width + 1] == label)
        rows, columns = rows + first_row, columns + first_column
        components.append(Component(rows, columns, ink[rows, columns], Box(left, top, left + width, top + height)))
    return components


def pen_width(ink: Ink) -> float:
    """Estimate the stroke width as twice the area of the strokes over their perimeter."""
    outline = np.hypot(np.diff(ink, axis=0, prepend=0), np.diff(ink, axis=1, prepend=0)).sum()
    return max(2 * float(ink.sum()) / max(float(outline), 1.0), 1.0)


def split(component: Component, height: float, pen: float) -> list[tuple[Component, float]]:
    """Split a component at its thin places. Return the parts from left to right, each with the ink cut at its left."""
    box = component.box
    sheared = np.rint(component.columns - box.left + np.outer(SLANTS, component.rows - box.y)).astype(int)
    profiles = np.array([np.bincount(each.clip(0, box.width), component.ink, box.width + 1) for each in sheared])
    profiles = profiles + 0.08 * height * np.abs(SLANTS)[:, None]
    thinnest, slants = profiles.min(axis=0), profiles.argmin(axis=0)
    apart = max(round(NARROWEST * height), 2)
    # Along a bar every place is as thin as any other, and letters mostly meet beside a stem.
    beside = cv2.dilate(profiles[:1], np.ones((1, 2 * round(pen / 2) + 1), np.uint8))[0]
    # Or two stems lie side by side, as in ND, and are cut along their length.
    stems = np.flatnonzero(np.diff(np.r_[0, profiles[0] > STEM * height, 0])).reshape(-1, 2).tolist()
    places = [
        (left + right) // 2
        for left, right in stems
        if right - left >= 1.5 * pen and apart < min(left, box.width - right)
    ]
    thinnest[places], slants[places] = 2 * pen, 0
    for place in np.argsort(thinnest - BESIDE * beside, kind="stable").tolist():
        inside = 0.6 * apart <= place <= box.width - 0.6 * apart
        if inside and thinnest[place] <= THICKEST * height and all(abs(place - each) >= apart for each in places):
            places.append(place)
    parts, rest, cut = [], np.ones(len(component.ink), bool), 0.0
    for place in sorted(places):
        left = rest & (sheared[slants[place]] < place)
        if (component.ink[rest & ~left] > FAINT).any() and (part := component.part(left)):
            parts.append((part, cut))
            rest, cut = rest & ~left, float(thinnest[place])
    return [*parts, (component.part(rest) or component, cut)]


def lean(component: Component) -> tuple[float, float]:
    """Return the slant in columns per row, positive as in `/`, and the RMS distance of the ink from that axis."""
    weights = component.ink / component.ink.sum()
    down, across = component.rows - weights @ component.rows, component.columns - weights @ component.columns
    slope = float(weights @ (down * across) / max(weights @ down**2, 1e-6))
    return -slope, float(np.sqrt(weights @ (across - slope * down) ** 2))
