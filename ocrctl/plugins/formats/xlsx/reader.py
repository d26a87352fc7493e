"""Reading the records of one sheet."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL

from ocrctl import Batch, Input, InputError, OcrctlError, Record, open_text, read_table
from ocrctl.plugins.formats.xlsx.cells import COLUMNS, ROWS, unescape
from ocrctl.plugins.formats.xlsx.display import display

UNPACKED_FREELY = 20 << 20  # bytes that a workbook may always unpack to
UNPACK_RATIO = 200  # past those, how many times its own size
HELD_BYTES = 256 << 20  # the shared strings and styles, which stay in memory

_SAMPLE_ROWS = 60

Row = tuple[int, list[str], str | None]


class _Formula(str):
    """The text of a formula whose result the file does not hold."""


def read_workbook(source: Input, sheet: str | None, header_row: int | None) -> Batch:
    """The records of the named sheet, or of the only one that has any."""
    _check_archive(source)
    with _workbook(source) as workbook:
        sheets = {page.title: page for page in workbook.worksheets}
        declared = {title: min(page.max_column or 0, COLUMNS) for title, page in sheets.items()}
        title = _named(source, list(sheets), sheet) if sheet else _with_records(source, sheets, header_row)
        # A column that has values but no name is a column all the same.
        width = max([declared[title], *(len(cells) for _, cells, _ in _sample(source, sheets[title], header_row))])

    def open_rows() -> Iterator[Row]:
        with _workbook(source) as workbook:
            for count, (number, cells, _) in enumerate(_rows(source, workbook[title])):
                may_be_header = number == header_row or count < _SAMPLE_ROWS
                yield number, cells + [""] * (width - len(cells)) if may_be_header else cells, None

    batch = read_table(source, open_rows, header_row=header_row)
    return replace(batch, records=_settle_formulas(batch.records, source))


def _check_archive(source: Input) -> None:
    try:
        with zipfile.ZipFile(source.path) as archive:
            parts = archive.infolist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        if source.path.is_file():
            with source.path.open("rb") as file:
                if file.read(2) in (b"PK", b""):
                    raise InputError(f"{source.name}: the workbook is empty, damaged or cut short.") from None
        open_text(source.path, "latin-1", name=source.name).close()  # names an old workbook, a PDF and the like
        raise InputError(f"{source.name} is not an xlsx workbook. If it is text, try --from csv.") from None
    if sum(part.file_size for part in parts) > max(UNPACKED_FREELY, UNPACK_RATIO * source.path.stat().st_size):
        raise InputError(f"{source.name} unpacks to over {UNPACK_RATIO} times its size. Save the sheet as CSV.")
    held = [part for part in parts if part.filename.endswith(".xml") and "worksheets/" not in part.filename]
    if sum(part.file_size for part in held) > HELD_BYTES:
        raise InputError(f"{source.name} has over {HELD_BYTES >> 20} MB of text and styles. Save the sheet as CSV.")


@contextmanager
def _workbook(source: Input, *, results: bool = True) -> Iterator[Any]:
    """An open workbook, whose formulas read as their saved `results` or as their text."""
    try:
        with source.path.open("rb") as file:  # given a path, openpyxl would judge it by its ending
            warnings.filterwarnings("ignore", module="openpyxl")  # about features that it would drop on saving
            yield openpyxl.load_workbook(file, read_only=True, data_only=results, keep_links=False)
    except OcrctlError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip, XML and number parsers raise
        raise InputError(f"{source.name}: the workbook is damaged, or is not xlsx: {error}") from error


def _named(source: Input, titles: list[str], sheet: str) -> str:
    for title in titles:
        if title.strip().lower() == sheet.strip().lower():
            return title
    if sheet in map(str, range(1, len(titles) + 1)):
        return titles[int(sheet) - 1]
    raise InputError(f"{source.name}: --sheet: no sheet is named '{sheet}'. Choose from: {', '.join(titles)}.")


def _with_records(source: Input, sheets: dict[str, Any], header_row: int | None) -> str:
    """The one visible sheet with rows under known columns; failing that, the likeliest."""
    merits = {}
    for title, sheet in sheets.items():
        if sheet.sheet_state == "visible":
            merits[title] = _merit(source, _sample(source, sheet, header_row), header_row)
    if not merits:
        raise InputError(f"{source.name} has no visible sheet of cells. Name a hidden one with --sheet.")
    if len(full := [title for title, (known, rows) in merits.items() if known and rows]) > 1:
        raise InputError(f"{source.name} has records on several sheets: {', '.join(full)}. Choose one with --sheet.")
    return max(merits, key=lambda title: (title in full, merits[title]))


def _merit(source: Input, rows: list[Row], header_row: int | None) -> tuple[bool, int]:
    """Whether the first rows of a sheet have a known column, and how many records."""
    try:
        batch = read_table(source, lambda: rows, header_row=header_row)
    except InputError:
        return False, -1
    return any(map(source.knows, batch.columns or ())), sum(1 for _ in batch.records)


def _sample(source: Input, sheet: Any, header_row: int | None) -> list[Row]:
    return list(islice((row for row in _rows(source, sheet) if row[0] >= (header_row or 1)), _SAMPLE_ROWS))


def _rows(source: Input, sheet: Any) -> Iterator[Row]:
    """The rows that hold anything, as text."""
    with ExitStack() as stack:
        formulas = None
        for number, row in _numbered(source, sheet):
            cells = [_text(cell) for cell in row]
            if unset := [at for at, cell in enumerate(row) if not cells[at] and _may_be_formula(cell)]:
                formulas = formulas or _numbered(
                    source, stack.enter_context(_workbook(source, results=False))[sheet.title]
                )
                twin = next(twin for place, twin in formulas if place == number)
                for at in unset:
                    if twin[at].data_type == "f":
                        cells[at] = _Formula(getattr(twin[at].value, "text", twin[at].value) or "=")
            while cells and not cells[-1].strip():
                cells.pop()
            if cells:
                yield number, cells, None


def _numbered(source: Input, sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs declare too small a size, and openpyxl would stop there
    for number, row in enumerate(sheet.iter_rows(), 1):
        if number > ROWS:
            raise InputError(f"{source.name}: sheet '{sheet.title}' has rows past the last that Excel allows.")
        yield number, row


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    return unescape(value) if isinstance(value, str) else display(value, cell.number_format or "")


def _may_be_formula(cell: Any) -> bool:
    """Whether a blank cell is in the file, as a formula is when a program saved it without calculating."""
    return cell is not EMPTY_CELL and cell.data_type == "n"


def _settle_formulas(records: Iterator[Record], source: Input) -> Iterator[Record]:
    """A formula with no result passes through as its text, but is no reading to correct."""
    for record in records:
        for name, text in record.cells.items():
            if type(text) is _Formula:
                record.cells[name] = str(text)
                if source.knows(name):
                    record.error = f"'{name}' is a formula with no saved result: open the workbook and save it again"
        yield record
