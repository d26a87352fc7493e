"""What a reviewer can do. Each act is in the store before it returns."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from ocrctl.core import limits
from ocrctl.core.cells import tidy
from ocrctl.core.errors import InputError
from ocrctl.core.records import WHOLE, FieldResult
from ocrctl.review import knock_on, leases
from ocrctl.review.merging import with_breaks
from ocrctl.review.origins import Origins
from ocrctl.review.results import value_at, values_of
from ocrctl.review.store import Item, Sheet, Store


class TakenError(InputError):
    """The item is another reviewer's, or is gone."""


def standing(sheet: Sheet, item: Item) -> FieldResult:
    """What is proposed for an item, given the decisions on the others."""
    return sheet.updates.get(item.field) or value_at(sheet.result, item.field, item.change)


class Desk:
    """For one thread at a time."""

    def __init__(self, store: Store, origins: Origins) -> None:
        self.store, self.origins = store, origins
        with store.transaction():
            leases.shorten(store)

    def find(self, number: int) -> tuple[Item, Sheet]:
        items = self.store.items("id = ?", number)
        if not items or (sheet := self.store.sheet(items[0].record)) is None:
            raise TakenError("That value is not in the review. Its results may have been written anew.")
        return items[0], sheet

    def next(self, reviewer: str, audit: bool = False) -> Item | None:
        with self.store.transaction():
            return leases.lease_next(self.store, reviewer, audit)

    def keep(self, reviewer: str, number: int, seen: int | None) -> None:
        """Renew the lease on an item. Here and below, `seen` is the decision that stood when it was shown."""
        if self._is_repeated(reviewer, number, seen):  # its answer was lost
            raise TakenError("Your last decision was saved.")
        if not self.store.items("holder = ? AND id != ?", reviewer, number):  # or a later act has overtaken this
            with self._holding(reviewer, number, seen):
                pass

    def leave(self, reviewer: str) -> None:
        leases.release(self.store, reviewer)

    def take(self, reviewer: str, number: int, field: str) -> Item:
        """Turn from one item to another field of its record, whatever its status."""
        with self.store.transaction():
            _, sheet = self.find(number)
            if (field, WHOLE) not in [(name, change) for name, change, _ in values_of(sheet.result)]:
                raise InputError("the record has no such field, or it is running text")
            return self._lease(reviewer, self.store.item_at(sheet.number, field, WHOLE).id)

    def decide(
        self,
        reviewer: str,
        number: int,
        seen: int | None,
        value: str | None,
        *,
        forced: bool = False,
        audit: bool = False,
    ) -> list[str]:
        """Settle a value; None says that it is unreadable. Gives the other fields that this changed."""
        if self._is_repeated(reviewer, number, seen):
            return []
        with self._holding(reviewer, number, seen) as (item, sheet):
            proposed = standing(sheet, item)
            if value is None:
                verdict, value = "unreadable", ""
            else:
                value = _checked(value, proposed, is_change=item.change != WHOLE)
                verdict = "confirmed" if value == proposed.value else "forced" if forced else "corrected"
            earlier = sheet.decisions.get((item.field, item.change))
            is_drawn = bool(earlier.audit) if earlier else audit and item.draw is not None and not item.wanted
            outcome = self._outcome(sheet, item, verdict, value) if is_drawn else None
            decision = self._log(reviewer, item, verdict=verdict, value=value, audit=outcome)
            self.store.run("UPDATE items SET decision = ? WHERE id = ?", decision, item.id)
            return knock_on.update(self.store, self.origins, item.record) if item.change == WHOLE else []

    def skip(self, reviewer: str, number: int, seen: int | None, *, audit: bool = False) -> None:
        """Put an item behind all the others."""
        with self._holding(reviewer, number, seen) as (item, _):
            self._log(reviewer, item, verdict="skipped", value="", audit="skipped" if audit else None)
            self.store.run("UPDATE items SET skips = skips + 1 WHERE id = ?", item.id)
            leases.release(self.store, reviewer)

    def undo(self, reviewer: str) -> Item | None:
        """Take back the reviewer's last act that nobody has overruled, and give its item again."""
        query = """SELECT d.id, item, verdict, replaces FROM decisions AS d JOIN items ON items.id = item
                   WHERE reviewer = ? AND NOT undone AND decision IS iif(verdict = 'skipped', replaces, d.id)
                   ORDER BY d.id DESC LIMIT 1"""
        with self.store.transaction():
            for decision, number, verdict, replaces in self.store.run(query, reviewer):
                item = self._lease(reviewer, number)
                self.store.run("UPDATE decisions SET undone = 1 WHERE id = ?", decision)
                change = "UPDATE items SET decision = ?, skips = skips - ? WHERE id = ?"
                self.store.run(change, replaces, verdict == "skipped", number)
                if item.change == WHOLE:
                    knock_on.update(self.store, self.origins, item.record)
                return self.store.items("id = ?", number)[0]
        return None

    def was_drawn(self, item: Item) -> bool:
        """Whether an item has come up in the audit."""
        return bool(self.store.run("SELECT 1 FROM decisions WHERE item = ? AND audit IS NOT NULL", item.id))

    @contextmanager
    def _holding(self, reviewer: str, number: int, seen: int | None) -> Iterator[tuple[Item, Sheet]]:
        with self.store.transaction():
            item, sheet = self.find(number)
            if item.decision != seen:
                raise TakenError("Another reviewer has decided that value.")
            yield self._lease(reviewer, number), sheet

    def _lease(self, reviewer: str, number: int) -> Item:
        if (item := leases.lease(self.store, reviewer, number)) is None:
            raise TakenError("Another reviewer has that record open.")
        return item

    def _is_repeated(self, reviewer: str, number: int, seen: int | None) -> bool:
        """A page sends a decision again if the answer was lost."""
        query = """SELECT 1 FROM items JOIN decisions AS d ON d.id = decision
                   WHERE items.id = ? AND reviewer = ? AND replaces IS ?"""
        return bool(self.store.run(query, number, reviewer, seen))

    def _log(self, reviewer: str, item: Item, **what: str | None) -> int:
        when = time.time()
        return self.store.insert(
            "decisions", item=item.id, replaces=item.decision, reviewer=reviewer, time=when, **what
        )

    def _outcome(self, sheet: Sheet, item: Item, verdict: str, value: str) -> str:
        """What counts as the same value is the field type's affair, as it is for the error target."""
        if verdict == "unreadable":
            return verdict
        plan, accepted = self.origins.plan, value_at(sheet.result, item.field, item.change).value
        key = plan.corrector(own).field.constraint.key if (own := plan.field_of(item.field)) else str
        return "right" if key(value) == key(accepted) else "wrong"


def _checked(value: str, proposed: FieldResult, *, is_change: bool) -> str:
    if value in (proposed.value, proposed.read):
        return value
    if len(value) > max(limits.FIELD_LENGTH, 2 * len(proposed.read)):
        raise InputError(f"the value has {len(value):,} characters; the limit is {limits.FIELD_LENGTH:,}")
    return with_breaks(tidy(value), proposed.read) if is_change else tidy(value)
