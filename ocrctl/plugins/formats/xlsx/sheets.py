"""The sheets of a workbook as rows of text: xlsx through openpyxl, and xls, xlsb and ods through calamine."""

import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL
from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils.datetime import from_excel

from ocrctl import Input, InputError, OcrctlError, open_text
from ocrctl.plugins.formats.xlsx.cells import COLUMNS, ROWS, Area, Formula, Row, Stored, unescape
from ocrctl.plugins.formats.xlsx.display import display
from ocrctl.plugins.formats.xlsx.open_document import merged_areas
from ocrctl.plugins.formats.xlsx.package import Package, SheetXml

UNPACKED_FREELY = 20 << 20  # bytes that a workbook may always unpack to
UNPACK_RATIO = 200  # past those, how many times its own size
HELD_BYTES = 256 << 20  # the shared strings and styles, which stay in memory

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # an xls file, or any workbook with a password


class Sheet(NamedTuple):
    is_visible: bool
    width: int
    """As the file declares it, which may be too little."""
    rows: Callable[[], Iterator[Row]]
    """The rows that hold anything."""
    merged: Callable[[], list[Area]]


def is_xlsx(source: Input) -> bool:
    """Return False for other kinds of workbook. Raise `InputError` if it is no workbook, or is too large to unpack."""
    with source.path.open("rb") as file:
        start = file.read(len(_COMPOUND_FILE))
    if start == _COMPOUND_FILE:
        return False
    try:
        with zipfile.ZipFile(source.path) as archive:
            parts = archive.infolist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        if start[:2] in (b"PK", b""):
            raise InputError(f"{source.name}: the workbook is empty, damaged or cut short.") from None
        open_text(source.path, "latin-1", name=source.name).close()  # names a PDF and the like
        raise InputError(f"{source.name} is not an xlsx workbook. If it is text, try --from csv.") from None
    if sum(part.file_size for part in parts) > max(UNPACKED_FREELY, UNPACK_RATIO * source.path.stat().st_size):
        raise InputError(f"{source.name} unpacks to over {UNPACK_RATIO} times its size. Save the sheet as CSV.")
    held = [part for part in parts if part.filename.endswith(".xml") and "worksheets/" not in part.filename]
    if sum(part.file_size for part in held) > HELD_BYTES:
        raise InputError(f"{source.name} has over {HELD_BYTES >> 20} MB of text and styles. Save the sheet as CSV.")
    return not any(part.filename in ("content.xml", "xl/workbook.bin") for part in parts)


@contextmanager
def xlsx_sheets(source: Input) -> Iterator[dict[str, Sheet]]:
    """The sheets by title."""

    def merged(title: str) -> list[Area]:
        with zipfile.ZipFile(source.path) as archive:
            package = Package(archive)
            frame = SheetXml(package, package.sheets()[title]).frame()
        return [Area.parse(each.get("ref")) for each in frame.descendants("mergeCell")]

    with _workbook(source) as workbook:
        yield {
            sheet.title: Sheet(
                sheet.sheet_state == "visible",
                min(sheet.max_column or 0, COLUMNS),
                partial(_rows, source, sheet),
                partial(merged, sheet.title),
            )
            for sheet in workbook.worksheets
        }


@contextmanager
def other_sheets(source: Input) -> Iterator[dict[str, Sheet]]:
    """The sheets of an xls, xlsb or ods file by title. calamine gives their values, but not their number formats."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    def rows(title: str) -> Iterator[Row]:
        for number, values in enumerate(load(title).to_python(skip_empty_area=False), 1):
            cells = [value if isinstance(value, str) else Stored(display(value, "General")) for value in values]
            if cells := _trimmed(cells):
                yield number, cells, None

    def merged(title: str) -> list[Area]:
        if (corners := load(title).merged_cell_ranges) is None:
            return open_document_areas().get(title, [])
        return [Area(left + 1, top + 1, right + 1, bottom + 1) for (top, left), (bottom, right) in corners]

    open_document_areas = cache(partial(merged_areas, source.path))
    try:
        with source.path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
        load = lru_cache(1)(workbook.get_sheet_by_name)
        yield {
            each.name: Sheet(
                each.visible == SheetVisibleEnum.Visible, 0, partial(rows, each.name), partial(merged, each.name)
            )
            for each in workbook.sheets_metadata
            if each.typ == SheetTypeEnum.WorkSheet
        }
    except OcrctlError:
        raise
    except PasswordError:
        raise InputError(f"{source.name} has a password. Save it without one.") from None
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":  # which Rust raises
            raise
        raise InputError(f"{source.name} is damaged, has a password, or is not a workbook: {error}") from error


@contextmanager
def _workbook(source: Input, *, results: bool = True) -> Iterator[Any]:
    """An open workbook, whose formulas read as their saved `results` or as their text."""
    try:
        with source.path.open("rb") as file:  # given a path, openpyxl would judge it by its ending
            warnings.filterwarnings("ignore", module="openpyxl")  # about features that it would drop on saving
            workbook: Any = openpyxl.load_workbook(file, read_only=True, data_only=results, keep_links=False)
            workbook._date_formats = set()  # or a number that is too large for its date format would read as #VALUE!
            yield workbook
    except OcrctlError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip, XML and number parsers raise
        raise InputError(f"{source.name}: the workbook is damaged, or is not xlsx: {error}") from error


def _rows(source: Input, sheet: Any) -> Iterator[Row]:
    with ExitStack() as stack:
        formulas = None
        for number, row in _numbered(source, sheet):
            cells = [_text(cell, sheet.parent.epoch) for cell in row]
            if unset := [at for at, cell in enumerate(row) if not cells[at] and _may_be_formula(cell)]:
                formulas = formulas or _numbered(
                    source, stack.enter_context(_workbook(source, results=False))[sheet.title]
                )
                twin = next(twin for place, twin in formulas if place == number)
                for at in unset:
                    if twin[at].data_type == "f":
                        cells[at] = Formula(getattr(twin[at].value, "text", twin[at].value) or "=")
            if cells := _trimmed(cells):
                yield number, cells, None


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def _numbered(source: Input, sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs declare too small a size, and openpyxl would stop there
    for number, row in enumerate(sheet.iter_rows(), 1):
        if number > ROWS:
            raise InputError(f"{source.name}: sheet '{sheet.title}' has rows past the last that Excel allows.")
        yield number, row


def _text(cell: Any, epoch: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return Stored(value) if cell.data_type == "e" else unescape(value)
    number_format = cell.number_format or "General"
    if cell.data_type == "n" and _is_date_format(number_format):
        is_duration = is_timedelta_format(number_format)
        with suppress(OverflowError, ValueError):
            value = from_excel(value, epoch, timedelta=is_duration) if value >= 0 or is_duration else value
        if isinstance(value, int | float):
            number_format = "General"
    return Stored(display(value, number_format))


_is_date_format = lru_cache(1024)(is_date_format)


def _may_be_formula(cell: Any) -> bool:
    """Whether a blank cell is in the file, as a formula is when a program saved it without calculating."""
    return cell is not EMPTY_CELL and cell.data_type == "n"
