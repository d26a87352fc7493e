"""Guarantee each field's error target from the review's audit, and move what is not guaranteed into the queue.

A sample that is tested after every value would pass by chance sooner or later. So it is tested only at three sizes,
fixed beforehand, which share the risk (Bonferroni). The sample of each size is the field's first values in the order
of the draw, however they came to be decided. The outcome is a function of the decisions alone, so an undo reverts it.
"""

import math
from collections import Counter, defaultdict
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Literal

from ocrctl.core.contracts.records import WHOLE, FieldResult
from ocrctl.core.correction.field import CERTAIN
from ocrctl.core.pipeline.guarantee import Label, ThresholdTests
from ocrctl.core.pipeline.kinds import SHORT_VALUE, kind_of
from ocrctl.core.pipeline.plan import Plan
from ocrctl.server.review.results import to_text
from ocrctl.server.review.store import Store, StoredRecord

ASSURANCE = 0.95
LOOKS = (1, 3, 9)  # the sizes at which a sample is tested, in multiples of the smallest that can pass
NOT_GUARANTEED = "it was accepted, but the audit does not guarantee the error target for it"


@dataclass(frozen=True)
class Guarantee:
    """Where one field's audit stands."""

    status: Literal["guaranteed", "estimated", "unproven"]
    max_error: float
    threshold: float
    """Values of a lower confidence are in the queue. It is 0 if none is, and `CERTAIN` if every reading is."""
    moved: int
    """How many values that is."""
    to_check: int
    """The values to check before the next test, or 0 if none would change anything."""
    has_failed: bool
    """Whether a test has been made, and did not pass for all the values."""


@dataclass
class _Field:
    """A field's accepted readings, as the results had them."""

    max_error: float
    confidences: Counter[float] = field(default_factory=Counter)
    drawn: list[tuple[int, int, FieldResult]] = field(default_factory=list)
    """The turn, the item and the result of each that the audit draws."""
    _thresholds: dict[tuple[Label, ...], float] = field(default_factory=dict)

    @cached_property
    def tests(self) -> ThresholdTests:
        assurance = 1 - (1 - ASSURANCE) / len(LOOKS)
        return ThresholdTests(self.confidences, self.confidences.total(), self.max_error, assurance)

    @cached_property
    def sizes(self) -> list[int]:
        least = self.tests.least_size()
        return sorted({min(least * times, len(self.drawn)) for times in LOOKS}) if least <= len(self.drawn) else []

    def guarantee(self, wrong: dict[int, bool]) -> Guarantee:
        """Judge the sample, given whether each item that has been checked is wrong."""
        lowest, looks, to_check = math.inf, 0, 0
        for size in self.sizes:
            sample = self.drawn[:size]
            if lowest <= min(self.confidences) or (to_check := sum(item not in wrong for _, item, _ in sample)):
                break
            labels = tuple((result.confidence, wrong[item]) for _, item, result in sample)
            if labels not in self._thresholds:
                self._thresholds[labels] = self.tests.lowest_threshold(size, labels)
            lowest, looks = min(lowest, self._thresholds[labels]), looks + 1
        if lowest < math.inf:
            moved = sum(count for level, count in self.confidences.items() if level < lowest)
            return Guarantee("guaranteed", self.max_error, lowest if moved else 0.0, moved, to_check, moved > 0)
        if looks > 1 or (looks and not to_check):  # the first sample is too small to tell the surer values apart
            return Guarantee("unproven", self.max_error, CERTAIN, self.confidences.total(), to_check, True)
        return Guarantee("estimated", self.max_error, 0.0, 0, to_check, looks > 0)


class Guarantor:
    """Keeps a review's queue, and its fact `guarantees`, in step with the audit."""

    def __init__(self, store: Store, plan: Plan) -> None:
        self._store, self._plan = store, plan
        self._digest: str | None = None
        self._fields: dict[str, _Field] = {}

    def update(self) -> None:
        """Call it within a transaction, after any action. It does nothing until the audit has begun."""
        store = self._store
        if store.fact("audit_reached") is None:
            return
        if self._digest != (digest := store.fact("digest")):
            self._fields, self._digest = self._read_fields(), digest
        before = store.fact("guarantees") or {}
        now = {name: own.guarantee(self._checked(name, own)) for name, own in self._fields.items()}
        earlier = {name: own["threshold"] for name, own in before.items()}
        thresholds = dict.fromkeys(earlier, 0.0) | {name: own.threshold for name, own in now.items()}
        if changed := {name: own for name, own in thresholds.items() if own != earlier.get(name, 0.0)}:
            self._move(changed)
        if (facts := {name: asdict(own) | {"sentence": _sentence(own)} for name, own in now.items()}) != before:
            store.set_fact("guarantees", facts)

    def _read_fields(self) -> dict[str, _Field]:
        fields: dict[str, _Field] = {}
        draws = {(item.record, item.field): item for item in self._store.items("draw IS NOT NULL")}
        left_out = self._left_out()
        for stored in self._store.records():
            for name, result in _audited(stored, left_out[stored.number]).items():
                if self._plan.field_of(name):
                    own = fields.get(name) or fields.setdefault(name, _Field(self._plan.max_error(name)))
                    own.confidences[result.confidence] += 1
                    if item := draws.get((stored.number, name)):
                        own.drawn.append((item.draw or 0, item.id, result))
        for own in fields.values():
            own.drawn.sort()
        return fields

    def _left_out(self) -> dict[int, set[str]]:
        """Return by record the fields that were in doubt, or decided, when the review began."""
        names: dict[int, set[str]] = defaultdict(set)
        for item in self._store.items("doubted OR id IN (SELECT item FROM decisions WHERE reviewer = '')"):
            names[item.record].add(item.field)
        return names

    def _checked(self, name: str, own: _Field) -> dict[int, bool]:
        """Tell for each checked item whether it is wrong. One that is skipped or unreadable counts as wrong."""
        query = """SELECT i.id, verdict, value FROM items AS i LEFT JOIN decisions AS d ON d.id = decision
                   WHERE i.id IN (SELECT item FROM decisions) AND field = ? AND (decision IS NOT NULL OR skips > 0)"""
        decided = {
            item: None if verdict == "unreadable" else value for item, verdict, value in self._store.run(query, name)
        }
        return {
            item: (value := decided[item]) is None or not self._plan.is_same_value(name, value, result.value)
            for _, item, result in own.drawn
            if item in decided
        }

    def _move(self, thresholds: dict[str, float]) -> None:
        """Put the values below their field's threshold in the queue, and take the others out of it."""
        store, left_out = self._store, self._left_out()
        for stored in store.records():
            for name, result in _audited(stored, left_out[stored.number]).items():
                if name not in thresholds or (is_low := result.confidence < thresholds[name]) == is_moved(result):
                    continue
                stored.result.fields[name] = result._replace(
                    status="review" if is_low else "accepted", reason=NOT_GUARANTEED if is_low else None
                )
                store.run("UPDATE records SET result = ? WHERE number = ?", to_text(stored.result), stored.number)
                is_wanted = stored.updates.get(name, stored.result.fields[name]).status == "review"
                item = store.item_at(stored.number, name, WHOLE)
                store.run("UPDATE items SET wanted = ? WHERE id = ?", is_wanted, item.id)


def is_moved(result: FieldResult) -> bool:
    return result.reason == NOT_GUARANTEED


def _audited(stored: StoredRecord, left_out: set[str]) -> dict[str, FieldResult]:
    """Return the short values of a record that were read, and accepted with nobody having seen them."""
    return {
        name: own
        for name, own in (() if stored.result.error else stored.result.fields.items())
        if (own.status == "accepted" or is_moved(own))
        and own.confidence < CERTAIN
        and kind_of(own) is SHORT_VALUE
        and name not in left_out
        and (name, WHOLE) not in (stored.result.reviewed or ())
    }


def _sentence(own: Guarantee) -> str:
    target, check = f"{own.max_error * 100:g}%", f"Check {own.to_check:,} more"
    if own.status == "estimated":
        if not own.to_check:
            return f"estimated. The audit draws too few of its values to guarantee {target}."
        if own.has_failed:
            return f"estimated. The first test did not show {target}. {check} to find which values can stay."
        return f"estimated. {check} to test the target of {target}."
    if own.status == "unproven":
        said = f"{target} is not guaranteed for any part, so all {own.moved:,} went to the queue."
    else:
        said = f"guaranteed at most {target} wrong, with {ASSURANCE:.0%} assurance."
        said += f" For that, the {own.moved:,} least sure went to the queue." if own.moved else ""
    return f"{said} {check}, and some may return." if own.to_check else said
