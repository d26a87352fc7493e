"""Crop a field from a registered page, with the printed form dropped out."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from ocrctl.core.contracts.protocols import Image
from ocrctl.core.contracts.reading import Reading
from ocrctl.core.profiles.templates import TICKED, UNTICKED
from ocrctl.forms.dropout import drop_out_form
from ocrctl.forms.ink import Ink, Points, component_stats, dilate, label_components
from ocrctl.forms.similarity import Similarity

ABOVE, BESIDE = 24, 64  # pixels that writing may run over its box: 3 mm and 8 mm
LEAST_MARK = 40  # pixels of the largest mark in a box that is not empty
MARKED, BLOTTED = (
    0.045,
    0.7,
)  # the shares of a tick box that ink covers when it is as likely ticked as not, and filled in


class Box(NamedTuple):
    """A field's place, in the pixels of its prepared blank page."""

    left: int
    top: int
    right: int
    bottom: int
    comb: int | None = None
    is_tick: bool = False

    @property
    def corners(self) -> Points:
        left, top, right, bottom = self[:4]
        return np.array([(left, top), (right, top), (right, bottom), (left, bottom)], np.float64)

    def within(self, left: int, top: int, across: int = 0, down: int = 0) -> tuple[slice, slice]:
        """Return the box's slices in a window whose origin is (left, top), padded by `across` and `down`."""
        rows = slice(max(self.top - top - down, 0), max(self.bottom - top + down, 0))
        return rows, slice(max(self.left - left - across, 0), max(self.right - left + across, 0))


def crop_field(scan: Ink, blank: Ink, similarity: Similarity, box: Box, others: Sequence[Box]) -> "Image | Reading":
    """Return a field's handwriting, dark on white, or a `Reading` for a tick box or a box with only specks."""
    above, beside = (ABOVE // 2, ABOVE // 2) if box.is_tick else (ABOVE, BESIDE)
    left, top = max(box.left - beside, 0), max(box.top - above, 0)
    window = slice(top, box.bottom + above), slice(left, box.right + beside)
    ink, marks = drop_out_form(scan[window], blank[window], similarity)
    if box.is_tick:
        return _tick(marks, box.within(left, top))
    own, foreign = np.zeros((2, *ink.shape), bool)
    own[box.within(left, top, beside, ABOVE // 2)] = True
    for other in others:
        foreign[other.within(left, top, other.is_tick * ABOVE // 2)] = True
    foreign[box.within(left, top)] = False
    marks = _own_components(marks, own & ~foreign, foreign)
    areas = [area for *_, area in component_stats(marks[box.within(left, top)])]
    if max(areas, default=0) < LEAST_MARK:
        if sum(areas) > 2 * LEAST_MARK:
            return Reading("", doubt="it has faint marks that could not be read")
        return np.full((box.bottom - box.top, box.right - box.left), 255, np.uint8)
    ink = ink * dilate(marks, 3)
    return 255 - (_close_comb_gaps(ink, box.left - left, box.right - left, box.comb) if box.comb else ink)


def _own_components(marks: Ink, own: NDArray[np.bool_], foreign: NDArray[np.bool_]) -> Ink:
    """Keep the connected components that lie mostly in this box. One shared evenly with another box is split."""
    count, labels = label_components(marks)
    areas, inside, outside = (
        np.bincount(each, minlength=count) for each in (labels.ravel(), labels[own], labels[foreign])
    )
    is_kept, is_shared = (inside >= areas / 4) & (inside >= outside / 3), outside > inside / 3
    return cast(Ink, marks & is_kept[labels] & ~(is_shared[labels] & foreign))


def _close_comb_gaps(ink: Ink, start: int, end: int, cells: int) -> Ink:
    """Close the gaps between a comb's letters to normal word spacing. Only an empty cell makes a space."""
    edges = np.flatnonzero(np.diff(ink.any(axis=0), prepend=False, append=False))
    runs = edges.reshape(-1, 2).tolist()
    height = int(np.median([ink[:, left:right].any(axis=1).sum() for left, right in runs]))
    pitch = (end - start) / cells
    centres = start + pitch * (np.arange(cells) + 0.5)
    parts: list[NDArray[Any]] = [ink[:, slice(*runs[0])]]
    for (before, stop), (left, right) in pairwise(runs):
        is_between = ((before + stop + pitch) / 2 < centres) & (centres < (left + right - pitch) / 2)
        is_space = (is_between & (stop < centres - pitch / 4) & (centres + pitch / 4 < left)).any()
        gap = height if is_space else min(left - stop, height // 4 + 1)
        parts += np.zeros((len(ink), gap), np.uint8), ink[:, left:right]
    return np.pad(np.hstack(parts), ((0, 0), (ABOVE, ABOVE)))


def _tick(marks: Ink, inside: tuple[slice, slice]) -> Reading:
    """Read a tick box. The odds of a tick grow as the fifth power of the ink coverage."""
    share = float(marks[inside].mean())
    around = (marks.sum() - marks[inside].sum()) / marks[inside].size
    chance = min(max(share**5 / (share**5 + MARKED**5), 0.001), 0.999)
    ranked = sorted([(TICKED, chance), (UNTICKED, 1 - chance)], key=lambda pair: -pair[1])
    doubt = None
    if share > BLOTTED:
        doubt = "the box is filled in, which may be a tick or a tick struck out"
    elif share < MARKED < around / 2:
        doubt = "there is a mark beside the box"
    return Reading(ranked[0][0], alternatives=[ranked], doubt=doubt)
