"""Apply a transform of one text line to an image that may be a whole page."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ocrctl.toolkit.vision._ink import Ink
from ocrctl.toolkit.vision._page_lines import page_ink, split_lines

LEADING = 0.6  # the blank between two lines, as a share of a line's usual height


def to_grey(ink: Ink) -> NDArray[np.uint8]:
    """Return ink as a uint8 image of the same shape, black on white."""
    return np.asarray(np.rint(255 - 255 * ink.clip(0, 1)), np.uint8)


def map_lines(image: NDArray[np.uint8], step: Callable[[Ink], Ink]) -> NDArray[np.uint8]:
    """Apply a function to each text line of an image, and stack the results from top to bottom.

    Args:
        image: uint8 grey levels of shape (height, width): one line, or a page of one column.
        step: Takes the ink of a line and returns new ink, of any size.

    Returns:
        A uint8 image, black on white. A blank image is returned unchanged.
    """
    lines = split_lines(page_ink(image))
    return stacked([to_grey(step(line)) for line in lines]) if lines else image


def stacked(pictures: Sequence[NDArray[Any]]) -> NDArray[np.uint8]:
    """Stack grey or colour images from top to bottom on a white background."""
    if len(pictures) == 1:
        return pictures[0]
    gap, width = (
        round(LEADING * float(np.median([len(each) for each in pictures]))),
        max(each.shape[1] for each in pictures),
    )
    page = np.full((sum(len(each) + gap for each in pictures) + gap, width, *pictures[0].shape[2:]), 255, np.uint8)
    top = gap
    for picture in pictures:
        page[top : top + len(picture), : picture.shape[1]] = picture
        top += len(picture) + gap
    return page
