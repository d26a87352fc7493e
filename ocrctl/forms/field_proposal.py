"""Propose the fields of a new profile from a blank form."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ocrctl.core.base.column_names import plain_name
from ocrctl.core.base.errors import InputError
from ocrctl.core.base.folding import fold
from ocrctl.core.contracts.protocols import Image
from ocrctl.core.io.image_files import opened
from ocrctl.core.profiles.templates import TICK
from ocrctl.forms.box_detection import find_boxes, find_captions, in_reading_order
from ocrctl.forms.cropping import Box
from ocrctl.forms.fillable import fillable_boxes, texts_in
from ocrctl.forms.pages import pages_of
from ocrctl.forms.template import LEAST_BOX, BlankPage, read_blank

LONGEST = 5  # words of a name
MARGIN = 5  # pixels around a caption
_NAMELESS = re.compile(r"(?i)(f|c|text|field|text ?field|check ?box|untitled)?[\W\d_]*")  # as PDF editors name fields

ReadPrint = Callable[[Image], str]


def propose(path: Path, read_print: ReadPrint) -> dict[str, dict[str, Any]]:
    """Return each detected box's profile keys, by field name. `read_print` recognises a caption, or returns ""."""
    pages, is_pdf = read_blank([path]), pages_of(path)[0].frame is None
    with opened(path) as file:
        fillable = [fillable_boxes(file, page.number, page.ink.shape) if is_pdf else [] for page in pages]
    fields: dict[str, dict[str, Any]] = {}
    taken = {"id"}
    for page, widgets in zip(pages, fillable, strict=True):
        found = widgets if any(fillable) else [("", box) for box in find_boxes(page.image, page.ink)]
        given = {box: name for name, box in found if min(box.right - box.left, box.bottom - box.top) > LEAST_BOX + 1}
        boxes = in_reading_order(list(given))
        names = [given[box] for box in boxes]
        if any(map(_NAMELESS.fullmatch, names)):
            captions = _captions(path if is_pdf else None, page, boxes, read_print)
            names = [text if _NAMELESS.fullmatch(name) else name for name, text in zip(names, captions, strict=True)]
        for box, written in zip(boxes, names, strict=True):
            words = re.findall(r"[^\W_]+", fold(re.sub(r"^\W*\d+[a-z]?\b|\(.*?\)|(?<=[a-z])(?=[A-Z])", " ", written)))
            stem = "_".join(words[:LONGEST]) or f"field_{len(fields) + 1}"
            name = next(
                x for n in range(1, len(taken) + 2) if plain_name(x := f"{stem}_{n}" if n > 1 else stem) not in taken
            )
            taken.add(plain_name(name))
            fields[name] = _keys(page, box, len(pages) > 1)
    if not fields:
        raise InputError(f"{path}: no box, comb or line to write on was found. Write the profile's boxes yourself.")
    return fields


def _captions(pdf: Path | None, page: BlankPage, boxes: list[Box], read_print: ReadPrint) -> Iterator[str]:
    places = find_captions(page.ink, boxes)
    texts: dict[Box, str] = {}
    if pdf and (known := [place for place in places if place]):
        with opened(pdf) as file:
            texts = dict(zip(known, texts_in(file, page.number, page.ink.shape, known), strict=True))
    for place in places:
        if place and not texts.get(place):
            rows = slice(max(place.top - MARGIN, 0), place.bottom + MARGIN)
            texts[place] = read_print(page.image[rows, max(place.left - MARGIN, 0) : place.right + MARGIN])
        yield texts[place] if place else ""


def _keys(page: BlankPage, box: Box, has_pages: bool) -> dict[str, Any]:
    sides = box.left, box.top, box.right - box.left, box.bottom - box.top
    keys = {
        "type": box.is_tick and TICK,
        "page": has_pages and page.number,
        "box": [round(side / page.unit) for side in sides],
        "comb": box.comb,
    }
    return {key: value for key, value in keys.items() if value}
