"""Read ground truth, and match its ids and columns to those of the input."""

import logging
import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Self

from ocrctl.batch.inputs import Inputs, format_of
from ocrctl.core.base.column_names import plain_name
from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.passages import Passage
from ocrctl.core.contracts.reading import Reading
from ocrctl.core.contracts.records import Record
from ocrctl.core.io.cells import names_image, tidy
from ocrctl.core.pipeline.plan import Plan

LABEL_COLUMNS = ("label", "text")
CERTAINTY = "_certainty"  # ends the name of a column that gives the chance that another is right
NAMED = 5  # ids that a message lists
_MARKED_TRUE = re.compile(r"[._-](gt|truth)$", re.IGNORECASE)
_BY_ROW = " A record without an id takes its row number in its own file."
log = logging.getLogger("ocrctl")


class SampleError(InputError):
    """An audit's truth does not fit its batch. The run can be resumed with another."""


class Truth:
    """A table of ground truth, held in memory by id."""

    def __init__(
        self, plan: Plan, name: str, columns: Sequence[str], rows: dict[str, dict[str, str]], is_lone: bool = False
    ) -> None:
        self.name, self._plan, self._rows = name, plan, rows
        self._is_lone = is_lone  # one document, which is the truth of one record whatever their names
        self._with_certainty = {column for column in columns if column + CERTAINTY in columns}
        self.columns = [
            each
            for each in columns
            if each in self._with_certainty or each.removesuffix(CERTAINTY) not in self._with_certainty
        ]
        self._matches: dict[tuple[str, ...], dict[str, str]] = {}

    @classmethod
    def read(cls, plan: Plan, name: str, field: str | None = None) -> Self:
        """Read a file in any format. `field` is the field of bare lines, or of a lone column of labels."""
        if (Path(name).is_dir() and not plan.text_fields) or names_image(name):
            raise InputError(f"{name}: the truth must be a table of text, with the records' ids")
        opened = Inputs(plan, [name], field=None if format_of(plan, name) else field, any_columns=True, is_truth=True)
        rows: dict[str, dict[str, str]] = {}
        repeated: dict[str, None] = {}
        for record in opened.records():
            where = f"{name}: line {record.line}"
            if record.error:
                raise InputError(f"{where}: {record.error}")
            if not record.line:  # a document
                record.id = _MARKED_TRUE.sub("", record.id)
            if record.id in rows:
                repeated[record.id] = None
            rows[record.id] = {
                column: _text(cell, f"{where}: {column}") for column, cell in record.cells.items() if column != "id"
            }
        if repeated:
            raise InputError(f"{name}: the truth repeats {describe_ids(repeated)}.")
        if not rows:
            raise InputError(f"{name}: the truth has no records.")
        columns = [column for column in opened.columns if column != "id"]
        if field and len(columns) == 1 and plain_name(columns[0]) in LABEL_COLUMNS:
            return cls(plan, name, [field], {key: {field: row.get(columns[0], "")} for key, row in rows.items()})
        return cls(plan, name, columns, rows, is_lone=name in opened.sources)

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def ids(self) -> Collection[str]:
        return self._rows.keys()

    @property
    def has_certainties(self) -> bool:
        """Whether some of its values are only likely."""
        return bool(self._with_certainty)

    def row(self, identifier: str) -> dict[str, str] | None:
        """Return the true text in each column, or None if there is no such id."""
        return self._rows.get(identifier)

    def certainty(self, record: Record, column: str) -> float:
        """Return the probability that a cell's ground truth is right: its `_certainty` column, or else 1.

        The record must be one that `pair` has yielded.
        """
        own = self._matches[tuple(record.cells)].get(column)
        written = self._rows[record.id].get(own + CERTAINTY) if own in self._with_certainty else None
        try:
            chance = float(written.replace(",", ".")) if written else 1.0
        except ValueError:
            chance = math.nan
        if not 0 <= chance <= 1:
            raise InputError(f"{self.name}: id {record.id[:60]!r}: {own}{CERTAINTY} must be a number from 0 to 1")
        return chance

    def pair(self, records: Iterable[Record]) -> Iterator[tuple[Record, dict[str, str]]]:
        """Yield each record with the true text, possibly empty, of each of its columns that the ground truth has.

        Raises `InputError` once the records have ended, unless they and the ground truth had the same ids, each once.
        """
        seen: Counter[str] = Counter()
        matches, by_row = self._matches, False
        for record in records:
            if record.error and record.places is not None and record.id not in self._rows:
                log.warning("%s; it is left out", record.error)  # a cover sheet, say
                continue
            if self._is_lone and not seen:
                self._rows = {record.id: next(iter(self._rows.values()))}
            seen[record.id] += 1
            by_row |= not record.cells.get("id")
            if (columns := tuple(record.cells)) not in matches:
                matches[columns] = self.match(columns)
            if (row := self._rows.get(record.id)) is not None and seen[record.id] == 1:
                yield record, {column: row.get(own, "") for column, own in matches[columns].items()}
        if faults := self._faults(seen):
            raise InputError(f"{self.name}: {'; '.join(faults)}.{_BY_ROW if by_row else ''}")
        if not any(matches.values()):
            theirs = dict.fromkeys(column for columns in matches for column in columns if column != "id")
            raise InputError(
                f"{self.name}: the truth has none of the input's columns ({', '.join(theirs)}). "
                f"Its own are: {', '.join(self.columns) or 'none but id'}."
            )

    def match(self, columns: Iterable[str]) -> dict[str, str]:
        """Map each of an input's columns to the ground truth's name for it, where it has one.

        The same name comes first, then another spelling of it, then the only other name for the same field.
        """
        wanted = [column for column in columns if column != "id"]
        found: dict[str, str] = {}
        for key in (str, plain_name, self._plan.field_of):
            ours = [column for column in self.columns if column not in found.values()]
            theirs = [column for column in wanted if column not in found]
            for column in theirs:
                same = [own for own in ours if key(own) == key(column)]
                if key(column) and len(same) == 1 == sum(key(other) == key(column) for other in theirs):
                    found[column] = same[0]
        return {column: found[column] for column in wanted if column in found}

    def _faults(self, seen: Counter[str]) -> list[str]:
        kinds = {
            "the input repeats {}": [each for each, count in seen.items() if count > 1],
            "the truth lacks {}": [each for each in seen if each not in self._rows],
            "the input lacks {}": [each for each in self._rows if each not in seen],
        }
        return [fault.format(describe_ids(ids)) for fault, ids in kinds.items() if ids]


def _text(cell: Any, where: str) -> str:
    if isinstance(cell, dict | list):
        raise InputError(f"{where}: a true value must be text or a number")
    return "" if cell is None else tidy(cell.text if isinstance(cell, Passage | Reading) else str(cell))


def describe_ids(ids: Collection[str]) -> str:
    """Describe some ids, as in "7 ids ('1', '2', '3', '4', '5' and 2 more)"."""
    named = ", ".join(repr(each[:60]) for each in list(ids)[:NAMED])
    rest = f" and {len(ids) - NAMED:,} more" if len(ids) > NAMED else ""
    return f"{len(ids):,} id{'' if len(ids) == 1 else 's'} ({named}{rest})"
