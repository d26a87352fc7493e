"""The format of a file whose name does not tell."""

import re
import zipfile
from pathlib import Path

from ocrctl.core.errors import InputError
from ocrctl.core.tables.text import peek

_JSON = re.compile(r"\s*(?:\[\s*[{\]]|\{[ \t]*[\r\n])")
_JSON_LINES = re.compile(r'\s*\{\s*["}]')


def guess_format(path: Path, name: str | None = None) -> str:
    """The suffix that suits a file's content: `.xlsx`, `.json`, `.jsonl`, or `.csv` for any other text.

    Raises `InputError`, which calls the file `name`, if it is none of these.
    """
    name = name or str(path)
    try:
        with zipfile.ZipFile(path) as archive:
            if "xl/workbook.xml" in archive.namelist():
                return ".xlsx"
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        start = peek(path, name)
        return ".json" if _JSON.match(start) else ".jsonl" if _JSON_LINES.match(start) else ".csv"
    raise InputError(f"{name} is a zip archive, but not an xlsx workbook. Unpack it, or save it as xlsx or CSV.")
