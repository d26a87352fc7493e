"""Read printed fields and pages with the installed Tesseract, keeping its alternatives for each character."""

from collections import defaultdict
from collections.abc import Sequence
from math import prod
from typing import Literal

from pydantic import Field

from ocrctl import PluginOptions, Reading, Recognizer
from ocrctl.plugins.recognizers.tesseract.choices import Line, pages_of
from ocrctl.plugins.recognizers.tesseract.program import Program
from ocrctl.plugins.recognizers.tesseract.views import VIEWS, Print, unboxed
from ocrctl.toolkit.markup._scores import Slot
from ocrctl.toolkit.vision._fusion import fuse
from ocrctl.toolkit.vision._scans import Grey

MODES = {"line": 7, "block": 6, "page": 3}  # Tesseract's page segmentation modes
BLOCK_ROWS = 15  # letter heights; what is taller is a page, which may have columns
LONGEST_FUSED = 120  # characters
# The views are not independent, but their agreement says more than their mean does. And a constraint prefers short
# values, which the network has allowed for already: so a character's absence counts for less.
AGREEMENT, ABSENCE = 1.5, 0.2
UNREAD = "it has marks, but Tesseract read nothing"


class Options(PluginOptions):
    language: str = Field("en", pattern=r"^[\w/-]+( ?\+ ?[\w/-]+)*$")
    """The profile's by default. Tesseract's own names will do too, and several are joined as in `eng+fra`."""
    layout: Literal["auto", "line", "block", "page"] = "auto"
    """What each image holds: one line, a block of lines, or a page that may have columns and pictures."""
    views: int = Field(len(VIEWS) + 1, ge=1, le=len(VIEWS) + 1)
    """How many times to read a single line, at other sizes and sharpness. With 1, the reading is Tesseract's own."""
    timeout: float = Field(120, gt=0, le=86_400)
    """The seconds that one run of the program may take. A batch that takes longer is read again, an image at a time."""


class Tesseract:
    def __init__(self, options: Options) -> None:
        self._options, self._program = options, Program(options.language, options.timeout)

    def __call__(self, images: Sequence[Grey], /) -> list[Reading]:
        batches: dict[str, list[tuple[int, Grey]]] = defaultdict(list)
        for number, (image, ink) in enumerate(map(unboxed, images)):
            if (marks := Print(ink)).height:
                layout = self._layout(marks)
                views = VIEWS[: self._options.views - 1] if layout == "line" else ()
                batches[layout] += [(number, each) for each in (image, *map(marks.seen, views))]
        read: dict[int, list[list[Line]]] = defaultdict(list)
        for layout, batch in batches.items():
            numbers, shown = zip(*batch, strict=True)
            pages = pages_of(self._program.hocr(shown, MODES[layout]), len(batch))
            for number, lines in zip(numbers, pages, strict=True):
                read[number].append(lines)
        return [_reading(read[number]) if number in read else Reading("") for number in range(len(images))]

    def _layout(self, marks: Print) -> str:
        if self._options.layout != "auto":
            return self._options.layout
        return "line" if marks.rows < 1 else "block" if marks.rows < BLOCK_ROWS else "page"


def _reading(views: Sequence[Sequence[Line]]) -> Reading:
    corners = [line.corners for line in views[0]]  # the later views are at other sizes
    if not (views := [lines for lines in views if lines]):
        return Reading("", doubt=UNREAD)
    if len(views) == 1 or any(len(lines) > 1 or len(lines[0].text) > LONGEST_FUSED for lines in views):
        slots = [slot for line in views[0] for slot in ([("\n", 1.0)], *line.in_step())][1:]
    else:
        slots = _fused([lines[0].as_seen() for lines in views]) or views[0][0].in_step()
    return Reading("".join(slot[0][0] for slot in slots), slots, line_corners=corners)


def _fused(views: Sequence[Sequence[Slot]]) -> list[Slot]:
    """Combine the readings of several views, each weighted by its confidence."""
    readings = [Reading("".join(slot[0][0] for slot in slots), slots) for slots in views]
    fused = fuse(readings, [prod(slot[0][1] for slot in slots) ** 0.5 + 1e-9 for slots in views], veto=False)
    sharpened = [
        [(text, chance**AGREEMENT * (ABSENCE if rank and not text else 1)) for rank, (text, chance) in enumerate(slot)]
        for slot in fused.alternatives or ()
    ]
    return [[(text, chance / sum(own for _, own in slot)) for text, chance in slot] for slot in sharpened]


def build(options: Options) -> Recognizer:
    return Tesseract(options)
