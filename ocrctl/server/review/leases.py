"""Who holds which item. Each function that writes is called inside a transaction.

A reviewer holds one item, and with it the other fields of its record, since a decision may change them. The changes to
a running text are held one by one.
"""

import time

from ocrctl.server.review.store import Item, Store

LEASE = 90.0  # seconds. A page renews its own every 10, or every 60 if the browser has it in the background.
GRACE = 20.0  # seconds for a page to claim its item again, once a server has started

_FREE = """NOT EXISTS (
    SELECT 1 FROM items AS held INDEXED BY items_held WHERE held.holder != ?1 AND held.held_until > ?2
    AND held.record = i.record AND (held.id = i.id OR (held.change < 0 AND i.change < 0)))"""
WAITING = "wanted AND decision IS NULL"
# The audit shows its values in the order of `draw`. The fact `audit_reached` is the highest that has come up.
REACHED = "draw <= (SELECT CAST(value AS INTEGER) FROM facts WHERE key = 'audit_reached')"
# A value that a decision on another field put in doubt waits in the queue. One that the audit moved there is drawn.
_IS_UPDATED = "EXISTS (SELECT 1 FROM records, json_each(updates) WHERE number = record AND key = field)"
DRAWN = f"draw IS NOT NULL AND decision IS NULL AND (NOT wanted OR {REACHED} OR NOT {_IS_UPDATED})"


def lease_next(store: Store, reviewer: str, audit: bool) -> Item | None:
    """The item that the reviewer already holds, or else the first that is free. What was skipped comes last."""
    pool, order = (DRAWN, "skips, draw") if audit else (WAITING, "skips, record, id")
    held = f"{pool} AND {REACHED}" if audit else pool  # a field that the reviewer picked must not jump the draw
    found = store.items(f"holder = ?1 AND {held} AND {_FREE}", reviewer, time.time())
    found = found or store.items(f"{pool} AND {_FREE} ORDER BY {order} LIMIT 1", reviewer, time.time())
    if not found:
        release(store, reviewer)
        return None
    if audit and not store.items(f"id = ? AND {REACHED}", found[0].id):
        store.set_fact("audit_reached", found[0].draw)
    return lease(store, reviewer, found[0].id)


def lease(store: Store, reviewer: str, item: int) -> Item | None:
    """Take or renew one item, and let go of any other. None if somebody else holds it."""
    if not store.items(f"id = ?3 AND {_FREE}", reviewer, time.time(), item):
        return None
    release(store, reviewer)
    store.run("UPDATE items SET holder = ?, held_until = ? WHERE id = ?", reviewer, time.time() + LEASE, item)
    return store.items("id = ?", item)[0]


def release(store: Store, reviewer: str) -> None:
    store.run("UPDATE items SET holder = NULL, held_until = NULL WHERE holder = ?", reviewer)


def shorten(store: Store) -> None:
    """Shorten all leases at start-up, since their pages may have closed with the last server."""
    store.run("UPDATE items SET held_until = min(held_until, ?) WHERE holder IS NOT NULL", time.time() + GRACE)
    store.run("UPDATE items SET holder = NULL WHERE holder IS NOT NULL AND held_until < ?", time.time())
