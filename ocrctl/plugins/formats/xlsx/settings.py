"""Bringing a workbook's settings into line with its edits: widths, filters, tables, recalculation and macros."""

import logging
import re
from collections.abc import Mapping

from openpyxl.utils import get_column_letter

from ocrctl.plugins.formats.xlsx.cells import Area, escape
from ocrctl.plugins.formats.xlsx.package import CONTENT_TYPES, Package, add, element, ensure, relationships_of
from ocrctl.toolkit.markup import Node

_BEFORE_COLUMNS = ("sheetPr", "dimension", "sheetViews", "sheetFormatPr")
_BEFORE_CALCULATION = ("sheets", "functionGroups", "externalReferences", "definedNames")
_WORKBOOK_TYPES = {
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml",
    ".xlsm": "application/vnd.ms-excel.sheet.macroEnabled.main+xml",
}
log = logging.getLogger("ocrctl")


def size_columns(frame: Node, added: Mapping[int, str]) -> None:
    """Make the new columns as wide as their names, and visible even if all the unused ones were hidden."""
    first, last = min(added), max(added)
    if dimension := frame.child("dimension"):
        area = Area.parse(dimension.get("ref") or "A1")
        dimension.set("ref", str(area._replace(right=max(area.right, last))))
    columns = ensure(frame, "cols", _BEFORE_COLUMNS)
    spans = [
        element(frame, "col", min=str(at), max=str(at), width=str(len(name) + 4), customWidth="1")
        for at, name in added.items()
    ]
    for old in columns.children("col"):
        old.unlink()
        low, high = int(old.get("min")), int(old.get("max"))
        for start, end in (low, min(high, first - 1)), (max(low, last + 1), high):
            if start <= end:
                spans.append(span := old.copy())
                span.set("min", str(start))
                span.set("max", str(end))
    for span in sorted(spans, key=lambda span: int(span.get("min"))):
        columns.append(span)


def extend_filter(package: Package, frame: Node, sheet: str, header_row: int, added: Mapping[int, str]) -> None:
    """Take the new columns into the sheet's filter, so that sorting keeps a row together."""
    if _extend(frame.child("autoFilter"), header_row, added):
        number = str(list(package.sheets()).index(sheet))
        for name in package.edit(package.workbook).descendants("definedName"):
            if (name.get("name"), name.get("localSheetId")) == ("_xlnm._FilterDatabase", number):
                name.set_text(re.sub(r":\$[A-Z]+(?=(\$\d+)?$)", f":${get_column_letter(max(added))}", name.text))


def extend_tables(
    package: Package, part: str, header_row: int, added: Mapping[int, str], renamed: Mapping[int, str]
) -> None:
    """Add the new columns to Excel tables, whose column lists must agree with their header cells."""
    for name in package.related(part, "table").values():
        area = Area.parse((table := package.read(name)).get("ref"))
        if area.top != header_row or table.get("headerRowCount") == "0":
            continue
        table = package.edit(name)
        columns = ensure(table, "tableColumns", ("autoFilter", "sortState"))
        for at, column in enumerate(columns.children(), area.left):
            if at in renamed:
                column.set("name", escape(renamed[at]))
        if table.get("tableType") in ("", "worksheet") and _extend(table, header_row, added):
            _extend(table.child("autoFilter"), header_row, added)
            last = max(int(column.get("id")) for column in columns.children())
            for number, title in enumerate(added.values(), last + 1):
                add(columns, "tableColumn", id=str(number), name=escape(title))
            columns.set("count", str(len(columns.children())))


def _extend(node: Node | None, header_row: int, added: Mapping[int, str]) -> bool:
    """Widen a range that starts on the header's row and ends beside the new columns."""
    if not node or not node.get("ref"):
        return False
    area = Area.parse(node.get("ref"))
    if is_beside := area.top == header_row and area.right == min(added) - 1:
        node.set("ref", str(area._replace(right=max(added))))
    return is_beside


def recalculate_on_opening(package: Package) -> None:
    """Make Excel recalculate on opening, since the saved results of formulas may depend on a corrected cell."""
    ensure(package.edit(package.workbook), "calcPr", _BEFORE_CALCULATION).set("fullCalcOnLoad", "1")


def match_extension(package: Package, name: str) -> None:
    """Match the content type to the file extension, and drop macros from an .xlsx. Excel refuses the file otherwise."""
    ending = name.lower().removesuffix(".gz")[-5:]
    if ending not in _WORKBOOK_TYPES:
        return
    types, macros = package.edit(CONTENT_TYPES), package.related(package.workbook, "vbaProject")
    own = [each for each in types.children() if each.get("PartName").lower() == f"/{package.workbook}".lower()]
    (own[0] if own else add(types, "Override", PartName=f"/{package.workbook}")).set(
        "ContentType", _WORKBOOK_TYPES[ending]
    )
    if macros and ending == ".xlsx":
        log.warning("%s has no macros, since an .xlsx file cannot hold them. To keep them, name it .xlsm.", name)
        package.left_out.update(macros.values(), map(relationships_of, macros.values()))
        for each in [*types.children(), *package.edit(relationships_of(package.workbook)).children()]:
            if each.get("Id") in macros or each.get("PartName")[1:] in package.left_out:
                each.unlink()
