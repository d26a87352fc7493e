"""A form template (blank pages and field boxes), and the reading of one scanned page against it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.protocols import Image
from ocrctl.core.contracts.records import Corners, Unread
from ocrctl.core.host.manager import fault
from ocrctl.core.profiles.templates import TICK, BoxKeys, TemplateKeys, box_fault
from ocrctl.forms.cropping import Box, crop_field
from ocrctl.forms.ink import INKED, Ink, ink_of, scaled
from ocrctl.forms.pages import Page, Picture, load_page, pages_of
from ocrctl.forms.registration import LEAST_ANCHORS, Alignment, Anchors, Detector, coarse_homography, keypoints
from ocrctl.forms.similarity import PrintedPatches, Similarity

BLANK_PIXELS = 3_740_000  # that a blank page is brought to, and its scans with it: 200 dpi for Letter
MOST_PAGES = 32
SMALLEST = 100  # pixels along a side of a page
LEAST_BOX = 8  # pixels along a side of a box
EMPTY = 0.0005  # a page with less of it inked than this has nothing on it
OVERHANG = 0.25  # of a box's height, by which it may reach past the edge of a scan


class EmptyPageError(InputError):
    """A page with nothing on it, such as the back of a sheet."""


class PageFields(NamedTuple):
    """The fields cropped from one scanned page."""

    page: int
    """Which page of the blank it is, from 1."""
    cells: dict[str, Any]
    corners: dict[str, Corners]
    doubts: dict[str, str]


class BlankPage:
    """One page of the blank form, prepared for registration."""

    def __init__(self, number: int, picture: Picture) -> None:
        scale = min(math.sqrt(BLANK_PIXELS / picture.image.size), 1.5 if picture.unit == 1 else 1.0)
        self.number, self.image, self.unit = number, scaled(picture.image, scale), picture.unit * scale
        self.ink = ink_of(self.image)
        self.boxes: dict[str, Box] = {}
        self.keypoints = cache(lambda detector: keypoints(self.image, detector))
        self.anchors, self.print = Anchors(self.ink), PrintedPatches(self.ink)

    @property
    def has_print(self) -> bool:
        return len(self.anchors) >= 2 * LEAST_ANCHORS and len(self.print) > 0


class _Match(NamedTuple):
    blank: BlankPage
    alignment: Alignment
    ink: Ink
    similarity: Similarity


def read_blank(paths: Sequence[Path]) -> list[BlankPage]:
    """The pages of some files, as one form."""
    pages = [page for path in paths for page in pages_of(path)]
    if len(pages) > MOST_PAGES:
        raise InputError(f"the blank has {len(pages):,} pages; the limit is {MOST_PAGES}")
    return [BlankPage(number, _loaded(page, BLANK_PIXELS)) for number, page in enumerate(pages, 1)]


class Template:
    def __init__(self, settings: Mapping[str, Any], fields: Mapping[str, Mapping[str, Any]]) -> None:
        """`fields` has the settings of each field that has a box."""
        self.keys, written = TemplateKeys(**settings), settings["blank"]
        written = written[0] if isinstance(written, list) else written
        try:
            self.pages = read_blank(self.keys.blank)
        except InputError as error:
            raise fault("template", written, str(error)) from None
        if not fields:
            raise fault(
                "template", written, "no field has a 'box'. 'ocrctl profiles new P --from BLANK' proposes some."
            )
        self.page_of = {name: self._place(name, own) for name, own in fields.items()}
        for page in self.pages:
            if page.boxes and not page.has_print:
                raise fault("template", written, f"page {page.number} has too little print to align a scan by")
            page.keypoints("quick")  # before any worker is forked

    def read(self, page: Page) -> PageFields:
        """Register a page and crop its fields. Raise `InputError`, naming the file, if it matches no blank page."""
        image, unit = _loaded(page)
        matches: list[_Match] = []
        for detector in ("quick", "thorough"):
            matches += self._matches(image, detector)
            if same := [each for each in matches if each.similarity.is_same]:
                best = max(same, key=lambda each: (-each.similarity.replaced, each.similarity.correlation))
                return _crop_fields(best, image, unit)
            if np.mean(ink_of(scaled(image, min(math.sqrt(BLANK_PIXELS / image.size) / 2, 1)), 2) > INKED) < EMPTY:
                raise EmptyPageError(f"{page.path}: the page is empty")
        cause = ": it is laid out like the blank, but its print differs or is missing" if matches else ""
        raise InputError(f"{page.path}: the page matches no page of the template{cause}")

    def _matches(self, image: Image, detector: Detector) -> Iterator[_Match]:
        """Yield the blank pages that the scan registers to, skipping those with under half the best inlier count."""
        found, tolerance = keypoints(image, detector), math.sqrt(image.size) / 250
        printed = [page for page in self.pages if page.has_print]
        fits = [
            (page, *fit) for page in printed if (fit := coarse_homography(page.keypoints(detector), found, tolerance))
        ]
        for page, homography, count in fits:
            if 2 * count >= max(fit[2] for fit in fits) and (alignment := page.anchors.refine(image, homography)):
                ink = ink_of(alignment.straighten(image, page.ink.shape))
                yield _Match(page, alignment, ink, page.print.compare(ink))

    def _place(self, name: str, settings: Mapping[str, Any]) -> int:
        keys = BoxKeys(**{key: value for key, value in settings.items() if key in BoxKeys.model_fields})
        if keys.page > len(self.pages):
            raise box_fault(name, settings, "page", f"the blank ends with page {len(self.pages)}")
        page = self.pages[keys.page - 1]
        left, top, width, height = (each * page.unit for each in keys.box or ())
        rows, columns = page.ink.shape
        if left + width > columns + 2 or top + height > rows + 2:
            size = f"{columns / page.unit:.0f} × {rows / page.unit:.0f}"
            raise box_fault(name, settings, "box", f"[left, top, width, height] runs off the blank, which is {size}")
        if min(width, height) < LEAST_BOX:
            raise box_fault(name, settings, "box", "too small to write in; it is in pixels, or in points for a PDF")
        edges = round(left), round(top), min(round(left + width), columns), min(round(top + height), rows)
        page.boxes[name] = Box(*edges, keys.comb, settings["type"] == TICK)
        return keys.page


def _loaded(page: Page, *pixels: int) -> Picture:
    picture = load_page(page, *pixels)
    if min(picture.image.shape) < SMALLEST:
        raise InputError(
            f"{page.path}: {picture.image.shape[1]} × {picture.image.shape[0]} pixels are too few for a page"
        )
    return picture


def _crop_fields(match: _Match, image: Image, unit: float) -> PageFields:
    blank, cells, places = match.blank, dict[str, Any](), dict[str, Corners]()
    for name, box in blank.boxes.items():
        corners = match.alignment(box.corners - 0.5) + 0.5
        slack = OVERHANG * np.linalg.norm(corners[3] - corners[0])
        if (corners < -slack).any() or (corners > np.array(image.shape[::-1]) + slack).any():
            cells[name] = Unread("its box runs off the edge of the scan")
        else:
            others = [other for other in blank.boxes.values() if other is not box]
            cells[name] = crop_field(match.ink, blank.ink, match.similarity, box, others)
        places[name] = tuple((round(x / unit, 1), round(y / unit, 1)) for x, y in corners.tolist())
    doubts = {name: doubt for name, box in blank.boxes.items() if (doubt := match.similarity.doubt(*box[:4]))}
    return PageFields(blank.number, cells, places, doubts)
