"""Splitting delimited text into rows.

OCR output is often joined with commas and never quoted, so a quote in it may be a speck of dust. The `csv` module
would read on from such a quote to the next one, rows and all. Here a quote counts only if it closes where a cell
can end, and is otherwise an ordinary character.
"""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator

from ocrctl.core.io.tables.text import RECORD_LENGTH

COLUMNS = 16_384
NO_DELIMITER = "\n"  # no line has one inside it, so every line is one cell

Row = tuple[int, list[str], str | None]
"""The line on which a row starts, its cells, and what is wrong with it, if anything."""

_INSIDE = r'[^"]*(?:""[^"]*)*+'
_UP_TO_QUOTE = re.compile(_INSIDE)
_OPENING = re.compile(' *"')


class Splitter:
    """The rows of some lines, empty ones too. `width` is the number of cells that a row should have, if known."""

    def __init__(self, lines: Iterable[str], delimiter: str, width: int | None = None, first_line: int = 1) -> None:
        self._lines = iter(lines)
        self._ahead: deque[str] = deque()
        self._delimiter = delimiter
        self._width = width
        self._first_line = first_line
        self._closing = re.compile(rf'" *(?:[\r\n]*\Z|(?P<more>{re.escape(delimiter)}))')

    def __iter__(self) -> Iterator[Row]:
        lines, ahead, delimiter = self._lines, self._ahead, self._delimiter
        number = self._first_line
        while line := ahead.popleft() if ahead else next(lines, ""):
            doubt, spanned = None, 1
            if '"' in line:
                cells, spanned, doubt = self._quoted_row(line, number)
            else:
                cells = line.rstrip("\r\n").split(delimiter)
            if "\0" in line:  # the padding of fixed-width exports
                cells = [cell.rstrip("\0") for cell in cells]
            yield number, cells, doubt
            number += spanned

    def _quoted_row(self, line: str, number: int) -> tuple[list[str], int, str | None]:
        """The cells of the row that starts with this line, how many lines it takes, and any doubt about that."""
        if ' "' not in line and self._delimiter != NO_DELIMITER:
            try:
                return next(csv.reader((line,), delimiter=self._delimiter, strict=True)), 1, None
            except csv.Error:
                pass
        taken = [line]
        cells = self._cells(taken, may_span=True)
        if len(taken) == 1 and cells:
            return cells, 1, None
        doubt = None
        if cells and self._width in (None, len(cells)):
            if not self._look_like_rows(taken):
                return cells, len(taken), None
            doubt = f"a quote opens here and closes on line {number + len(taken) - 1}, but each line is a whole row"
        elif cells and not any(self._is_whole_row(later) for later in taken[1:]):
            return cells, len(taken), None
        self._ahead.extendleft(reversed(taken[1:]))
        return self._cells([line], may_span=False), 1, doubt

    def _cells(self, taken: list[str], *, may_span: bool) -> list[str]:
        """Split a row, appending its continuation lines to `taken`. Return [] if a multi-line quote does not close."""
        cells: list[str] = []
        line, at = taken[0], 0
        # A row that is given up is read again from its second line, so following it far would take quadratic time.
        most = min(2 * self._width + 8, COLUMNS) if self._width else COLUMNS
        while len(taken) == 1 or len(cells) < most:
            if opening := _OPENING.match(line, at):
                text, end = self._quoted_text(taken, opening.end(), may_span)
                if closing := self._closing.match(taken[-1], end):
                    cells.append(text.replace('""', '"'))
                    if not closing["more"]:
                        return cells
                    line, at = taken[-1], closing.end()
                    continue
                if len(taken) > 1:
                    break
            end = -1 if self._delimiter == NO_DELIMITER else line.find(self._delimiter, at)
            if end < 0:
                return [*cells, line[at:].rstrip("\r\n")]
            cells.append(line[at:end])
            at = end + 1
        return []

    def _quoted_text(self, taken: list[str], start: int, may_span: bool) -> tuple[str, int]:
        """The text from `start` to the next lone quote, and where in the last line taken it stops."""
        pieces, room = [], RECORD_LENGTH
        while True:
            inside = _UP_TO_QUOTE.match(taken[-1], start)
            assert inside
            pieces.append(inside[0])
            room -= len(inside[0]) + 16  # short lines cost more memory than their text
            if inside.end() < len(taken[-1]) or not may_span or room < 0:
                break
            if not (line := self._ahead.popleft() if self._ahead else next(self._lines, "")):
                break
            taken.append(line)
            start = 0
        return "".join(pieces), inside.end()

    def _is_whole_row(self, line: str) -> bool:
        """Whether a line has a row's worth of delimiters. One before a space is taken for punctuation."""
        if self._delimiter == NO_DELIMITER:
            return " " not in line.strip()
        return line.count(self._delimiter) - line.count(self._delimiter + " ") + 1 == self._width

    def _look_like_rows(self, lines: list[str]) -> bool:
        filled = [line for line in lines if line.strip(' "\r\n')]
        return len(filled) >= (3 if self._delimiter == NO_DELIMITER else 2) and all(map(self._is_whole_row, filled))


def is_empty(cells: list[str]) -> bool:
    """Whether a row holds nothing but white space and the end-of-file mark of DOS."""
    return not "".join(cells).strip().strip("\x1a")
