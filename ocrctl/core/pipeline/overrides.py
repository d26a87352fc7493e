"""Warn of an override (`--set fields.X...`) that has no effect, because no column belongs to its field."""

import logging
from collections.abc import Collection, Iterable, Iterator
from difflib import get_close_matches

from ocrctl.core.base.column_names import Aliases, plain_name
from ocrctl.core.base.terminal import printable
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.pipeline.provenance import is_override
from ocrctl.core.profiles.settings import resolve_fields

log = logging.getLogger("ocrctl")


def warn_of_unmatched_overrides(plans: Iterable[Plan], columns: Iterable[str]) -> None:
    """Log one warning for each overridden field that matches none of the input's columns, with the nearest column."""
    if not (names := list(columns)):
        return
    for message in dict.fromkeys(message for plan in plans for message in _warnings(plan, names)):
        log.warning("%s", printable(message))


def _warnings(plan: Plan, columns: Collection[str]) -> Iterator[str]:
    overrides = [item for layer in plan.layers if is_override(layer) for item in layer.get("fields", {}).items()]
    matched = {plain_name(plan.field_of(column) or column) for column in columns}
    for name, settings in overrides:
        if plain_name(name) in matched or (settings is False and _was_matched(plan, name, columns)):
            continue
        nearest = _nearest_column(plan, name, columns)
        hint = f" The nearest is '{nearest}'." if nearest else ""
        yield f"The override of fields.{name} matches no column.{hint}"


def _was_matched(plan: Plan, removed: str, columns: Iterable[str]) -> bool:
    """Tell whether a field that an override removes had a column before, perhaps under an alias."""
    field_of = Aliases(resolve_fields([layer for layer in plan.layers if not is_override(layer)], plan.host)).field_of
    return any(plain_name(field_of(column) or "") == plain_name(removed) for column in columns)


def _nearest_column(plan: Plan, name: str, columns: Iterable[str]) -> str | None:
    """Return the column whose name is most like `name`. Synonyms, such as surname and last_name, come first."""
    field_type = Aliases(plan.host.field_types).field_of
    others = [column for column in columns if column != "id"]
    synonyms = [column for column in others if field_type(name) and field_type(column) == field_type(name)]
    by_name = {plain_name(column): str(column) for column in synonyms or others}
    return next((by_name[each] for each in get_close_matches(plain_name(name), by_name, n=1, cutoff=0)), None)
