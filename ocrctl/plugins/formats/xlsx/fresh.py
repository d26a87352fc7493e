"""Writing results as a new workbook of text cells."""

from collections.abc import Iterable, Mapping
from typing import IO, Any

from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.writer.excel import ExcelWriter

from ocrctl import Layout
from ocrctl.plugins.formats.xlsx.cells import CELL_LENGTH, ROWS, escape
from ocrctl.plugins.formats.xlsx.editing import Entry
from ocrctl.plugins.formats.xlsx.package import NO_TIME, ReproducibleZip
from ocrctl.plugins.formats.xlsx.styles import FILLS

_PIECE = CELL_LENGTH // 8  # characters that fit a cell even if every one needs an escape
_LONG = "Long cells"
_KEPT_AS_TEXT = tuple("=+-@#0")


def new_workbook(layout: Layout, header: list[str], entries: Iterable[Entry], file: IO[bytes]) -> None:
    workbook = Workbook(write_only=True)
    workbook.properties.creator = "ocrctl"
    workbook.properties.created = workbook.properties.modified = NO_TIME
    long_cells = _Sheets(workbook, _LONG, ["sheet", "cell", "part", "content"], None)
    sheets = _Sheets(workbook, "Results", header, long_cells)
    sheets.start()
    places = {name: at for at, name in enumerate(layout.columns)}
    for _, cells, fields in entries:
        marked = [(name, status) for name, (_, _, status) in fields.items() if status in FILLS and name in places]
        sheets.append(cells, {places[name]: FILLS[status] for name, status in marked})
    ExcelWriter(workbook, ReproducibleZip(file, "w")).save()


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

    def append(self, row: list[str], fills: Mapping[int, str] | None = None) -> None:
        """Add a row. `fills` has the colours of some cells, by their place in it."""
        if self._sheet is None or self._rows == ROWS:
            self.start()
        self._rows += 1
        cells: list[Any] = [self._cell(text, column) if text else None for column, text in enumerate(row, 1)]
        for at, colour in fills.items() if fills else ():
            if not isinstance(cells[at], Cell):
                cells[at] = WriteOnlyCell(self._sheet, cells[at])
            cells[at].fill = PatternFill("solid", colour)
        self._sheet.append(cells)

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
