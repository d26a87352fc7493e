"""Finding, among a record's columns, those that its groups and checks tie together."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ocrctl.core.base.column_names import plain_name
from ocrctl.core.profiles.groups import CheckKeys

if TYPE_CHECKING:
    from ocrctl.core.pipeline.plan import Plan


class Tie(NamedTuple):
    """A group or a check, by its place in the profile, with the column for each of its names that has one."""

    place: int
    names: tuple[str, ...]
    columns: tuple[str, ...]


class Bundle(NamedTuple):
    """Columns that must be corrected in one piece."""

    columns: tuple[str, ...]
    groups: tuple[Tie, ...]
    checks: tuple[Tie, ...]


def find_bundles(plan: "Plan", columns: Sequence[str]) -> tuple[Bundle, ...]:
    """A field with no postprocessors is to be left alone, so it takes no part."""
    fields = {
        column: field for column in columns if (field := plan.field_of(column)) and plan.fields[field]["postprocessors"]
    }
    groups, checks = list(_group_ties(plan, fields)), list(_check_ties(plan, fields))
    clusters: list[set[str]] = []
    for tie in (*groups, *checks):
        apart = [cluster for cluster in clusters if cluster.isdisjoint(tie.columns)]
        clusters = [*apart, set(tie.columns).union(*(cluster for cluster in clusters if cluster not in apart))]
    return tuple(
        Bundle(
            tuple(column for column in fields if column in cluster),
            tuple(tie for tie in groups if tie.columns[0] in cluster),
            tuple(tie for tie in checks if tie.columns[0] in cluster),
        )
        for cluster in clusters
    )


def _group_ties(plan: "Plan", fields: dict[str, str]) -> Iterator[Tie]:
    """A group is tied once for each prefix, such as `billing`. A column belongs to the first group that can use it."""
    free = dict(fields)
    for place, group in enumerate(plan.groups):
        found: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for name in group["fields"]:
            for column, field in free.items():
                if (prefix := _prefix(plan, name, column, field)) is not None:
                    found[prefix][name].append(column)
        for rivals in found.values():
            single = {name: columns[0] for name, columns in rivals.items() if len(columns) == 1}
            # A lone column does better by its own constraint, if it has one.
            if len(single) > 1 or any(plan.is_bare(fields[column]) for column in single.values()):
                yield Tie(place, tuple(single), tuple(single.values()))
                free = {column: field for column, field in free.items() if column not in single.values()}


def _prefix(plan: "Plan", name: str, column: str, field: str) -> str | None:
    """What a column's name has before the name of a group's field, or None if the column is not such a field."""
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


def _check_ties(plan: "Plan", fields: dict[str, str]) -> Iterator[Tie]:
    """A check names columns, or fields that one column alone belongs to. It needs them all."""
    for place, check in enumerate(plan.checks):
        names = CheckKeys(**check).fields
        exact = {plain_name(column): column for column in fields}
        others = [column for column in fields if plain_name(column) not in map(plain_name, names)]
        columns = []
        for name in names:
            alike = [column for column in others if plain_name(fields[column]) == plain_name(name)]
            columns.append(exact.get(plain_name(name)) or (alike[0] if len(alike) == 1 else ""))
        if all(columns):
            yield Tie(place, tuple(names), tuple(columns))
