"""Reading the records of one sheet."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Self

from ocrctl import Batch, Input, InputError, Record, read_table
from ocrctl.plugins.formats.xlsx.cells import Formula, Row, Stored
from ocrctl.plugins.formats.xlsx.merged import MergedHeader, merged_header
from ocrctl.plugins.formats.xlsx.original import Original
from ocrctl.plugins.formats.xlsx.sheets import Sheet, is_xlsx, other_sheets, xlsx_sheets

_SAMPLE_ROWS = 60
_TIERS = 5  # rows of a merged header that may stand above the one that the user names


@dataclass(frozen=True)
class _Top:
    """The first rows of a sheet, and what they show of its header."""

    sample: list[Row]
    width: int
    header: MergedHeader | None
    header_row: int | None

    @classmethod
    def of(cls, source: Input, sheet: Sheet, header_row: int | None) -> Self:
        first = (header_row or 1) - _TIERS
        sample = list(islice((row for row in sheet.rows() if row[0] >= first), _SAMPLE_ROWS))
        header = merged_header(sample, sheet.merged(), source.knows, header_row)
        # A column that has values but no name is a column all the same.
        width = max([sheet.width, *(len(cells) for line, cells, _ in sample if line >= (header_row or 1))])
        if header and header.top == header.bottom and not header_row:
            # With its names spread over their cells, a title could pass for the header.
            unspread = cls(sample, width, None, None)
            if not (batch := unspread.read(source)) or batch.style["header_line"] != header.top:
                return unspread
        return cls(sample, width, header, header.bottom if header and header_row else header_row)

    def read(self, source: Input) -> Batch | None:
        """The records among the first rows, if they make a table."""
        try:
            return read_table(source, lambda: self.as_table(self.sample), header_row=self.header_row)
        except InputError:
            return None

    def as_table(self, rows: Iterable[Row]) -> Iterator[Row]:
        """The rows, with a merged header as one, and any that may be the header at full width."""
        for count, (line, cells, _) in enumerate(rows):
            if self.header and self.header.top <= line <= self.header.bottom:
                if line < self.header.bottom:
                    continue
                cells = self.header.names
            may_be_header = line == self.header_row or count < _SAMPLE_ROWS
            yield line, cells + [""] * (self.width - len(cells)) if may_be_header else cells, None


def read_workbook(source: Input, sheet: str | None, header_row: int | None) -> Batch:
    """The records of the named sheet, or of the only one that has any."""
    open_sheets = xlsx_sheets if is_xlsx(source) else other_sheets
    with open_sheets(source) as sheets:
        titles = [_named(source, list(sheets), sheet)] if sheet else [key for key in sheets if sheets[key].is_visible]
        tops = {title: _Top.of(source, sheets[title], header_row) for title in titles}
    title = _with_records(source, tops)

    def open_rows() -> Iterator[Row]:
        with open_sheets(source) as sheets:
            yield from tops[title].as_table(sheets[title].rows())

    batch = read_table(source, open_rows, header_row=tops[title].header_row)
    records = _marked(batch.records, source)
    if open_sheets is other_sheets:
        return replace(batch, records=records)
    first = list(islice(records, 1))
    original = Original.of(source, title, batch, has_records=bool(first))
    return replace(batch, records=chain(first, records), style={**batch.style, "workbook": original._asdict()})


def _named(source: Input, titles: list[str], sheet: str) -> str:
    for title in titles:
        if title.strip().lower() == sheet.strip().lower():
            return title
    if sheet in map(str, range(1, len(titles) + 1)):
        return titles[int(sheet) - 1]
    raise InputError(f"{source.name}: --sheet: no sheet is named '{sheet}'. Choose from: {', '.join(titles)}.")


def _with_records(source: Input, tops: dict[str, _Top]) -> str:
    """The one sheet with rows under known columns; failing that, the likeliest."""
    if not tops:
        raise InputError(f"{source.name} has no visible sheet of cells. Name a hidden one with --sheet.")
    if len(tops) == 1:
        return next(iter(tops))
    merits = {title: _merit(source, top) for title, top in tops.items()}
    if len(full := [title for title, (known, rows) in merits.items() if known and rows]) > 1:
        raise InputError(f"{source.name} has records on several sheets: {', '.join(full)}. Choose one with --sheet.")
    return max(merits, key=lambda title: (title in full, merits[title]))


def _merit(source: Input, top: _Top) -> tuple[bool, int]:
    """Whether the first rows of a sheet have a known column, and how many records."""
    if batch := top.read(source):
        return any(map(source.knows, batch.columns or ())), sum(1 for _ in batch.records)
    # Known names under a header that is in doubt must not be passed over for another sheet.
    has_names = any(sum(map(source.knows, filter(None, cells))) > 1 for _, cells, _ in top.sample)
    return has_names, len(top.sample) if has_names else -1


def _marked(records: Iterator[Record], source: Input) -> Iterator[Record]:
    """Mark stored numbers and dates as exact, and make an error of a field whose formula has no saved result."""
    for record in records:
        record.exact = frozenset(name for name, text in record.cells.items() if type(text) is Stored)
        for name, text in record.cells.items():
            record.cells[name] = str(text)
            if type(text) is Formula and source.knows(name):
                record.error = f"'{name}' is a formula with no saved result: open the workbook and save it again"
        record.id = str(record.id)
        yield record
