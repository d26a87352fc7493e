"""Bind a profile's groups and checks to a record's columns, and find the columns that they connect."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ocrctl.core.base.column_names import plain_name
from ocrctl.core.profiles.groups import CheckKeys

if TYPE_CHECKING:
    from ocrctl.core.pipeline.plan import Plan


class Binding(NamedTuple):
    """A group or a check, by its index in the profile, with those of its names that have a column, and the columns."""

    place: int
    names: tuple[str, ...]
    columns: tuple[str, ...]


class Bundle(NamedTuple):
    """A connected component of columns under groups and checks, which must be corrected together."""

    columns: tuple[str, ...]
    groups: tuple[Binding, ...]
    checks: tuple[Binding, ...]


def find_bundles(plan: "Plan", columns: Sequence[str]) -> tuple[Bundle, ...]:
    """Return the bundles among some columns. A field with no postprocessors is left alone, so it is in none."""
    fields = {
        column: field for column in columns if (field := plan.field_of(column)) and plan.fields[field]["postprocessors"]
    }
    groups, checks = list(_bind_groups(plan, fields)), list(_bind_checks(plan, fields))
    clusters: list[set[str]] = []
    for binding in (*groups, *checks):
        apart = [cluster for cluster in clusters if cluster.isdisjoint(binding.columns)]
        clusters = [*apart, set(binding.columns).union(*(cluster for cluster in clusters if cluster not in apart))]
    return tuple(
        Bundle(
            tuple(column for column in fields if column in cluster),
            tuple(binding for binding in groups if binding.columns[0] in cluster),
            tuple(binding for binding in checks if binding.columns[0] in cluster),
        )
        for cluster in clusters
    )


def _bind_groups(plan: "Plan", fields: dict[str, str]) -> Iterator[Binding]:
    """Bind each group once for each prefix, such as `billing`. A column belongs to the first group that can use it."""
    free = dict(fields)
    for place, group in enumerate(plan.groups):
        found: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for name in group["fields"]:
            for column, field in free.items():
                if (prefix := _prefix(plan, name, column, field)) is not None:
                    found[prefix][name].append(column)
        for matching in found.values():
            single = {name: columns[0] for name, columns in matching.items() if len(columns) == 1}
            # A lone column does better by its own constraint, if it has one.
            if len(single) > 1 or any(plan.needs_table(fields[column]) for column in single.values()):
                yield Binding(place, tuple(single), tuple(single.values()))
                free = {column: field for column, field in free.items() if column not in single.values()}


def _prefix(plan: "Plan", name: str, column: str, field: str) -> str | None:
    """Return the part of a column's name before a group's field name, or None if the column is not such a field."""
    if plain_name(column) == plain_name(name):
        return ""
    own, named = plan.fields[field], plan.fields[plan.field_of(name) or ""]
    if plain_name(field) != plain_name(name) and (own["type"] != name or own["constraint"] != named["constraint"]):
        return None
    for alias in (name, *named.get("aliases", ())):
        before, found, _ = plain_name(column).partition(plain_name(alias))
        if found:
            return before
    return ""


def _bind_checks(plan: "Plan", fields: dict[str, str]) -> Iterator[Binding]:
    """Bind each check whose names all resolve: to a column, or to a field that has exactly one column."""
    for place, check in enumerate(plan.checks):
        names = CheckKeys(**check).fields
        exact = {plain_name(column): column for column in fields}
        others = [column for column in fields if plain_name(column) not in map(plain_name, names)]
        columns = []
        for name in names:
            alike = [column for column in others if plain_name(fields[column]) == plain_name(name)]
            columns.append(exact.get(plain_name(name)) or (alike[0] if len(alike) == 1 else ""))
        if all(columns):
            yield Binding(place, tuple(names), tuple(columns))
