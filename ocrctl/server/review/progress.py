"""How far a review has come, and what its audit has found."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from scipy.special import betaincinv

from ocrctl.evaluation.statistics import ALPHA, Estimate
from ocrctl.server.review.leases import DRAWN, WAITING
from ocrctl.server.review.store import Store


@dataclass(frozen=True)
class Finding:
    """The audit of one field, or of them all."""

    checked: int
    wrong: int
    unreadable: int
    """Not counted in `checked`."""
    error: Estimate | None

    @classmethod
    def of(cls, counts: Counter[str]) -> "Finding":
        checked = counts["right"] + counts["wrong"]
        return cls(checked, counts["wrong"], counts["unreadable"], exact_share(counts["wrong"], checked))


@dataclass(frozen=True)
class Progress:
    done: int
    """Values in doubt that have been decided, or settled by a decision on another."""
    left: int
    skipped: int
    """How many of `left` were skipped."""
    accepted: int
    """The values that an audit draws from."""
    undrawn: int
    passed: int
    """The values that were drawn for the audit and skipped."""
    expected: float
    """The share of the accepted values that are wrong, going by their confidences."""
    audit: Finding
    fields: dict[str, Finding]
    guarantees: dict[str, dict[str, Any]]
    """Once the audit has begun: the `Guarantee` of each field of short values, with a `sentence` that says it."""


def progress_of(store: Store) -> Progress:
    ((left, skipped),) = store.run(f"SELECT count(*), total(skips > 0) FROM items WHERE {WAITING}")
    fields: dict[str, Counter[str]] = {}
    for field, outcome, count in store.run(
        """SELECT field, audit, count(*) FROM decisions AS d JOIN items ON items.id = item AND decision = d.id
           WHERE audit IS NOT NULL GROUP BY 1, 2"""
    ):
        fields.setdefault(field, Counter())[outcome] = count
    accepted = store.fact("accepted")
    return Progress(
        done=store.one("SELECT count(*) FROM items WHERE doubted OR wanted") - left,
        left=left,
        skipped=int(skipped),
        accepted=accepted,
        undrawn=store.one(f"SELECT count(*) FROM items WHERE {DRAWN}"),
        passed=store.one(f"SELECT count(*) FROM items WHERE {DRAWN} AND skips > 0"),
        expected=store.fact("expected") / max(accepted, 1),
        audit=Finding.of(sum(fields.values(), Counter())),
        fields={field: Finding.of(counts) for field, counts in fields.items()},
        guarantees=store.fact("guarantees") or {},
    )


def exact_share(count: int, total: int) -> Estimate | None:
    """A share with its Clopper–Pearson interval, which also holds for a small sample and for a count of 0."""
    if not total:
        return None
    low = betaincinv(count, total - count + 1, ALPHA / 2) if count else 0.0
    high = betaincinv(count + 1, total - count, 1 - ALPHA / 2) if count < total else 1.0
    return Estimate(count / total, float(low), float(high))
