"""The SQLite file that holds a review: a copy of the results, the values to look at, and every decision."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from ocrctl.core.base.errors import InputError, OcrctlError
from ocrctl.core.contracts.records import Alternative, FieldResult, Result
from ocrctl.server.review.results import from_text

VERSION = 1
APPLICATION = int.from_bytes(b"ocrR")  # tells a review from any other SQLite file
SUFFIX = ".review.sqlite"
PAGE = 500  # records that are read at once: a long read would keep reviewers from saving
BUSY_TIMEOUT = 20  # seconds to wait for another process

# No id is used twice, so that a page left open on earlier results cannot decide a value of later ones.
SCHEMA = """
CREATE TABLE facts (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE records (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL,
    input TEXT NOT NULL,
    line INTEGER NOT NULL,
    result TEXT NOT NULL,               -- as the results format has it
    cells TEXT,                         -- the input's cells that are more than text, by field
    updates TEXT                        -- the fields that decisions on others have changed
);
CREATE INDEX records_by_place ON records (input, line);
CREATE TABLE inputs (name TEXT PRIMARY KEY, layout TEXT NOT NULL);  -- the tables whose cells have been copied
CREATE TABLE items (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    record INTEGER NOT NULL,
    field TEXT NOT NULL,
    change INTEGER NOT NULL,            -- its number in running text, or -1
    doubted INTEGER NOT NULL DEFAULT 0, -- whether the results send it to review
    wanted INTEGER NOT NULL DEFAULT 0,  -- whether it needs a person, now that others are decided
    draw INTEGER,                       -- its turn in the audit
    skips INTEGER NOT NULL DEFAULT 0,
    holder TEXT,
    held_until REAL,
    decision INTEGER,                   -- the one that stands
    UNIQUE (record, field, change)
);
CREATE INDEX items_waiting ON items (skips, record, id) WHERE wanted AND decision IS NULL;
CREATE INDEX items_drawn ON items (skips, draw) WHERE draw IS NOT NULL AND decision IS NULL;
CREATE INDEX items_held ON items (holder) WHERE holder IS NOT NULL;
CREATE TABLE decisions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    item INTEGER NOT NULL,
    verdict TEXT NOT NULL,              -- confirmed, corrected, forced, unreadable or skipped
    value TEXT NOT NULL,
    audit TEXT,                         -- right, wrong, unreadable or skipped, if it was drawn for the audit
    replaces INTEGER,
    reviewer TEXT NOT NULL,
    time REAL NOT NULL,
    undone INTEGER NOT NULL DEFAULT 0   -- if not 0, the key of the request that took it back
);
CREATE INDEX decisions_by_reviewer ON decisions (reviewer, id);
"""


class Item(NamedTuple):
    """A value that a person may be shown."""

    id: int
    record: int
    field: str
    change: int
    doubted: int
    wanted: int
    draw: int | None
    skips: int
    holder: str | None
    held_until: float | None
    decision: int | None


class Decision(NamedTuple):
    verdict: str
    value: str
    audit: str | None = None


class StoredRecord(NamedTuple):
    """One record, with all that the review knows of it."""

    number: int
    result: Result
    cells: dict[str, Any]
    updates: dict[str, FieldResult]
    decisions: dict[tuple[str, int], Decision]


class Store:
    """A connection to a review's database. It is not thread-safe, but several processes may open the same file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._explained():
            self._db = sqlite3.connect(path, BUSY_TIMEOUT, isolation_level=None, check_same_thread=False)
        try:
            self._prepare()
        except OcrctlError:
            self.close()
            raise

    def _prepare(self) -> None:
        self.run("PRAGMA synchronous = EXTRA")  # a decision outlives a power cut
        if not self.one("PRAGMA page_count"):
            self.run("PRAGMA page_size = 16384")  # records of a few thousand bytes would leave small pages half empty
            with self.transaction():
                for statement in () if self.one("PRAGMA user_version") else SCHEMA.split(";"):
                    self.run(statement)
                self.run(f"PRAGMA application_id = {APPLICATION}")
                self.run(f"PRAGMA user_version = {VERSION}")
        if self.one("PRAGMA application_id") != APPLICATION:
            raise InputError(f"{self.path} is a database, but not a review. Name another file with --store.")
        if (version := self.one("PRAGMA user_version")) > VERSION:
            raise InputError(f"{self.path}: a review of version {version} needs a newer ocrctl; this one reads 1")

    def close(self) -> None:
        self._db.close()

    def run(self, statement: str, *values: object) -> list[Any]:
        with self._explained():
            return self._db.execute(statement, values).fetchall()

    def one(self, statement: str, *values: object) -> Any:
        """The first column of the first row, or None."""
        return next((row[0] for row in self.run(statement, *values)), None)

    def insert(self, table: str, **values: object) -> int:
        statement = f"INSERT INTO {table} ({', '.join(values)}) VALUES ({', '.join('?' * len(values))})"
        with self._explained():
            return self._db.execute(statement, tuple(values.values())).lastrowid or 0

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Run the block atomically, holding the write lock."""
        self.run("BEGIN IMMEDIATE")
        try:
            yield
            self.run("COMMIT")
        finally:
            self._db.rollback()

    def fact(self, key: str) -> Any:
        return json.loads(self.one("SELECT value FROM facts WHERE key = ?", key) or "null")

    def set_fact(self, key: str, value: object) -> None:
        self.run("INSERT OR REPLACE INTO facts VALUES (?, ?)", key, json.dumps(value))

    def items(self, condition: str, *values: object) -> list[Item]:
        return list(map(Item._make, self.run(f"SELECT * FROM items AS i WHERE {condition}", *values)))

    def item_at(self, record: int, field: str, change: int) -> Item:
        """The item for a value, which is made if there is none."""
        found = self.items("record = ? AND field = ? AND change = ?", record, field, change)
        return (found or self.items("id = ?", self.insert("items", record=record, field=field, change=change)))[0]

    def record(self, number: int) -> StoredRecord | None:
        return next((each for each in self._records(number, 1) if each.number == number), None)

    def records(self) -> Iterator[StoredRecord]:
        """Every record, in order."""
        first = 0
        while page := self._records(first, PAGE):
            yield from page
            first = page[-1].number + 1

    def decided_records(self) -> list[int]:
        return [number for (number,) in self.run("SELECT DISTINCT record FROM items WHERE decision ORDER BY record")]

    def set_updates(self, number: int, updates: dict[str, FieldResult]) -> None:
        self.run("UPDATE records SET updates = ? WHERE number = ?", json.dumps(updates) if updates else None, number)

    def copy_aside(self) -> Path:
        """Back up the database under an unused name."""
        names = (self.path.with_name(f"{self.path.stem}.{number}{self.path.suffix}") for number in count(1))
        path = next(name for name in names if not name.exists())
        with self._explained(), closing(sqlite3.connect(self.path)) as old, closing(sqlite3.connect(path)) as new:
            old.backup(new)
        return path

    def _records(self, first: int, most: int) -> list[StoredRecord]:
        query = "SELECT number, result, cells, updates FROM records WHERE number >= ? ORDER BY number LIMIT ?"
        stored_records = {
            number: StoredRecord(number, from_text(result), json.loads(cells or "{}"), _updates(updates), {})
            for number, result, cells, updates in self.run(query, first, most)
        }
        query = """SELECT record, field, change, verdict, value, audit FROM items JOIN decisions AS d ON d.id = decision
                   WHERE record BETWEEN ? AND ?"""
        for number, field, change, *decision in self.run(query, first, max(stored_records, default=0)):
            stored_records[number].decisions[field, change] = Decision(*decision)
        return list(stored_records.values())

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            cause = "it was moved or deleted while in use" if error.sqlite_errorname.endswith("DBMOVED") else error
            raise OcrctlError(f"cannot use {self.path}: {cause}. --store names another place for a review.") from None
        except sqlite3.DatabaseError as error:
            raise InputError(f"{self.path} is damaged, or is not a review: {error}") from None


def _updates(text: str | None) -> dict[str, FieldResult]:
    fields = {name: FieldResult(*row) for name, row in json.loads(text or "{}").items()}
    return {name: own._replace(alternatives=tuple(map(Alternative._make, own[5]))) for name, own in fields.items()}
