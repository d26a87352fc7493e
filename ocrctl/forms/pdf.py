"""Render PDF files with PDFium. Call these within `image_files.opened`, whose lock serialises the threads."""

import math
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any, BinaryIO

import numpy as np

from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.protocols import Image
from ocrctl.core.io.pixels import check_size

FINEST = 600 / 72  # pixels in a point


def is_pdf(file: BinaryIO) -> bool:
    start = file.read(1024)
    file.seek(0)
    return b"%PDF-" in start


@contextmanager
def document(file: BinaryIO) -> Iterator[Any]:
    import pypdfium2 as pdfium

    try:
        with closing(pdfium.PdfDocument(file)) as opened:
            if opened.get_formtype() == pdfium.raw.FORMTYPE_ACRO_FORM:  # so that typed values are drawn
                opened.init_forms()
                pdfium.raw.FPDF_RemoveFormFieldHighlight(opened.formenv)
            yield opened
    except pdfium.PdfiumError as error:
        if "password" in str(error).lower() or "security" in str(error).lower():
            raise InputError("the PDF is encrypted; save a copy that needs no password") from None
        raise InputError("the PDF is damaged, or cut short") from None


def count_pages(file: BinaryIO) -> int:
    with document(file) as opened:
        return len(opened)


def draw(file: BinaryIO, number: int, pixels: int) -> tuple[Image, float]:
    """Render a page at about `pixels` pixels, whatever its stated size. Return the image and its pixels per point."""
    import pypdfium2 as pdfium

    with document(file) as opened:
        page = opened[number - 1]
        for image in page.get_objects([pdfium.raw.FPDF_PAGEOBJ_IMAGE]):
            check_size(*image.get_px_size() if hasattr(image, "get_px_size") else image.get_size())
        width, height = page.get_size()
        scale = min(math.sqrt(pixels / max(width * height, 1)), FINEST)
        check_size(math.ceil(width * scale), math.ceil(height * scale))
        grey = page.render(scale, grayscale=True).to_numpy()
        return np.array(grey.reshape(grey.shape[:2])), scale
