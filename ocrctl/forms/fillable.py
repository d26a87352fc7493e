"""Read a blank PDF's AcroForm fields and text layer. As with `pdf`, open the file with `image_files.opened`."""

import ctypes
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, BinaryIO

import pikepdf
import pypdfium2.raw as raw

from ocrctl.forms import pdf
from ocrctl.forms.cropping import Box

_RADIO, _PUSH_BUTTON, _COMB = 1 << 15, 1 << 16, 1 << 24  # flags of a field
_HIDDEN = 1 << 1  # a flag of its widget
_DEEPEST = 32  # ancestors of a widget, since a damaged file may have a cycle


def fillable_boxes(file: BinaryIO, number: int, shape: tuple[int, ...]) -> list[tuple[str, Box]]:
    """The name and the box of each field on a page, in the pixels of a picture of it.

    PDFium does not show all that a field inherits from its parents, so pikepdf reads the fields.
    """
    with pdf.document(file) as drawn:
        if drawn.get_formtype() == raw.FORMTYPE_NONE:
            return []
        page = drawn[number - 1]
        file.seek(0)
        with pikepdf.open(file) as opened:
            return list(_widgets(opened.pages[number - 1].obj.get("/Annots"), page, shape))


def texts_in(file: BinaryIO, number: int, shape: tuple[int, ...], boxes: Sequence[Box]) -> list[str]:
    with pdf.document(file) as opened:
        page = opened[number - 1]
        text, found = page.get_textpage(), []
        for box in boxes:
            points = [ctypes.c_double() for _ in range(4)]
            raw.FPDF_DeviceToPage(page, 0, 0, *shape[::-1], 0, box.left, box.top, *points[:2])
            raw.FPDF_DeviceToPage(page, 0, 0, *shape[::-1], 0, box.right, box.bottom, *points[2:])
            (left, right), (bottom, top) = (sorted(each.value for each in points[axis::2]) for axis in (0, 1))
            found.append(text.get_text_bounded(left, bottom, right, top))
        return found


def _widgets(annotations: Any, page: Any, shape: tuple[int, ...]) -> Iterator[tuple[str, Box]]:
    for widget in annotations if isinstance(annotations, pikepdf.Array) else ():
        if not isinstance(widget, pikepdf.Dictionary) or widget.get("/Subtype") != "/Widget":
            continue
        lineage = _lineage(widget)
        kind, flags = _inherited(lineage, "/FT"), _integer(_inherited(lineage, "/Ff"))
        is_tick = kind == "/Btn" and not flags & _PUSH_BUTTON
        corners = _corners(widget.get("/Rect"))
        if corners and (is_tick or kind in ("/Tx", "/Ch")) and not _integer(widget.get("/F")) & _HIDDEN:
            length = _integer(_inherited(lineage, "/MaxLen")) if kind == "/Tx" and flags & _COMB else 0
            name = f"{_name(lineage)} {_export_value(lineage)}" if is_tick and flags & _RADIO else _name(lineage)
            yield name, Box(*_edges(page, corners, shape), length if 2 <= length <= 200 else None, is_tick)


def _lineage(widget: Any) -> list[Any]:
    """Return a widget and its ancestor fields, nearest first."""
    lineage = [widget]
    while len(lineage) <= _DEEPEST and isinstance(parent := lineage[-1].get("/Parent"), pikepdf.Dictionary):
        lineage.append(parent)
    return lineage


def _inherited(lineage: Sequence[Any], key: str) -> Any:
    return next((value for field in lineage if (value := field.get(key)) is not None), None)


def _integer(value: Any) -> int:
    return int(value) if isinstance(value, int | Decimal) else 0


def _corners(rectangle: Any) -> list[float]:
    numbers = list(rectangle) if isinstance(rectangle, pikepdf.Array) else []
    is_valid = len(numbers) == 4 and all(isinstance(each, int | Decimal) for each in numbers)
    return [float(each) for each in numbers] if is_valid else []


def _name(lineage: Sequence[Any]) -> str:
    """The last part of a name such as `form[0].page1[0].city[0]`."""
    whole = ".".join(str(field.T) for field in reversed(lineage) if isinstance(field.get("/T"), pikepdf.String))
    return re.sub(r"\[\d+\]|(\.\d+)+$", "", whole).rstrip(".").rpartition(".")[2]


def _export_value(lineage: Sequence[Any]) -> str:
    """What a radio button stands for: its entry in the field's `Opt`, or else the name of its on state."""
    widget, options, siblings = lineage[0], _inherited(lineage, "/Opt"), _inherited(lineage, "/Kids")
    if isinstance(options, pikepdf.Array) and isinstance(siblings, pikepdf.Array):
        for sibling, option in zip(siblings, options, strict=False):
            if isinstance(sibling, pikepdf.Dictionary) and sibling.objgen == widget.objgen:
                return str(option)
    appearances = widget.get("/AP")
    states = appearances.get("/N") if isinstance(appearances, pikepdf.Dictionary) else None
    names = sorted(states.keys()) if isinstance(states, pikepdf.Dictionary) else []
    return next((name[1:] for name in names if name != "/Off"), "Yes")


def _edges(page: Any, corners: Sequence[float], shape: tuple[int, ...]) -> tuple[int, int, int, int]:
    """Convert a PDF rectangle to pixels. PDFium accounts for the page's rotation and crop box."""
    points = [ctypes.c_int() for _ in range(4)]
    raw.FPDF_PageToDevice(page, 0, 0, *shape[::-1], 0, *corners[:2], *points[:2])
    raw.FPDF_PageToDevice(page, 0, 0, *shape[::-1], 0, *corners[2:], *points[2:])
    (left, right), (top, bottom) = (
        sorted(min(max(each.value, 0), shape[1 - axis]) for each in points[axis::2]) for axis in (0, 1)
    )
    return left, top, right, bottom
