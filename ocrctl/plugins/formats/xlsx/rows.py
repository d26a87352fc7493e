"""Editing the rows of a sheet's XML. A cell that is not edited keeps its markup."""

import re
from collections.abc import Iterator, Sequence

from openpyxl.utils import column_index_from_string, get_column_letter

from ocrctl import InputError
from ocrctl.plugins.formats.xlsx.cells import CELL_LENGTH, escape, unescape
from ocrctl.plugins.formats.xlsx.package import SheetXml, add, element, parse
from ocrctl.toolkit.markup import Node

_FILLED_CELL = re.compile(r"""<(?:[\w.-]+:)?c\s[^>]*?\br\s*=\s*["']([A-Z]+)\d[^>]*(?<!/)>\s*<(?!/)""")


class SheetRow:
    """A `row` element. Rows and cells need not state where they are: each then follows the one before."""

    def __init__(self, node: Node, previous: int) -> None:
        self.node = node
        self.number = int(float(node.get("r") or previous + 1))
        self.cells: dict[int, Node] = {}
        column = 0
        for cell in node.children("c"):
            letters = cell.get("r").rstrip("0123456789")
            column = column_index_from_string(letters) if letters else column + 1
            self.cells[column] = cell

    def cell(self, column: int) -> Node:
        """The cell in a column, which is made if there is none."""
        if column not in self.cells:
            before = self.cells.get(column - 1) or self.cells.get(
                max((at for at in self.cells if at < column), default=0)
            )
            self.cells[column] = element(self.node, "c", r=f"{get_column_letter(column)}{self.number}")
            self.node.link(self.cells[column], before, before.next if before else self.node.first)
            self.node.set("spans", None)
        return self.cells[column]

    def empty_cell(self, column: int) -> Node:
        if (cell := self.cell(column)).first and cell.children():
            raise InputError(f"cell {get_column_letter(column)}{self.number} is in the way of the new columns")
        return cell


def rows_of(sheet: SheetXml) -> Iterator[SheetRow]:
    number = 0
    for piece in sheet.pieces():
        for node in parse(f"<sheetData>{piece}</sheetData>".encode()).children("row"):
            row = SheetRow(node, number)
            number = row.number
            yield row


def last_filled_column(sheet: SheetXml) -> int:
    letters = {found for piece in sheet.pieces() for found in _FILLED_CELL.findall(piece)}
    return max(map(column_index_from_string, letters), default=0)


def text_of(cell: Node, strings: Sequence[str]) -> str | None:
    """The text in a cell, given the workbook's shared strings. None if it holds a number, a date or the like."""
    if inline := cell.child("is"):
        return unescape("".join(part.text for run in (inline, *inline.children("r")) for part in run.children("t")))
    if not (value := cell.child("v")) or not value.text:
        return ""
    return (
        unescape(strings[int(value.text)] if kind == "s" else value.text)
        if (kind := cell.get("t")) in ("s", "str")
        else None
    )


def set_text(cell: Node, text: str) -> None:
    stored = escape(text)
    if len(stored.encode("utf-16-le")) // 2 > CELL_LENGTH:
        raise InputError(f"a value has over {CELL_LENGTH:,} characters, which no cell can hold")
    for child in cell.children():
        child.unlink()
    cell.set("vm", None)
    cell.set("t", "inlineStr" if text else None)
    if text:
        part = add(add(cell, "is"), "t")
        part.set("xml:space", None if stored == " ".join(stored.split()) else "preserve")
        part.set_text(stored)


def set_number(cell: Node, number: str) -> None:
    cell.set("t", None)
    add(cell, "v").set_text(number)
