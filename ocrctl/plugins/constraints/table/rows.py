"""Reading the weighted rows of a table."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from pathlib import Path

from ocrctl import InputError, ProfileError, fold, read_rows

LONGEST = 1000  # characters in a cell


class Rows:
    def __init__(self, path: Path, encoding: str | None) -> None:
        self._path = path
        self._rows = read_rows(path, encoding=encoding)
        self.header = [tidy(cell) for cell in next(self._rows, (0, list[str]()))[1]]

    def weights(self, columns: Sequence[str], weight: str | None) -> dict[tuple[str, ...], float]:
        """Sum the weights of each combination in `columns`. One whose weight is 0 or empty gets the smallest weight."""
        places = [self._place(column) for column in columns]
        weight_place = None if weight is None else self._place(weight)
        weights: dict[tuple[str, ...], float] = {}
        for line, cells in self._rows:
            cells += [""] * (len(self.header) - len(cells))
            row = tuple(tidy(cells[place]) for place in places)
            if max(map(len, row)) > LONGEST:
                raise InputError(f"{self._path}: line {line}: a value may have at most {LONGEST:,} characters")
            own = 1.0 if weight_place is None else self._weight(cells[weight_place], line)
            weights[row] = weights.get(row, 0.0) + own
        for place, column in enumerate(columns):
            if not any(row[place] for row in weights):
                raise InputError(f"{self._path}: the column '{column}' has no values")
        rare = min(filter(None, weights.values()), default=1.0)
        return {row: own or rare for row, own in weights.items()}

    def _place(self, column: str) -> int:
        names = [plain(name) for name in self.header]
        if plain(column) not in names:
            raise ProfileError(f"{self._path} has no column '{column}'. {hint(column, self.header)}")
        return names.index(plain(column))

    def _weight(self, cell: str, line: int) -> float:
        try:
            weight = float(cell.strip() or 0)
        except ValueError:
            weight = math.nan
        if not 0 <= weight < math.inf:
            raise InputError(f"{self._path}: line {line}: the weight '{cell}' is not a plain number of 0 or more")
        return weight


def tidy(cell: str) -> str:
    return unicodedata.normalize("NFC", cell).strip()


def hint(name: str, known: Iterable[str]) -> str:
    """Return a sentence that suggests the nearest name, or else lists the first few."""
    names = list(known)
    nearest = get_close_matches(name, names, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"It has: {', '.join(names[:12]) or 'none'}."


def plain(name: str) -> str:
    """Remove case, accents and separators."""
    return "".join(filter(str.isalnum, fold(name))) or name
