"""The pages of a scan: an image, a TIFF of many, or a PDF."""

from pathlib import Path
from typing import NamedTuple

from PIL import UnidentifiedImageError

from ocrctl.core.base import limits
from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.protocols import Image
from ocrctl.core.io.image_files import opened, page_frames
from ocrctl.core.io.images import load_image
from ocrctl.core.io.transferred_files import is_transferred, transferred
from ocrctl.forms import pdf

SCAN_PIXELS = 5_800_000  # that a page of a PDF is drawn with: 250 dpi for Letter


class Page(NamedTuple):
    """A page in a file."""

    path: Path
    number: int
    """From 1."""
    frame: int | None
    """Its place among the images of the file, previews included. None in a PDF."""


class Picture(NamedTuple):
    image: Image
    unit: float
    """Pixels per box unit. Boxes are measured in pixels for an image, and in points for a PDF."""


def pages_of(path: Path) -> list[Page]:
    """List a file's pages without decoding them. The format is detected from the content. Raise `InputError` on
    failure.
    """
    with opened(path) as file:
        try:
            frames: list[int | None] = [None] * pdf.count_pages(file) if pdf.is_pdf(file) else [*page_frames(file)]
        except UnidentifiedImageError:
            if path.suffix.lower() != ".pdf":
                raise
            raise InputError("not a PDF, or its start is damaged") from None
        if len(frames) > limits.PAGES:
            raise InputError(f"more than {limits.PAGES:,} pages, which is the limit for a file")
    return [Page(path, number, frame) for number, frame in enumerate(frames, 1)]


def load_page(page: Page, pixels: int = SCAN_PIXELS) -> Picture:
    if is_transferred(page):
        return Picture(*transferred(page))
    if page.frame is not None:
        return Picture(load_image(page.path, page.frame), 1.0)
    with opened(page.path) as file:
        return Picture(*pdf.draw(file, page.number, pixels))
