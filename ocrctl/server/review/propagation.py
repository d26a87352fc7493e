"""Propagate a decision on one field to the fields that share a group or a check with it."""

import numpy as np

from ocrctl.core.base.errors import OcrctlError
from ocrctl.core.contracts.reading import Reading
from ocrctl.core.contracts.records import WHOLE, FieldResult, Result
from ocrctl.core.correction.field import is_exact
from ocrctl.core.correction.joint.bundles import Bundle
from ocrctl.core.correction.joint.table import Column
from ocrctl.core.io.cells import Exact, tidy
from ocrctl.core.pipeline.gate import single_threshold
from ocrctl.core.pipeline.kinds import kind_of
from ocrctl.core.pipeline.plan import Plan
from ocrctl.server.review.guarantees import is_moved
from ocrctl.server.review.merging import BY_A_PERSON
from ocrctl.server.review.origins import Origins
from ocrctl.server.review.store import Store, StoredRecord

FITS = 0.9  # the chance that a field of a group goes with the others that are known
MOST_FITTING = 20_000  # values
OVERTURNED = "it was accepted as another value, before {} was settled"


def update(store: Store, origins: Origins, number: int) -> list[str]:
    """Recompute a record's dependent fields and their review status. Return the names of those that changed."""
    if (stored := store.record(number)) is None:
        return []
    updates: dict[str, FieldResult] = {}
    for bundle in origins.plan.bundles(tuple(stored.result.fields)):
        updates |= _updates(origins, stored, bundle)
    store.set_updates(number, updates)
    changed = []
    for field in stored.result.fields:
        if (field, WHOLE) not in stored.decisions and (field in updates or field in stored.updates):
            item, now = store.item_at(number, field, WHOLE), updates.get(field, stored.result.fields[field])
            is_wanted = now.status == "review" if field in updates else item.doubted or is_moved(now)
            store.run("UPDATE items SET wanted = ? WHERE id = ?", is_wanted, item.id)
            before = stored.updates.get(field, stored.result.fields[field])
            changed += [field] * ((before.value, before.status) != (now.value, now.status))
    return changed


def catch_up(store: Store, origins: Origins) -> None:
    """Run `update` on every record whose decisions were carried over from earlier results."""
    if store.fact("regroup"):
        with store.transaction():
            for number in store.decided_records():
                update(store, origins, number)
            store.set_fact("regroup", False)


def _updates(origins: Origins, stored: StoredRecord, bundle: Bundle) -> dict[str, FieldResult]:
    """Re-correct a bundle given its decisions. A doubtful value may be accepted; an accepted one changes only by
    review.
    """
    plan, fields = origins.plan, stored.result.fields
    decided = {column: own for column in bundle.columns if (own := stored.decisions.get((column, WHOLE)))}
    earlier = {column: fields[column].value for column in bundle.columns if _was_settled(stored, column)}
    settled = {column: own.value for column, own in decided.items() if own.verdict != "unreadable"}
    if not settled:
        return {}
    known = earlier | settled
    given: dict[str, Reading | Exact] = {name: Exact(own.value) for name, own in fields.items() if is_exact(own)}
    given |= {column: Reading(value) for column, value in known.items()}
    cells = [given[column] if column in given else reading_of(origins, stored, column) for column in bundle.columns]
    corrector = origins.plan_for(stored, bundle.columns, cells).joint_corrector(bundle)
    results = corrector.correct(cells, origins.places.root(""), known)
    updates: dict[str, FieldResult] = {}
    for column, ungated in zip(bundle.columns, results, strict=True):
        old, threshold = fields[column], single_threshold(plan.max_error(column))
        new = kind_of(ungated).gate(ungated, threshold, plan.change_floor(column))
        if column in decided or column in known or {old.status, new.status} & {"empty", "error"}:
            continue
        key = plan.corrector(plan.field_of(column) or "").field.constraint.key
        if old.status == "review" and not is_moved(old):  # what the audit moved, no confidence accepts again
            updates[column] = new
        elif key(new.value) != key(old.value):
            updates[column] = new._replace(status="review", reason=OVERTURNED.format(" and ".join(settled)))
        elif ungated.status == "review":
            updates[column] = new
    return updates


def _was_settled(stored: StoredRecord, column: str) -> bool:
    """Return whether a person decided the field in the review that these results were exported from."""
    return (stored.result.reviewed or {}).get((column, WHOLE)) in BY_A_PERSON


def fitting_values(plan: Plan, result: Result, field: str) -> dict[str, float] | None:
    """For a field of a group: the weights of its values in the rows that agree with the record's accepted fields."""
    ties = (tie for bundle in plan.bundles(tuple(result.fields)) for tie in bundle.groups)
    if (tie := next((tie for tie in ties if field in tie.columns), None)) is None:
        return None
    table, names = plan.table(tie.place), dict(zip(tie.columns, tie.names, strict=True))
    weights, is_narrowed = table.arrays["weights"], False
    for column, name in names.items():
        if column != field and (known := result.fields[column]).status == "accepted":
            other = Column(table, name)
            agreeing = weights * np.isin(other.cells, other.values(known.value[: table.prefixes.get(name)]))
            if agreeing.any():
                weights, is_narrowed = agreeing, True
    if plan.needs_table(plan.field_of(field) or ""):  # the table is all that it has, so no row may be left out
        weights = FITS * weights / weights.sum() + (1 - FITS) * table.arrays["weights"]
    elif not is_narrowed:
        return None
    own = Column(table, names[field])
    shares, (first, chances, *_) = np.bincount(own.cells, weights), own.forms
    likeliest = np.argsort(-shares, kind="stable")[: min(np.count_nonzero(shares), MOST_FITTING)]
    forms = ((value, form) for value in likeliest for form in range(first[value], first[value + 1]))
    fitting: dict[str, float] = {}
    for value, form in forms:
        fitting[own.text(form)] = fitting.get(own.text(form), 0.0) + float(shares[value] * chances[form])
    return fitting


def reading_of(origins: Origins, stored: StoredRecord, column: str) -> Reading:
    """The reading that a result was made from, or just its text if that cannot be had again."""
    read = stored.result.fields[column].read
    try:
        reading = origins.reading(stored, column)
    except OcrctlError:
        return Reading(read)
    return reading if tidy(reading.text) == tidy(read) else Reading(read)
