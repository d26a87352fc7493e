"""Detect a table's format from its content."""

import re
import zipfile
import zlib
from pathlib import Path

from ocrctl.core.base.errors import InputError
from ocrctl.core.io.tables.text import peek

_JSON = re.compile(r"\s*(?:\[\s*[{\]]|\{[ \t]*[\r\n])")
_JSON_LINES = re.compile(r'\s*\{\s*["}]')
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin"}
_OPEN_DOCUMENT = b"application/vnd.oasis.opendocument.spreadsheet"
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


def guess_format(path: Path, name: str | None = None) -> str:
    """The suffix that suits a file's content: `.xlsx` for any workbook, `.json`, `.jsonl`, or else `.csv`.

    Raises `InputError`, which calls the file `name`, if it is none of these.
    """
    name = name or str(path)
    try:
        with path.open("rb") as file:
            if file.read(len(_OLD_WORKBOOK)) == _OLD_WORKBOOK:
                return ".xlsx"
        with zipfile.ZipFile(path) as archive:
            if _WORKBOOK_PARTS.intersection(archive.namelist()) or _is_open_document(archive):
                return ".xlsx"
    except (OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        start = peek(path, name)
        return ".json" if _JSON.match(start) else ".jsonl" if _JSON_LINES.match(start) else ".csv"
    raise InputError(f"{name} is a zip archive, but not an xlsx workbook. Unpack it, or save it as xlsx or CSV.")


def _is_open_document(archive: zipfile.ZipFile) -> bool:
    if "mimetype" not in archive.namelist():
        return False
    with archive.open("mimetype") as part:
        return part.read(len(_OPEN_DOCUMENT)) == _OPEN_DOCUMENT
