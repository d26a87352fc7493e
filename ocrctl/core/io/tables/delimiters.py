"""Finding the delimiter of a text file from the shape of its rows."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from ocrctl.core.base.errors import InputError
from ocrctl.core.io.tables.splitting import NO_DELIMITER, Row, Splitter, is_empty
from ocrctl.core.io.tables.text import open_text

DELIMITERS = "\t;,|"  # on a tie, the one that values hold least often
SAMPLE_ROWS = 200

_EMPTY_TAIL = 10_000  # empty lines that end the sample; a spreadsheet may save a million
_NAMES = {"tab": "\t", r"\t": "\t", "comma": ",", "semicolon": ";", "pipe": "|", "space": " ", "none": NO_DELIMITER}
_HINT = re.compile(r'"?sep=([^"\w\r\n])"?[,;\t]*\s*', re.IGNORECASE)
_NUMBER = re.compile(r"\s*[\d.]+(?:[,'’ \u00a0\u2009\u202f][\d.]+)*(?:[eE][-+]?\d+)?\s*")


def read_rows(
    path: Path, *, encoding: str | None = None, delimiter: str | None = None
) -> Iterator[tuple[int, list[str]]]:
    """The line number and the cells of each row that is not empty. A file of one value a line gives one cell a row.

    The encoding and the delimiter are detected unless given; the delimiter `none` keeps every line whole.
    """
    with open_text(path, encoding) as file:
        lines = iter(file)
        head, hinted = read_head(lines)
        chosen = parse_delimiter(delimiter) if delimiter else hinted or by_shape(head)
        for number, cells, _ in Splitter(chain(head, lines), chosen, usual_width(split_head(head, chosen))):
            if cells[0].isalnum() or not is_empty(cells):
                yield number, cells


def find_delimiter(path: Path, encoding: str | None = None) -> str:
    """The delimiter that `read_rows` detects."""
    with open_text(path, encoding) as file:
        head, hinted = read_head(iter(file))
    return hinted or by_shape(head)


def parse_delimiter(written: str) -> str:
    """The character that a user means by `;`, `tab` or `none`."""
    delimiter = _NAMES.get(written.lower(), written)
    if len(delimiter) != 1 or delimiter in '"\r' or delimiter.isalnum():
        raise InputError(f"--delimiter: expected one sign such as ';', or tab, space or none, not '{written}'.")
    return delimiter


def read_head(lines: Iterator[str], at_least: int = 0) -> tuple[list[str], str | None]:
    """The first lines, and the delimiter that Excel's `sep=;` line names. That line is left blank."""
    head, filled, size, last = [], 0, 0, 0
    for line in lines:
        head.append(line)
        if line.strip(DELIMITERS + " \r\n"):
            filled, last = filled + 1, len(head)
        size += len(line)
        is_enough = filled >= SAMPLE_ROWS or (filled > 2 and size > 1 << 20) or len(head) - last > _EMPTY_TAIL
        if len(head) >= at_least and filled and is_enough:
            break
    if hint := head and _HINT.fullmatch(head[0]):
        head[0] = head[0][len(head[0].rstrip("\r\n")) :] or "\n"
        return head, hint[1]
    return head, None


def split_head(head: list[str], delimiter: str) -> list[Row]:
    """The rows of the first lines that are not empty."""
    return [row for row in Splitter(head, delimiter) if not is_empty(row[1])]


def usual_width(rows: list[Row]) -> int:
    """The commonest number of cells."""
    return Counter(len(cells) for _, cells, _ in rows).most_common(1)[0][0] if rows else 1


def by_shape(head: list[str]) -> str:
    """Return the delimiter that gives the most consistent row width, or `NO_DELIMITER`."""
    shares = {delimiter: _regularity(split_head(head, delimiter), delimiter) for delimiter in DELIMITERS}
    best = max(shares, key=shares.__getitem__)
    return best if shares[best] > 0.5 else NO_DELIMITER


def _regularity(rows: list[Row], delimiter: str) -> float:
    split = [row for row in rows if len(row[1]) > 1]
    if not split:
        return 0
    width = usual_width(split)
    share = sum(len(cells) == width for _, cells, _ in split) / len(rows)
    if all(_NUMBER.fullmatch(cells[-1]) for _, cells, _ in split[len(split) > 1 :]):
        return max(share, 0.51)  # a word list may give counts for only some of its words
    if delimiter == "," and width == 2 and all(cells[1].startswith(" ") for _, cells, _ in split):
        return 0  # SMITH, JOHN
    return share
