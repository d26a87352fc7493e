"""What a blank PDF says of itself: its fillable fields, and its text. As with `pdf`, use `decoding.opened`."""

import ctypes
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, BinaryIO

import pypdfium2.raw as raw

from ocrctl.core.templates import pdf
from ocrctl.core.templates.cutting import Box

_COMB, _HIDDEN = 1 << 24, 1 << 1  # flags of a field, and of its widget
_TICKS = (raw.FPDF_FORMFIELD_CHECKBOX, raw.FPDF_FORMFIELD_RADIOBUTTON)
_WRITTEN = (raw.FPDF_FORMFIELD_TEXTFIELD, raw.FPDF_FORMFIELD_COMBOBOX, raw.FPDF_FORMFIELD_LISTBOX)


def fillable_boxes(file: BinaryIO, number: int, shape: tuple[int, ...]) -> list[tuple[str, Box]]:
    """The name and the box of each field on a page, in the pixels of a picture of it."""
    with pdf.document(file) as opened:
        return list(_widgets(opened.formenv, opened[number - 1], shape)) if opened.formenv else []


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


def _widgets(form: Any, page: Any, shape: tuple[int, ...]) -> Iterator[tuple[str, Box]]:
    for place in range(raw.FPDFPage_GetAnnotCount(page)):
        widget = raw.FPDFPage_GetAnnot(page, place)
        try:
            kind = raw.FPDFAnnot_GetFormFieldType(form, widget)
            if kind in (*_TICKS, *_WRITTEN) and not raw.FPDFAnnot_GetFlags(widget) & _HIDDEN:
                length = ctypes.c_float()
                if kind == raw.FPDF_FORMFIELD_TEXTFIELD and raw.FPDFAnnot_GetFormFieldFlags(form, widget) & _COMB:
                    raw.FPDFAnnot_GetNumberValue(widget, b"MaxLen", length)
                comb = int(length.value) if 2 <= length.value <= 200 else None
                yield _name(form, widget, kind), Box(*_edges(page, widget, shape), comb, kind in _TICKS)
        finally:
            raw.FPDFPage_CloseAnnot(widget)


def _name(form: Any, widget: Any, kind: int) -> str:
    """The last part of a name such as `form[0].page1[0].city[0]`. A radio button adds its own value."""

    def text(get: Callable[..., int]) -> str:
        buffer = (ctypes.c_ushort * 1024)()
        length = get(form, widget, buffer, ctypes.sizeof(buffer))
        return bytes(buffer)[:length].decode("utf-16-le", "replace").strip("\0")

    name = re.sub(r"\[\d+\]|(\.\d+)+$", "", text(raw.FPDFAnnot_GetFormFieldName)).rstrip(".").rpartition(".")[2]
    return f"{name} {text(raw.FPDFAnnot_GetFormFieldExportValue)}" if kind == raw.FPDF_FORMFIELD_RADIOBUTTON else name


def _edges(page: Any, widget: Any, shape: tuple[int, ...]) -> tuple[int, int, int, int]:
    """PDFium allows for the page's rotation and its crop box."""
    rectangle, points = raw.FS_RECTF(), [ctypes.c_int() for _ in range(4)]
    raw.FPDFAnnot_GetRect(widget, rectangle)
    raw.FPDF_PageToDevice(page, 0, 0, *shape[::-1], 0, rectangle.left, rectangle.top, *points[:2])
    raw.FPDF_PageToDevice(page, 0, 0, *shape[::-1], 0, rectangle.right, rectangle.bottom, *points[2:])
    (left, right), (top, bottom) = (
        sorted(min(max(each.value, 0), shape[1 - axis]) for each in points[axis::2]) for axis in (0, 1)
    )
    return left, top, right, bottom
