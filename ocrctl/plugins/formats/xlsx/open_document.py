"""The merged cells of an OpenDocument spreadsheet, which calamine does not give."""

import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse  # type: ignore[import-untyped]

from ocrctl.plugins.formats.xlsx.cells import Area

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def merged_areas(path: Path) -> dict[str, list[Area]]:
    """Return the merged ranges by sheet title. A file that is not `.ods` has none."""
    found: dict[str, list[Area]] = {}
    areas: list[Area] = []
    line = 1
    for element in _elements(path):
        if element.tag == f"{_TABLE}table-row":
            column = 1
            for cell in element:
                width, height = _count(cell, "columns-spanned"), _count(cell, "rows-spanned")
                if width * height > 1:
                    areas.append(Area(column, line, column + width - 1, line + height - 1))
                column += _count(cell, "columns-repeated")
            line += _count(element, "rows-repeated")
            element.clear()
        elif element.tag == f"{_TABLE}table":
            found[element.get(f"{_TABLE}name", "")], areas, line = areas, [], 1
    return found


def _elements(path: Path) -> Iterator[Element]:
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            if "content.xml" in archive.namelist():
                with archive.open("content.xml") as part:
                    yield from (element for _, element in iterparse(part))


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))
