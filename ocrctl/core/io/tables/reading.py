"""Convert the rows of a table to records."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice

from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.records import Batch, Input, Record
from ocrctl.core.io.tables.delimiters import SAMPLE_ROWS
from ocrctl.core.io.tables.headers import find_header, is_id, name_columns, tidy
from ocrctl.core.io.tables.splitting import COLUMNS, Row, is_empty
from ocrctl.core.io.tables.titles import RowShape


def read_table(
    source: Input, open_rows: Callable[[], Iterable[Row]], *, header_row: int | None = None, joint: str = ","
) -> Batch:
    """The records of a table, under the header on line `header_row` or the one that is found.

    `open_rows` gives the rows from the top, each as (line number, cells, what is wrong with it or None). It is called
    again if a column has no name, to see whether it holds anything. A row with too many cells becomes an error, and
    its last column keeps the rest, with `joint` between them.

    The style holds `header_line`, and the `positions` that the columns have in a row, counted from 0.
    """
    rows = (row for row in open_rows() if not is_empty(row[1]))
    titles, sample = 0, []
    for row in rows:
        if row[0] >= (header_row or 0):
            sample = [row, *islice(rows, SAMPLE_ROWS - 1)]
            break
        titles += 1
    line, header, _ = choose_header(source, sample, header_row)
    titles += sum(row[0] < line for row in sample)
    unnamed = {position for position, cell in enumerate(header) if not tidy(cell)}
    unused = _unused(unnamed, open_rows(), line) if unnamed else set()
    kept = {position: cell for position, cell in enumerate(header) if position not in unused}
    if len(kept) > COLUMNS:
        raise InputError(f"{source.name}: line {line} has {len(kept):,} columns, over the limit of {COLUMNS:,}.")
    columns = name_columns(kept)
    body: Iterable[Row] = chain((row for row in sample if row[0] > line), rows)
    body = _flag_other_tables(body, RowShape((line, header, None), source.knows))
    if unused:
        body = _without(unused, body)
    style = {"id_header": next(map(tidy, filter(is_id, header)), "id"), "header_line": line, "positions": list(kept)}
    return Batch(_records(body, columns, source.name, joint), columns, style, title_rows=titles)


def choose_header(source: Input, rows: Sequence[Row], header_row: int | None) -> Row:
    """The header among rows that are not empty."""
    if header_row:
        if chosen := next((row for row in rows if row[0] == header_row), None):
            return chosen
        raise InputError(f"{source.name}: --header-row names line {header_row}, where no row starts.")
    if header := find_header(rows, source.knows):
        if header.doubt:
            raise InputError(
                f"{source.name}: {header.doubt}. Name the header's line with --header-row, which skips all above it, "
                "or give each table a file and a header of its own."
            )
        return header.row
    raise InputError(f"{source.name} is empty: it has no header and no rows.")


def _flag_other_tables(rows: Iterable[Row], header: RowShape) -> Iterator[Row]:
    """Make errors of the rows under a later header that has other columns, so that none is corrected as another field.

    Such a header shares a name with the first. One that repeats or extends the first changes nothing.
    """
    names = {at: text.lower() for at, text in header.cells.items()}
    spellings = {spell(text) for text in header.cells.values() for spell in (str, str.lower, str.upper, str.title)}
    fault = None
    for row in rows:
        if not spellings.isdisjoint(row[1]) and (later := RowShape(row, header.knows)).is_clear_header:
            if all(names.get(at, text.lower()) == text.lower() for at, text in later.cells.items()):
                fault = None
            elif 2 * later.known > later.filled:
                fault = f"line {later.line} starts another table, with other columns; give it a file of its own"
        yield (row[0], row[1], row[2] or fault) if fault else row


def _unused(positions: set[int], rows: Iterable[Row], header_line: int) -> set[int]:
    """Return those of `positions` whose columns are empty below the header."""
    for line, cells, _ in rows:
        if line > header_line:
            positions.difference_update([at for at, cell in enumerate(cells) if at in positions and cell.strip()])
            if not positions:
                break
    return positions


def _without(positions: set[int], rows: Iterable[Row]) -> Iterator[Row]:
    for line, cells, error in rows:
        yield line, [cell for position, cell in enumerate(cells) if position not in positions], error


def _records(rows: Iterable[Row], columns: list[str], name: str, joint: str) -> Iterator[Record]:
    width = len(columns)
    for number, (line, cells, error) in enumerate(rows, 1):
        if len(cells) < width:
            cells = cells + [""] * (width - len(cells))
        elif len(cells) > width and not is_empty(cells[width:]):
            error = f"the row has {len(cells)} cells, but the header has {width}"
            cells = [*cells[: width - 1], joint.join(cells[width - 1 :])]
        named = dict(zip(columns, cells, strict=False))
        yield Record(named.get("id", "").strip() or str(number), named, name, line, error)
