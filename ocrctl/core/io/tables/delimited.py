"""Reading a delimited text file as a table."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

from ocrctl.core.contracts.records import Batch, Input
from ocrctl.core.io.tables.delimiters import DELIMITERS, by_shape, parse_delimiter, read_head, split_head
from ocrctl.core.io.tables.headers import Header, find_header
from ocrctl.core.io.tables.reading import choose_header, read_table
from ocrctl.core.io.tables.splitting import NO_DELIMITER, Row, Splitter
from ocrctl.core.io.tables.text import open_text


def read_delimited(
    source: Input,
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    header_row: int | None = None,
    unescape: Callable[[list[str]], list[str]] | None = None,
) -> Batch:
    """The records of a CSV file or one like it. What is not given is detected; `unescape` sees each row's cells.

    The style holds `newline`, `mark` (whether UTF-8 output needs a byte-order mark to open as the input did) and,
    if there are several columns, `delimiter`.
    """
    with open_text(source.path, encoding, name=source.name) as file:
        encoding = file.encoding
        head, hinted = read_head(iter(file), header_row or 0)
    chosen = parse_delimiter(delimiter) if delimiter else hinted or _by_header(head, source, header_row)
    rows = split_head(head, chosen)
    line, header, _ = choose_header(source, rows, header_row)
    if len(header) == 1 and not delimiter:
        chosen = NO_DELIMITER
    padded = len(header) > 1 and all(cell.startswith(" ") for cell in head[line - 1].split(chosen)[1:])

    def open_rows() -> Iterator[Row]:
        with open_text(source.path, encoding, name=source.name) as file:
            for number, cells, doubt in Splitter(islice(file, line - 1, None), chosen, len(header), first_line=line):
                if padded:
                    cells = [cell.lstrip(" ") for cell in cells]
                yield number, unescape(cells) if unescape else cells, doubt

    batch = read_table(source, open_rows, header_row=line, joint=chosen)
    style = {"newline": head[line - 1][len(head[line - 1].rstrip("\r\n")) :] or "\n", "mark": encoding != "utf-8"}
    style |= {} if chosen == NO_DELIMITER else {"delimiter": chosen}
    return replace(batch, style={**batch.style, **style}, title_rows=sum(row[0] < line for row in rows))


def _by_header(head: list[str], source: Input, header_row: int | None) -> str:
    """Choose the delimiter that yields the most known column names, or else the most consistent row width."""
    headers = {}
    for delimiter in DELIMITERS:
        rows = split_head(head, delimiter)
        header = find_header([row for row in rows if header_row in (None, row[0])], source.knows)
        if header and header.known:
            headers[delimiter] = header
    if not headers:
        return by_shape(head)
    best = max(headers, key=lambda delimiter: _merit(headers[delimiter]))
    # A sign-off line may have more names, and another delimiter, than the table above it.
    for delimiter, header in headers.items():
        above = [row for row in split_head(head, delimiter) if header.row[0] < row[0] < headers[best].row[0]]
        if header.filled > 1 and not header.doubt and any(len(row[1]) == len(header.row[1]) for row in above):
            best = delimiter
    return best


def _merit(header: Header) -> tuple[int, int, int]:
    return header.known, header.filled, len(header.row[1])
