"""Writing results into a copy of the workbook that they were read from.

openpyxl would drop charts, the saved results of formulas and much else on saving, so this edits the XML of the one
sheet, adds to the styles, and copies the other parts as they are.
"""

import shutil
import tempfile
import zipfile
from collections.abc import Iterable, Sequence
from typing import IO, NamedTuple

from openpyxl.reader.strings import read_string_table

from ocrctl import InputError, Layout
from ocrctl.plugins.formats.xlsx import settings
from ocrctl.plugins.formats.xlsx.cells import COLUMNS, Area
from ocrctl.plugins.formats.xlsx.original import Original
from ocrctl.plugins.formats.xlsx.package import Package, SheetXml, ensure, markup_of
from ocrctl.plugins.formats.xlsx.rows import SheetRow, last_filled_column, rows_of, set_number, set_text, text_of
from ocrctl.plugins.formats.xlsx.styles import FILLS, Styles
from ocrctl.toolkit.markup import Item, Node

_ROWS_GO_HERE = "\0"  # which XML cannot hold


class Entry(NamedTuple):
    """One result, as a row of a table."""

    line: int
    cells: list[str]
    fields: dict[str, tuple[str, str, str]]
    """What was read, the value and the status."""


def edit_workbook(
    source: IO[bytes], original: Original, layout: Layout, header: list[str], entries: Iterable[Entry], file: IO[bytes]
) -> None:
    """Write the workbook with the entries, which are in the order of its rows."""
    with zipfile.ZipFile(source) as archive, tempfile.TemporaryFile() as edited:
        package = Package(archive)
        part = package.sheets()[original.sheet]
        _Editor(package, part, original, layout, header).write(entries, edited)
        settings.match_extension(package, layout.name)
        package.save(file, {part: edited})


class _Editor:
    def __init__(self, package: Package, part: str, original: Original, layout: Layout, header: list[str]) -> None:
        self._package, self._part, self._original = package, part, original
        self._sheet = SheetXml(package, part)
        self._styles = Styles(package)
        self._strings = _shared_strings(package)
        filled = last_filled_column(self._sheet)
        self._frame = self._sheet.frame()
        merged = [Area.parse(each.get("ref")) for each in self._frame.descendants("mergeCell")]
        reaches = (area.right for area in merged if area.bottom >= original.header_row)
        self._first = 1 + max(filled, *original.columns.values(), *reaches)
        self._width = len(layout.columns)
        self._added = header[self._width :]
        self._taken = {name.lower() for name in header}
        self._renamed = {
            original.columns[old]: new
            for old, new in zip(layout.columns, header, strict=False)
            if old not in (new, "id")
        }
        self._beside_formulas: dict[str, int] = {}  # by field, the column for values that a formula's cell cannot take
        self._arrays: list[Area] = []  # the cells that array formulas fill
        self._has_changes = False

    def write(self, entries: Iterable[Entry], file: IO[bytes]) -> None:
        """The header is written last, since a row may add a column."""
        waiting, above, header = iter(entries), [], None
        entry = next(waiting, None)
        with tempfile.TemporaryFile() as below:
            for row in rows_of(self._sheet):
                self._note_arrays(row)
                if entry and entry.line == row.number:
                    self._edit(row, entry)
                    entry = next(waiting, None)
                if header:
                    below.write(row.node.markup().encode())
                elif row.number == self._original.header_row:
                    header = row
                else:
                    above.append(row.node.markup())
            if entry or not header:
                raise InputError("its rows are not in order")
            self._add_columns(header)
            ensure(self._frame, "sheetData", ()).append(Item(_ROWS_GO_HERE))
            head, _, tail = markup_of(self._frame).partition(_ROWS_GO_HERE)
            file.write("".join([head, *above, header.node.markup()]).encode())
            below.seek(0)
            shutil.copyfileobj(below, file)
            file.write(tail.encode())
        if self._has_changes:
            settings.recalculate_on_opening(self._package)

    def _note_arrays(self, row: SheetRow) -> None:
        self._arrays = [area for area in self._arrays if area.bottom >= row.number]
        for cell in row.cells.values():
            if cell.get("t") == "str" or cell.first is not cell.last:
                self._arrays += [Area.parse(each.get("ref")) for each in cell.children("f") if each.get("t") == "array"]

    def _edit(self, row: SheetRow, entry: Entry) -> None:
        for column, (name, text) in enumerate(zip(self._added, entry.cells[self._width :], strict=False), self._first):
            if text:
                (set_number if name.endswith("_confidence") else set_text)(row.empty_cell(column), text)
        for name, (read, value, status) in entry.fields.items():
            column = self._original.columns[name]
            held = text_of(row.cells[column], self._strings) if column in row.cells else ""
            # A cell may hold other text than was read: the name of an image, or padding.
            if value != (read if held is None or status == "error" else held):
                self._correct(row, column, name, value)
            if status in FILLS or column in row.cells:
                _restyle(cell := row.cell(column), self._styles.marked(int(cell.get("s") or 0), status))

    def _correct(self, row: SheetRow, column: int, name: str, value: str) -> None:
        cell = row.cell(column)
        if cell.child("f") or any(area.holds(row.number, column) for area in self._arrays):
            if name not in self._beside_formulas:
                self._beside_formulas[name] = self._first + len(self._added)
                title = f"{name}_corrected"
                while title.lower() in self._taken:
                    title += "_2"
                self._added.append(title)
            cell = row.empty_cell(self._beside_formulas[name])
        set_text(cell, value)
        self._has_changes = True

    def _add_columns(self, header: SheetRow) -> None:
        if not (added := dict(enumerate(self._added, self._first))):
            return
        if max(added) > COLUMNS:
            raise InputError("its sheet has no room for the new columns")
        named = [cell for cell in header.cells.values() if cell.children()]
        for column, name in added.items():
            set_text(cell := header.empty_cell(column), name)
            _restyle(cell, int(named[-1].get("s") or 0))
        for column, name in self._renamed.items():
            if header.cell(column).child("f"):
                raise InputError(f"the column that must become '{name}' is named by a formula")
            set_text(header.cell(column), name)
        settings.size_columns(self._frame, added)
        settings.extend_filter(self._package, self._frame, self._original.sheet, header.number, added)
        settings.extend_tables(self._package, self._part, header.number, added, self._renamed)


def _restyle(cell: Node, style: int) -> None:
    if style != int(cell.get("s") or 0):
        cell.set("s", str(style))


def _shared_strings(package: Package) -> Sequence[str]:
    for name in package.related(package.workbook, "sharedStrings").values():
        if name in package.archive.namelist():
            with package.archive.open(name) as part:
                return read_string_table(part)
    return ()
