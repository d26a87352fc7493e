"""What a sheet can hold: its limits, its kinds of cell, and the `_x001B_` escapes for what XML cannot carry."""

import re
from typing import NamedTuple, Self

from openpyxl.utils import get_column_letter, range_boundaries

ROWS = 1_048_576
COLUMNS = 16_384
CELL_LENGTH = 32_767

_UNSAFE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f]|005[Ff]|FFF[EF])_")

Row = tuple[int, list[str], str | None]  # as `read_table` takes it


class Stored(str):
    """The text of a cell that holds a number, a date, a truth value or an error code."""


class Formula(str):
    """The text of a formula whose result the file does not hold."""


class Area(NamedTuple):
    """A range of cells. Rows and columns count from 1, and the ends are included."""

    left: int
    top: int
    right: int
    bottom: int

    @classmethod
    def parse(cls, reference: str) -> Self:
        left, top, right, bottom = range_boundaries(reference)
        return cls(left or 1, top or 1, right or COLUMNS, bottom or ROWS)

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right

    def __str__(self) -> str:
        return f"{get_column_letter(self.left)}{self.top}:{get_column_letter(self.right)}{self.bottom}"


def escape(text: str) -> str:
    return _UNSAFE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def unescape(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text
