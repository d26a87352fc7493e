"""Writing results as a workbook of text cells."""

import shutil
import tempfile
import zipfile
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.utils import get_column_letter
from openpyxl.writer.excel import ExcelWriter

from ocrctl import InputError, Layout, Result, table_rows
from ocrctl.plugins.formats.xlsx.cells import CELL_LENGTH, COLUMNS, ROWS, escape

_NO_TIME = datetime(1980, 1, 1)  # the earliest that a zip archive can state
_PIECE = CELL_LENGTH // 8  # characters that fit a cell even if every one needs an escape
_LONG = "Long cells"
_KEPT_AS_TEXT = tuple("=+-@#0")


def write_workbook(results: Iterable[Result], layout: Layout, stream: BinaryIO) -> None:
    """The same results give the same bytes."""
    rows = table_rows(results, layout)
    header = next(rows)
    if len(header) > COLUMNS:
        raise InputError(f"The results have {len(header):,} columns, and a sheet holds {COLUMNS:,}. Use --to csv.")
    workbook = Workbook(write_only=True)
    workbook.properties.creator = "ocrctl"
    workbook.properties.created = workbook.properties.modified = _NO_TIME
    long_cells = _Sheets(workbook, _LONG, ["sheet", "cell", "part", "content"], None)
    sheets = _Sheets(workbook, "Results", header, long_cells)
    sheets.start()
    for row in rows:
        sheets.append(row)
    with tempfile.TemporaryFile() as file:  # a zip written straight to a pipe would have other bytes
        ExcelWriter(workbook, _TimelessZip(file, "w")).save()
        file.seek(0)
        shutil.copyfileobj(file, stream)


class _Sheets:
    """A table that goes on to a new sheet when one is full, and hands the rest of a long text to `long_cells`."""

    def __init__(self, workbook: Workbook, title: str, header: list[str], long_cells: "_Sheets | None") -> None:
        self._workbook = workbook
        self._title = title
        self._header = header
        self._long_cells = long_cells
        self._sheet: Any = None
        self._sheets = 0
        self._rows = 0

    def start(self) -> None:
        self._sheets += 1
        self._sheet = self._workbook.create_sheet(self._title + (f" {self._sheets}" if self._sheets > 1 else ""))
        self._sheet.freeze_panes = "A2"
        self._rows = 0
        self.append(self._header)

    def append(self, row: list[str]) -> None:
        if self._sheet is None or self._rows == ROWS:
            self.start()
        self._rows += 1
        self._sheet.append([self._cell(text, column) if text else None for column, text in enumerate(row, 1)])

    def _cell(self, text: str, column: int) -> object:
        stored = escape(text)
        if len(stored) > _PIECE and len(stored.encode("utf-16-le")) // 2 > CELL_LENGTH and self._long_cells:
            place = f"{get_column_letter(column)}{self._rows}"
            for part, start in enumerate(range(0, len(text), _PIECE), 1):
                self._long_cells.append([self._sheet.title, place, str(part), text[start : start + _PIECE]])
            stored = f"{escape(text[:_PIECE])}… [the whole text is on the sheet '{_LONG}']"
        if not stored.startswith(_KEPT_AS_TEXT):
            return stored
        cell = WriteOnlyCell(self._sheet, stored)
        cell.data_type = "s"  # openpyxl would take it for a formula or an error code
        cell.number_format = "@"  # and so would Excel, or drop its zeros, once someone edits the cell
        return cell


class _TimelessZip(zipfile.ZipFile):
    """An archive whose members say nothing of when or where it was made."""

    def writestr(self, name: Any, data: Any, *_: Any, **__: Any) -> None:  # type: ignore[override]
        super().writestr(self._member(name), data)

    def write(self, filename: Any, arcname: Any = None, *_: Any, **__: Any) -> None:
        member = self._member(arcname)
        member.file_size = Path(filename).stat().st_size
        with Path(filename).open("rb") as part, self.open(member, "w") as packed:
            shutil.copyfileobj(part, packed)

    @staticmethod
    def _member(name: str) -> zipfile.ZipInfo:
        member = zipfile.ZipInfo(name, _NO_TIME.timetuple()[:6])
        member.compress_type = zipfile.ZIP_DEFLATED
        member.create_system = 0
        return member
