"""A reviewer's actions. Each is committed to the store before it returns."""

import hashlib
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ocrctl.core.base import limits
from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.records import WHOLE, FieldResult
from ocrctl.core.io.cells import tidy
from ocrctl.server.review import leases, propagation
from ocrctl.server.review.guarantees import Guarantor
from ocrctl.server.review.hyphenation import with_breaks
from ocrctl.server.review.origins import Origins
from ocrctl.server.review.results import value_at, values_of
from ocrctl.server.review.store import Item, Store, StoredRecord

OVERRULED = 1  # in `decisions.undone`: a later action on the same item replaced one whose answer was lost


class TakenError(InputError):
    """The item is another reviewer's, or is gone."""


def current_proposal(stored: StoredRecord, item: Item) -> FieldResult:
    """What is proposed for an item, given the decisions on the others."""
    return stored.updates.get(item.field) or value_at(stored.result, item.field, item.change)


class Shown(NamedTuple):
    """An item's state as a page showed it, for optimistic concurrency: an action is refused if it has changed."""

    item: int
    decision: int | None
    skips: int
    digest: str
    """A hash of the record's id, the field, the reading and the proposed value."""

    @classmethod
    def of(cls, stored: StoredRecord, item: Item) -> "Shown":
        proposed = current_proposal(stored, item)
        content = ascii((stored.result.id, item.field, item.change, proposed.read, proposed.value))
        return cls(item.id, item.decision, item.skips, hashlib.sha256(content.encode()).hexdigest()[:16])


class Action(NamedTuple):
    """A row of `decisions`: a decision or a skip."""

    id: int
    item: int
    verdict: str
    value: str
    replaces: int | None


class Session:
    """The actions on one review. It is not thread-safe."""

    def __init__(self, store: Store, origins: Origins) -> None:
        self.store, self.origins = store, origins
        self._guarantor = Guarantor(store, origins.plan)
        with store.transaction():
            leases.shorten(store)
            if not store.fact("review"):
                store.set_fact("review", secrets.token_hex(8))

    @property
    def review(self) -> str:
        """The id of this review. It outlives a restart, and changes with the store or its results."""
        return f"{self.store.fact('review')}-{self.store.fact('digest')[:16]}"

    def find(self, number: int) -> tuple[Item, StoredRecord]:
        items = self.store.items("id = ?", number)
        if not items or (stored := self.store.record(items[0].record)) is None:
            raise TakenError("That value is not in the review. Its results may have been written anew.")
        return items[0], stored

    def next(self, reviewer: str, audit: bool = False) -> Item | None:
        with self.store.transaction():
            if audit and self.store.fact("audit_reached") is None:
                self.store.set_fact("audit_reached", -1)  # the audit has begun, and no value has come up
            self._guarantor.update()
            return leases.lease_next(self.store, reviewer, audit)

    def keep(self, reviewer: str, shown: Shown) -> Action | None:
        """Renew the lease on an item, or return the reviewer's action on it whose response was lost."""
        if action := self._unacknowledged(reviewer, shown):
            return action
        if not self.store.items("holder = ? AND id != ?", reviewer, shown.item):  # or a later action has overtaken this
            with self._holding(reviewer, shown):
                pass
        return None

    def leave(self, reviewer: str) -> None:
        leases.release(self.store, reviewer)

    def take(self, reviewer: str, number: int, field: str) -> Item:
        """Turn from one item to another field of its record, whatever its status."""
        with self.store.transaction():
            _, stored = self.find(number)
            if (field, WHOLE) not in [(name, change) for name, change, _ in values_of(stored.result)]:
                raise InputError("the record has no such field, or it is running text")
            return self._lease(reviewer, self.store.item_at(stored.number, field, WHOLE).id)

    def decide(self, reviewer: str, shown: Shown, value: str | None, *, forced: bool = False) -> list[str]:
        """Record a decision; None means unreadable. Return the other fields that changed as a result."""
        if self._is_repeated(reviewer, shown, value):
            return []
        with self._holding(reviewer, shown) as (item, stored):
            proposed = current_proposal(stored, item)
            if value is None:
                verdict, value = "unreadable", ""
            else:
                value = _checked(value, proposed, is_change=item.change != WHOLE)
                verdict = "confirmed" if value == proposed.value else "forced" if forced else "corrected"
            outcome = self._outcome(stored, item, verdict, value) if self.is_drawn(item) else None
            decision = self._log(reviewer, item, verdict=verdict, value=value, audit=outcome)
            self.store.run("UPDATE items SET decision = ? WHERE id = ?", decision, item.id)
            return propagation.update(self.store, self.origins, item.record) if item.change == WHOLE else []

    def skip(self, reviewer: str, shown: Shown) -> None:
        """Put an item behind all the others."""
        with self._holding(reviewer, shown) as (item, _):
            self._log(reviewer, item, verdict="skipped", value="", audit="skipped" if self.is_drawn(item) else None)
            self.store.run("UPDATE items SET skips = skips + 1 WHERE id = ?", item.id)
            leases.release(self.store, reviewer)

    def undo(self, reviewer: str, key: int) -> Item | None:
        """Undo the reviewer's last action that nobody has overruled, and return its item.

        `key` is an idempotency key, above `OVERRULED`: a repeated request undoes nothing more.
        """
        with self.store.transaction():
            if number := self.store.one("SELECT item FROM decisions WHERE reviewer = ? AND undone = ?", reviewer, key):
                return self._lease(reviewer, number)
            if (action := self._last_action(reviewer)) is None:
                return None
            self._take_back(action, key)
            self._guarantor.update()
            return self._lease(reviewer, action.item)

    def is_drawn(self, item: Item) -> bool:
        """Whether a decision on an item counts in the audit: its turn has come, however the reviewer got to it."""
        if item.decision is not None:
            return bool(self.store.one("SELECT audit FROM decisions WHERE id = ?", item.decision))
        audited = "EXISTS (SELECT 1 FROM decisions WHERE item = i.id AND audit IS NOT NULL)"
        return item.draw is not None and bool(self.store.items(f"id = ? AND ({leases.REACHED} OR {audited})", item.id))

    @contextmanager
    def _holding(self, reviewer: str, shown: Shown) -> Iterator[tuple[Item, StoredRecord]]:
        """A transaction in which the reviewer holds an item that is as it was shown."""
        with self.store.transaction():
            if action := self._unacknowledged(reviewer, shown):
                self._take_back(action, OVERRULED)
            item, stored = self.find(shown.item)
            if item.decision != shown.decision:
                raise TakenError("Another reviewer has decided that value.")
            if Shown.of(stored, item).digest != shown.digest:
                raise TakenError("That value has changed since it was shown.")
            yield self._lease(reviewer, item.id), stored

    def _lease(self, reviewer: str, number: int) -> Item:
        if (item := leases.lease(self.store, reviewer, number)) is None:
            raise TakenError("Another reviewer has that record open.")
        return item

    def _last_action(self, reviewer: str) -> Action | None:
        query = """SELECT d.id, item, verdict, value, replaces FROM decisions AS d JOIN items ON items.id = item
                   WHERE reviewer = ? AND NOT undone AND decision IS iif(verdict = 'skipped', replaces, d.id)
                   ORDER BY d.id DESC LIMIT 1"""
        return next(map(Action._make, self.store.run(query, reviewer)), None)

    def _unacknowledged(self, reviewer: str, shown: Shown) -> Action | None:
        """Return the reviewer's action on an item that their page still shows unchanged, as its response was lost."""
        action = self._last_action(reviewer)
        if action is None or (action.item, action.replaces) != (shown.item, shown.decision):
            return None
        is_known = action.verdict == "skipped" and self.store.items("id = ? AND skips <= ?", action.item, shown.skips)
        return None if is_known else action

    def _is_repeated(self, reviewer: str, shown: Shown, value: str | None) -> bool:
        """Whether this very decision is saved already."""
        if (action := self._unacknowledged(reviewer, shown)) is None or action.verdict == "skipped":
            return False
        return value == (None if action.verdict == "unreadable" else action.value)

    def _take_back(self, action: Action, key: int) -> None:
        self.store.run("UPDATE decisions SET undone = ? WHERE id = ?", key, action.id)
        change = "UPDATE items SET decision = ?, skips = skips - ? WHERE id = ?"
        self.store.run(change, action.replaces, action.verdict == "skipped", action.item)
        (item,) = self.store.items("id = ?", action.item)
        if item.change == WHOLE:
            propagation.update(self.store, self.origins, item.record)

    def _log(self, reviewer: str, item: Item, **what: str | None) -> int:
        when = time.time()
        return self.store.insert(
            "decisions", item=item.id, replaces=item.decision, reviewer=reviewer, time=when, **what
        )

    def _outcome(self, stored: StoredRecord, item: Item, verdict: str, value: str) -> str:
        """Return the audit outcome. The field type decides which values are equal, as it does for the error target."""
        if verdict == "unreadable":
            return verdict
        accepted = value_at(stored.result, item.field, item.change).value
        return "right" if self.origins.plan.is_same_value(item.field, value, accepted) else "wrong"


def _checked(value: str, proposed: FieldResult, *, is_change: bool) -> str:
    if value in (proposed.value, proposed.read):
        return value
    if len(value) > max(limits.FIELD_LENGTH, 2 * len(proposed.read)):
        raise InputError(f"the value has {len(value):,} characters; the limit is {limits.FIELD_LENGTH:,}")
    return with_breaks(tidy(value), proposed.read) if is_change else tidy(value)
