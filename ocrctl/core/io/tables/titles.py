"""Distinguish title rows above a header from data rows.

Titles are left out of the output, so the heuristics err towards "record": a wrong "record" costs the user an option,
and a wrong "title" loses data.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from ocrctl.core.io.tables.splitting import Row

_NAME_LENGTH = 100
_LIST_ROWS = 4  # lone phrases that make a list, if the table under them is shorter
_PHRASE_WORDS = 5  # a longer phrase is a sentence
_VALUE = re.compile(r"\W*\d[\d\W]*")
_COMMENT = re.compile(r"#\s|#[^\W\d]|//|[^:]*[^\W\d] ?: \S")
_METADATA = re.compile(
    r"(?i)(?:report|export|exported|generated|created|printed|prepared|scanned|operator|batch|source|period|title"
    r"|version|file|project|informe|lote|rapport|bericht)(?: (?:by|on|at|date|name|no\.?|number|id))?"
)


def tidy(name: str) -> str:
    """A column's name without its padding."""
    return name.replace("\ufeff", "").strip()


def is_id(name: str) -> bool:
    """Whether this is the name of the id column."""
    return tidy(name).lower() == "id"


@dataclass
class RowShape:
    """What a row looks like: which cells are filled, with what kind of text, and how many are column names."""

    row: Row
    knows: Callable[[str], bool]

    @property
    def line(self) -> int:
        return self.row[0]

    @cached_property
    def cells(self) -> dict[int, str]:
        """Those that are filled, by position."""
        return {at: text for at, text in enumerate(map(tidy, self.row[1])) if text}

    @property
    def filled(self) -> int:
        return len(self.cells)

    @cached_property
    def known(self) -> int:
        """How many cells are names that the profile knows."""
        return sum(is_id(text) or (len(text) <= _NAME_LENGTH and self.knows(text)) for text in self.cells.values())

    @cached_property
    def values(self) -> dict[int, str]:
        """The cells that are numbers or dates, which tell against a header."""
        return {at: text for at, text in self.cells.items() if _VALUE.fullmatch(text)}

    @cached_property
    def kinds(self) -> dict[int, str]:
        return {at: _kind(text[:_NAME_LENGTH]) for at, text in self.cells.items()}

    @cached_property
    def words(self) -> int:
        return sum(len(text.split()) for text in self.cells.values())

    @property
    def is_clear_header(self) -> bool:
        """Whether it has several known names and no values. One name may be chance: PRICE is also a surname."""
        return self.known > 1 and not self.values

    @property
    def is_sure_header(self) -> bool:
        """Whether no record would hold these names, as one might hold `PRICE, phone`."""
        return self.is_clear_header and (self.known > 2 or any(map(is_id, self.cells.values())))

    @cached_property
    def is_metadata(self) -> bool:
        """Whether it is a comment, or a label and its value: `# draft`, `Date:, 2024-05-01`, `Operator, Ann`."""
        texts = list(self.cells.values())
        if len(texts) < 2:
            return any(_COMMENT.match(text) or _METADATA.fullmatch(text) for text in texts)
        if self.is_clear_header:
            return False
        if texts[0].endswith(":") and not texts[1].endswith(":"):
            return True
        is_date = texts[0].lower() in ("date", "datum", "fecha", "data") and bool(self.values)
        return len(texts) == 2 and (is_date or bool(_METADATA.fullmatch(texts[0])))


def first_record(above: Sequence[RowShape], header: RowShape, below: Sequence[RowShape]) -> RowShape | None:
    """The first of the rows above a header that could be a record, of its table or of another; or the header itself."""
    rows = [row for row in above if not row.is_metadata]
    found = [
        *_under_known_names(above if header.is_sure_header else [*above, header]),
        *_like_the_table(rows, header, below),
        *_in_another_table(rows),
        *(row for top, row in pairwise(above) if _only_seems_metadata(row, top)),
        *_under_one_word([row for row in rows if row.filled == 1]),
        *_in_a_list([row for row in rows if row.filled == 1 and row is not above[0]], header, below),
    ]
    return min(found, key=lambda row: row.line, default=None)


def _under_known_names(above: Sequence[RowShape]) -> Sequence[RowShape]:
    """Return the rows after an earlier header. `Customers by city` is a title, though an alias matches it."""
    for position, row in enumerate(above):
        if row.known and not row.values and not row.is_metadata and (row.filled > 1 or row.words < 3):
            return above[position + 1 :]
    return ()


def _like_the_table(rows: Sequence[RowShape], header: RowShape, below: Sequence[RowShape]) -> list[RowShape]:
    """The rows that would pass for records under the header, or that show the header to be a record itself."""
    kinds = [row.kinds for row in below]
    if header.filled == 1:
        stands_out = bool(below) and "upper" not in header.kinds.values() and all(map(_is_upper, below))
        return [
            row
            for position, row in enumerate(rows)
            if row.filled > 1
            or (position and row.kinds in kinds)
            or (row.words == 1 and row.line == header.line - 1 and not stands_out)
        ]
    rows = [row for row in rows if row.filled > 1 and not (row is rows[-1] and _spans_columns(row, header))]
    if header.is_sure_header:
        return [row for row in rows if row.kinds in kinds or _is_numbered(row)]
    return [row for row in rows if row.kinds in kinds or row.filled >= header.filled or _is_numbered(row)]


def _spans_columns(row: RowShape, header: RowShape) -> bool:
    """Whether a row names groups of the header's columns, as `Person, , Address, ` does."""
    texts = set(row.cells.values())
    return not header.values and len(texts) < header.filled and not any(map(str.isdigit, "".join(texts)))


def _in_another_table(rows: Sequence[RowShape]) -> list[RowShape]:
    """The rows of several cells, or of a lone value, that fill no other columns than an earlier row of several."""
    return [
        row
        for at, row in enumerate(rows)
        if (row.filled > 1 or row.words == 1 or _is_upper(row))
        and any(top.filled > 1 and row.cells.keys() <= top.cells.keys() for top in rows[:at])
    ]


def _only_seems_metadata(row: RowShape, top: RowShape) -> bool:
    """Whether a row such as `date, 1/2/2020`, with no colon to mark a label, stands right under two column names."""
    texts = [*top.cells.values(), *row.cells.values()]
    return row.filled == top.filled == 2 and not top.is_metadata and not re.search(r"\d|:", "".join(texts[:3]))


def _under_one_word(rows: Sequence[RowShape]) -> list[RowShape]:
    """The lone values that follow a lone word, which may be the name of their column."""
    return [
        row
        for top, row in pairwise(rows)
        if top.words == 1 and (row.words == 1 or row.values or (_is_upper(row) and row.words <= _PHRASE_WORDS))
    ]


def _in_a_list(rows: Sequence[RowShape], header: RowShape, below: Sequence[RowShape]) -> list[RowShape]:
    """The lone cells that make a table of one column. Titles are phrases, and differ from each other."""
    words = [row for row in rows if row.words == 1]
    if len(words) > (header.is_clear_header and len(below) > 1):
        return words
    phrases = [row for row in rows if row.words <= _PHRASE_WORDS]
    if len(phrases) >= max(_LIST_ROWS, len(below) + 1):
        return phrases
    kinds = [(*row.kinds.values(), row.words) for row in phrases]
    return [
        row
        for row, kind in zip(phrases, kinds, strict=True)
        if kind[0] in ("upper", "title") and kinds.count(kind) > 1 and not re.search(r"\b\d+$", "".join(row.row[1]))
    ]


def _is_numbered(row: RowShape) -> bool:
    return next(iter(row.cells.values())).isdigit()


def _is_upper(row: RowShape) -> bool:
    return set(row.kinds.values()) == {"upper"}


def _kind(text: str) -> str:
    """A class of cell that one or two misread characters do not change."""
    digits, upper, lower = (sum(map(test, text)) for test in (str.isdigit, str.isupper, str.islower))
    if digits and digits >= upper + lower:
        return "number"
    if upper > lower:
        return "upper"
    return "title" if all(word[0].isupper() for word in text.split()) else "text"
