"""Word lists: one value a line, or a table of values and counts."""

import codecs
import csv
import logging
import math
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice, product
from pathlib import Path
from typing import BinaryIO

from ocrctl.core.base import limits
from ocrctl.core.base.column_names import plain_name
from ocrctl.core.base.errors import InputError, suggest
from ocrctl.core.base.folding import fold
from ocrctl.core.base.overwriting import note_inputs
from ocrctl.core.base.stdout import ONCE
from ocrctl.core.io.counts import find_decimal_mark, is_ambiguous, parse_count
from ocrctl.core.io.tables import open_text, read_rows
from ocrctl.core.io.tables.delimiters import find_delimiter

_COUNTS = ("count", "weight", "frequency", "freq")
log = logging.getLogger("ocrctl")


def read_lexicon(path: Path, column: str | None = None, encoding: str | None = None) -> dict[str, float]:
    """The weight of each value in a list. A value that stands twice gets the sum, and one with no count counts 1.

    In a table with a header, the values are in `column` (by default `value`), and the counts in `count` or `weight`.
    """
    return _read_counts(path, column, encoding, None)


def _read_counts(path: Path, column: str | None, encoding: str | None, count_column: str | None) -> dict[str, float]:
    note_inputs([path])
    weights: dict[str, float] = {}
    decimal_mark = None
    for line, value, count in _entries(path, column, encoding, count_column):
        value = value.strip() if value.isascii() else unicodedata.normalize("NFC", value).strip()
        count = count.strip()
        if not count or count.isdecimal():
            weight = float(count or 1)
        else:
            if not decimal_mark and is_ambiguous(count):
                decimal_mark = _decimal_mark(path, column, encoding, count_column, f"line {line}: the count '{count}'")
            weight = parse_count(count, decimal_mark or ".")
        if not 0 <= weight < math.inf:
            raise InputError(f"{path}: line {line}: the count '{count}' is not a plain number of 0 or more")
        if len(value) > limits.FIELD_LENGTH:
            raise InputError(f"{path}: line {line}: a value may have at most {limits.FIELD_LENGTH:,} characters")
        if value and weight:
            weights[value] = weights.get(value, 0.0) + weight
    if not weights:
        raise InputError(f"{path}: the list has no values")
    return weights


def _decimal_mark(path: Path, column: str | None, encoding: str | None, count_column: str | None, example: str) -> str:
    mark = find_decimal_mark(
        (count for _, _, count in _entries(path, column, encoding, count_column)), find_delimiter(path, encoding)
    )
    if not mark:
        message = "%s: %s is read as a fraction. If the point separates thousands, write the counts without it."
        log.warning(message, path, example, extra=ONCE)
    return mark or "."


def _entries(
    path: Path, column: str | None, encoding: str | None, count_column: str | None
) -> Iterator[tuple[int, str, str]]:
    """The line number, value and count of each entry."""
    rows = read_rows(path, encoding=encoding)
    head = list(islice(rows, 20))
    wanted = plain_name(column or "value")
    for place, (_, cells) in enumerate(head):  # a title may stand above the header
        names = [plain_name(cell) for cell in cells]
        if wanted in names and (not place or len(cells) > 1):
            if count_column and plain_name(count_column) not in names:
                raise InputError(f"{path}: no column named '{count_column}'. {suggest(count_column, cells)}")
            headers = [plain_name(count_column)] if count_column else _COUNTS
            counts = next((names.index(name) for name in headers if name in names and name != wanted), None)
            return _columns(chain(head[place + 1 :], rows), names.index(wanted), counts, len(names))
    if column:
        raise InputError(f"{path}: no column named '{column}'. {suggest(column, head[0][1] if head else [])}")
    if count_column:
        raise InputError(f"{path}: --counts needs a table with a header, and --column to name its values")
    counted = [len(cells) == 2 and not math.isnan(parse_count(cells[1])) for _, cells in head]
    if head and len(head[0][1]) == 2 and any(counted) and sum(counted) >= len(head) / 2:
        return _columns(chain(head[not counted[0] :], rows), 0, 1, 2)
    if ".txt" not in path.suffixes and len(head) > 1 and all(len(cells) > 1 for _, cells in head):
        raise InputError(
            f"{path}: say which column holds the values, with 'column' or --column: {', '.join(head[0][1])}"
        )
    return _lines(path, encoding)


def _columns(
    rows: Iterator[tuple[int, list[str]]], values: int, counts: int | None, width: int
) -> Iterator[tuple[int, str, str]]:
    for line, cells in rows:
        if len(cells) > width and counts == width - 1 and all(map(str.isdecimal, cells[counts:])):
            cells = [*cells[:counts], ",".join(cells[counts:])]  # 1,200 without quotes, between commas
        if values < len(cells):
            yield line, cells[values], cells[counts] if counts is not None and counts < len(cells) else ""


def _lines(path: Path, encoding: str | None) -> Iterator[tuple[int, str, str]]:
    with open_text(path, encoding) as file:
        for number, line in enumerate(file, 1):
            text = line.strip()
            quoted = len(text) > 1 and text[0] == text[-1] == '"'  # as a spreadsheet saves a value with a comma
            yield number, text[1:-1].replace('""', '"') if quoted else text, ""


def merge_lexicons(
    paths: Iterable[Path],
    column: str | None = None,
    encoding: str | None = None,
    least: float = 0,
    count_columns: Sequence[str] = (),
) -> dict[str, float]:
    """The summed counts of several lists, the commonest first, without those under `least`.

    `count_columns` name the columns whose sum is a row's count, if they do not have the usual headers.
    """
    counts: dict[str, float] = {}
    summed: list[str | None] = [*count_columns] or [None]
    for path, count_column in product(paths, summed):
        for value, count in _read_counts(path, column, encoding, count_column).items():
            counts[value] = counts.get(value, 0.0) + count
    if max(counts.values()) < least:
        raise InputError(f"no value is counted {least:g} times")
    return {value: counts[value] for value in sorted(counts, key=lambda v: (-counts[v], v)) if counts[value] >= least}


def write_lexicon(counts: Mapping[str, float], file: BinaryIO) -> None:
    """Write a `value,count` table."""
    table = csv.writer(codecs.getwriter("utf-8")(file), lineterminator="\n")
    table.writerow(["value", "count"])
    table.writerows((value, f"{count:.10g}") for value, count in counts.items())


def nearest(value: str, values: Iterable[str], count: int) -> list[str]:
    """The values that are fewest edits from one, without regard to case and accents."""
    from rapidfuzz import process
    from rapidfuzz.distance import Levenshtein

    found = process.extract(value, list(values), scorer=Levenshtein.distance, processor=fold, limit=count)
    return [each for each, _, _ in found]
