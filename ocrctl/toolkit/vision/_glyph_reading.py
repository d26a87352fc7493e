"""Read a whole field by segmenting it and classifying each glyph."""

from collections.abc import Sequence
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrctl import GlyphClassifier, Reading
from ocrctl.toolkit.vision._components import Component, crop
from ocrctl.toolkit.vision._ink import INKED, Ink, to_ink
from ocrctl.toolkit.vision._segmentation_graph import SegmentationGraph, oversegment, segment_by_cells
from ocrctl.toolkit.vision._spans import CachingClassifier, Glyph, likeliest
from ocrctl.toolkit.vision._writing import FieldLine, find_field_line

SCRIBBLE = "it looks like a scribble"
STRUCK = "it looks struck out"
REJECTED = "a glyph is like none that the recognizer knows"

LEAST_WHOLE = 0.4  # writing whose glyphs are less surely whole than this, on average, is a scribble
SHAPELESS = 0.02  # a letter that is less surely whole than this counts as rejected
MOST_CROSSINGS = 4.2  # of a component's strokes by a row or a column, on average, for each letter height of its length
LONGEST = 12  # of one component, in letter heights
KEEP, FLOOR = 64, 1e-4  # the most alternatives for a glyph, and the least probability of one


class Segmenter(CachingClassifier):
    """One field's segmentation and cached scores, kept in its reading so that hypothesis builders reuse them."""

    def __init__(self, ink: Ink, classifier: GlyphClassifier) -> None:
        super().__init__(classifier)
        self.ink = ink
        self.line = find_field_line(ink)

    @cached_property
    def cuts(self) -> SegmentationGraph:
        """The segmentation graph: by the cells of a comb if one is printed, and otherwise by over-segmentation."""
        if not self.line.components:
            return SegmentationGraph([], [0.0])
        if len(self.line.cells) > 1:
            return segment_by_cells(self.line, self.line.cells, self)
        return oversegment(self.line, self)

    def comb(self, count: int) -> SegmentationGraph:
        """Segment into `count` equal cells: the printed ones, or else divisions of the field's box or of the image."""
        cells = self.line.cells
        if len(cells) != count:
            left, right = (cells[0][0], cells[-1][1]) if cells else (0, self.ink.shape[1])
            size = (right - left) / count
            cells = [(left + place * size, left + (place + 1) * size) for place in range(count)]
        return segment_by_cells(self.line, cells, self)


def segmenter_for(ink: Ink, classifier: GlyphClassifier) -> Segmenter:
    """Return the segmenter for a reading's `ink` and `classifier`, reusing the recognizer's own if it has one."""
    return classifier if isinstance(classifier, Segmenter) and classifier.ink is ink else Segmenter(ink, classifier)


def read_field(image: NDArray[np.uint8], classifier: GlyphClassifier) -> Reading:
    """Read a field or a lone glyph with a classifier of single glyphs.

    Boxes, combs, underlines and a printed caption are removed. The rest is over-segmented, and the most probable
    segmentation is read.

    Args:
        image: uint8 grey levels of shape (height, width).
        classifier: Scores crops of single glyphs.

    Returns:
        The reading, with alternatives for each character, and with the `ink` and `classifier` that let a hypothesis
        builder try other segmentations. Its `doubt` is set for a scribble, a strike-through or a rejected glyph. Its
            text
        is empty for a blank field.
    """
    segmenter = Segmenter(to_ink(image), classifier)
    path = segmenter.cuts.best()
    slots = []
    for span in path:
        if (space := segmenter.cuts.spaces[span.start]) > FLOOR:
            slots.append(likeliest({" ": space, "": 1 - space}, KEEP, FLOOR))
        slots.append(likeliest(span.glyph.alternatives, KEEP, FLOOR))
    if not (text := " ".join("".join(slot[0][0] for slot in slots).split())):
        return Reading("")
    doubt = _doubt([span.glyph for span in path], segmenter.line)
    return Reading(text, alternatives=slots, ink=segmenter.ink, classifier=segmenter, doubt=doubt)


def _doubt(glyphs: Sequence[Glyph], line: FieldLine) -> str | None:
    if line.struck:
        return STRUCK
    whole = np.average([each.whole for each in glyphs], weights=[each.box.height for each in glyphs])
    if whole < LEAST_WHOLE or any(_is_tangled(component, line) for component in line.components):
        return SCRIBBLE
    shapeless = any(each.whole < SHAPELESS and each.box.height > 0.7 * line.height for each in glyphs)
    return REJECTED if shapeless or any(each.rejected for each in glyphs) else None


def _is_tangled(component: Component, line: FieldLine) -> bool:
    """Return whether a component is a blot, is too long, or has more strokes or holes than letters of its size."""
    if component.box.height < 0.7 * line.height:
        return False
    mask = (crop([component]) > INKED).astype(np.uint8)
    letters = max(component.box.width / line.height, 1)
    starts = [(np.diff(mask.astype(np.int8), axis=axis) > 0).sum() for axis in (0, 1)]
    crossings = max(starts[0] / component.box.width, starts[1] / component.box.height / letters)
    holes = cv2.connectedComponentsWithStats(1 - np.pad(mask, 1), connectivity=4)[2][2:, 4]
    blot = component.box.width > 0.6 * line.height and mask[1:-1, 1:-1].mean() > 0.85
    return bool(crossings > MOST_CROSSINGS or (holes > 2).sum() > 4 * letters or blot or letters > LONGEST)
