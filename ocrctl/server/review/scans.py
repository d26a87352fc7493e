"""The fields of scanned forms, found again on their pages. OpenCV is imported with the first."""

from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.protocols import Image
from ocrctl.core.contracts.records import Place, Unread
from ocrctl.core.pipeline.plan import Plan
from ocrctl.forms import template_of

if TYPE_CHECKING:
    from ocrctl.forms.pages import Page, Picture


class Scans:
    """Crops fields from scans, caching the last few pages, since a form's fields are reviewed one after another."""

    def __init__(self, plan: Plan) -> None:
        self._picture = lru_cache(2)(_picture)
        self._side = lru_cache(8)(lambda path, number: template_of(plan).read(_page(path, number)))

    def cell(self, path: Path, place: Place, field: str) -> Any:
        """Return the crop that the current profile gives for a field."""
        return self._side(path, place.page).cells.get(field, Unread("the template no longer has it on that page"))

    def excerpt(self, path: Path, place: Place) -> Image:
        """Crop the box at the corners that the results record. This needs no template."""
        from ocrctl.forms.drawing import excerpt

        return excerpt(self._picture(path, place.page), place.corners)


def _page(path: Path, number: int) -> "Page":
    from ocrctl.forms.pages import pages_of

    if number > len(pages := pages_of(path)):
        raise InputError(f"{path} has no page {number}")
    return pages[number - 1]


def _picture(path: Path, number: int) -> "Picture":
    from ocrctl.forms.pages import load_page

    return load_page(_page(path, number))
