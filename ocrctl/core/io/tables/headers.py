"""Finding a table's header under any titles, and giving each column a name of its own."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ocrctl.core.io.tables.splitting import Row
from ocrctl.core.io.tables.titles import RowShape, first_record
from ocrctl.core.io.tables.titles import is_id as is_id
from ocrctl.core.io.tables.titles import tidy as tidy

_TITLE_ROWS = 50  # how many rows are searched for the header


class Header(NamedTuple):
    """The row that was found to be the header."""

    row: Row
    known: int
    """How many of its cells are names that the profile knows."""
    filled: int
    doubt: str | None = None
    """Why it cannot be used unless the user confirms it."""


def find_header(rows: Sequence[Row], knows: Callable[[str], bool]) -> Header | None:
    """The header among the first rows that are not empty: by the names in it or, failing that, the first full row.

    No row above it could be a record, unless it has a `doubt`.
    """
    shapes = [RowShape(row, knows) for row in rows]
    best: RowShape | None = None
    for at, shape in enumerate(shapes[:_TITLE_ROWS]):
        if not shape.known or (best and not _outranks(shape, best)):
            continue
        above, below = shapes[:at], shapes[at + 1 :]
        if not (record := first_record(above, shape, below)):
            best = shape
        elif shape.is_clear_header and (not best or _is_title_sized(best, above, below)):
            cause = "so does the row above it" if record is shape else f"line {record.line} could be a record"
            doubt = f"line {shape.line} looks like the header, but {cause}"
            return Header(shape.row, shape.known, shape.filled, doubt)
    if best:
        following = next((shape for shape in shapes if shape.line > best.line), None)
        is_record = following and _is_same_record(best, following)
        doubt = f"line {best.line} has a column's name, but looks like a record, so the header may be missing"
        return Header(best.row, best.known, best.filled, doubt if is_record else None)
    return _first_full_row(shapes) if shapes else None


def _outranks(shape: RowShape, earlier: RowShape) -> bool:
    """Whether a row makes an earlier candidate look like a title, such as `Date:, 2024-05-01`."""
    if shape.values:
        return earlier.is_metadata and not shape.is_metadata and shape.filled > earlier.filled
    if earlier.values or earlier.is_metadata:
        return shape.known >= earlier.known or not shape.is_metadata
    if earlier.filled == 1 and earlier.words > 2:  # a phrase that an alias happens to fit
        return shape.filled > 1
    return shape.filled > earlier.filled and shape.known > earlier.known and shape.is_clear_header


def _is_title_sized(earlier: RowShape, above: Sequence[RowShape], below: Sequence[RowShape]) -> bool:
    """Return whether an earlier header candidate is weak, and has fewer rows under it than the later one."""
    own = sum(row.line > earlier.line for row in above)
    return bool(earlier.values) or earlier.is_metadata or (not earlier.is_clear_header and own < len(below))


def _is_same_record(shape: RowShape, following: RowShape) -> bool:
    """Whether two rows have the same kinds of cell and numbers of the same length: `PRICE, 3` and `JONES, 4`."""
    lengths = [{at: len(text) for at, text in row.values.items()} for row in (shape, following)]
    return bool(shape.values) and shape.kinds == following.kinds and lengths[0] == lengths[1]


def _first_full_row(shapes: Sequence[RowShape]) -> Header:
    """The header of a table with no known names. If records stand above the first full row, it is the top row."""
    usual = Counter(shape.filled for shape in shapes[:_TITLE_ROWS]).most_common(1)[0][0]
    at = next(at for at, shape in enumerate(shapes) if shape.filled >= usual)
    if first_record(shapes[:at], shapes[at], shapes[at + 1 :]):
        at = 0
    return Header(shapes[at].row, 0, shapes[at].filled)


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
