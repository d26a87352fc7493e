"""Finding a table's header under any titles, and giving each column a name of its own."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ocrctl.core.tables.splitting import Row

_TITLE_ROWS = 50  # how many rows are searched for the header
_WIDE_TITLE_ROWS = 3  # how many rows above it may be as full as it is
_NAME_LENGTH = 100
_VALUE = re.compile(r"\W*\d[\d\W]*")


class Header(NamedTuple):
    """A row as a candidate for the header."""

    row: Row
    known: int
    """How many of its cells are names that the profile knows."""
    filled: int
    has_values: bool
    """Whether a cell is a number or a date, which tells against a header."""

    @classmethod
    def of(cls, row: Row, knows: Callable[[str], bool]) -> "Header":
        names = [name for name in map(tidy, row[1]) if name]
        known = sum(is_id(name) or (len(name) <= _NAME_LENGTH and knows(name)) for name in names)
        return cls(row, known, len(names), any(map(_VALUE.fullmatch, names)))

    def beats(self, above: "Header") -> bool:
        """Whether this row makes an earlier candidate look like a title, such as `Date:, 2024-05-01`."""
        return not self.has_values and self.known >= above.known and (self.filled > above.filled or above.has_values)


def find_header(rows: Sequence[Row], knows: Callable[[str], bool]) -> Header | None:
    """The header among the first rows that are not empty: by the names in it or, failing that, the first full row."""
    candidates = [Header.of(row, knows) for row in rows[:_TITLE_ROWS]]
    best = None
    for position, candidate in enumerate(candidates):
        if candidate.known and not _is_data(candidate, candidates[:position]) and (not best or candidate.beats(best)):
            best = candidate
    if best or not candidates:
        return best
    usual = Counter(candidate.filled for candidate in candidates).most_common(1)[0][0]
    return next(candidate for candidate in candidates if candidate.filled >= usual)._replace(known=0)


def _is_data(candidate: Header, above: Sequence[Header]) -> bool:
    """Whether a row lies inside a table and merely holds a word such as CITY. Taking it would lose the rows above."""
    as_full = sum(row.filled >= candidate.filled for row in above)
    return as_full > 0 if candidate.has_values else candidate.known == 1 and as_full > _WIDE_TITLE_ROWS


def tidy(name: str) -> str:
    """A column's name without its padding."""
    return name.replace("\ufeff", "").strip()


def is_id(name: str) -> bool:
    """Whether this is the name of the id column."""
    return tidy(name).lower() == "id"


def name_columns(header: dict[int, str]) -> list[str]:
    """A name for each column of a header, given by position: `id`, `note`, `note_2`, `column_4`."""
    wanted = ["id" if is_id(cell) else tidy(cell) for cell in header.values()]
    names = Names(wanted)
    chosen: dict[str, None] = {}
    for position, name in zip(header, wanted, strict=True):
        chosen[name if name and name not in chosen else names.new(name or f"column_{position + 1}")] = None
    return list(chosen)


class Names:
    """Hands out names that differ, in any letter case, from each other and from those already taken."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = {name.lower() for name in taken}
        self._tried: Counter[str] = Counter()

    def new(self, stem: str) -> str:
        name = stem
        while name.lower() in self._taken:
            self._tried[stem] += 1
            name = f"{stem}_{self._tried[stem] + 1}"
        self._taken.add(name.lower())
        return name
