"""The `groups` and `checks` of a profile, and how its layers merge them."""

from collections.abc import Callable, Mapping
from typing import Any, Self

from pydantic import Field, model_validator

from ocrctl.core.base.column_names import plain_name
from ocrctl.core.base.errors import suggest
from ocrctl.core.contracts.options import PluginOptions
from ocrctl.core.host.manager import fault, validate
from ocrctl.core.profiles.settings import Settings, merge_plugin


class GroupKeys(PluginOptions):
    name: str | None = None
    fields: list[str] = Field(min_length=2)
    constraint: Any

    @model_validator(mode="after")
    def _each_field_once(self) -> Self:
        if len(set(map(plain_name, self.fields))) < len(self.fields):
            raise ValueError("a field stands twice")
        return self


class CheckKeys(PluginOptions):
    name: str | None = None
    sum: list[str] = Field(default_factory=list)
    equals: str | None = None
    tolerance: float = Field(0, ge=0)
    order: list[str] = Field(default_factory=list)
    strict: bool = False

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        is_sum = self.sum and self.equals and not (self.order or self.strict)
        is_order = len(self.order) > 1 and not (self.sum or self.equals or self.tolerance)
        if not (is_sum or is_order):
            raise ValueError("expected {sum: [a, b, -c], equals: d, tolerance: 0.01} or {order: [a, b], strict: true}")
        if len(set(map(plain_name, self.fields))) < len(self.fields):
            raise ValueError("a field stands twice")
        return self

    @property
    def fields(self) -> list[str]:
        return self.order or [*(term.lstrip("+- ") for term in self.sum), str(self.equals)]

    @property
    def label(self) -> str:
        if self.order:
            return (" < " if self.strict else " <= ").join(self.order)
        signed = (f"{'-' if term.startswith('-') else '+'} {term.lstrip('+- ')}" for term in self.sum)
        return f"{' '.join(signed).removeprefix('+ ')} = {self.equals}"


def resolve_groups(layers: list[Settings]) -> list[Settings]:
    """A group replaces an inherited one of the same name, or with which it shares a field."""
    return _resolve("groups", layers, _group, lambda one, other: bool(_names(one) & _names(other)))


def resolve_checks(layers: list[Settings]) -> list[Settings]:
    """A check replaces an inherited one of the same name, or that says the same."""
    return _resolve("checks", layers, _check, lambda one, other: CheckKeys(**one).label == CheckKeys(**other).label)


def applicable_groups(
    groups: list[Settings], installed: list[Settings], fields: Mapping[str, Settings], usual: Mapping[str, Settings]
) -> list[Settings]:
    """Adapt the built-in groups that the user did not change to the user's fields.

    A group is dropped if one of its fields has a constraint other than the `usual` one, since its table is then
    unlikely to apply. A field that was switched off is removed from the group.
    """
    kept = []
    for group in groups:
        if group in installed:
            own = [name for name in group["fields"] if name in usual]
            if any(fields[name]["constraint"] != usual[name]["constraint"] for name in own if name in fields):
                continue
            group = group | {"fields": [name for name in group["fields"] if name in fields or name not in usual]}
        if len(group["fields"]) > 1:
            kept.append(group)
    return kept


def _resolve(
    section: str,
    layers: list[Settings],
    merge: Callable[[Settings, Settings, str], Settings],
    clash: Callable[[Settings, Settings], bool],
) -> list[Settings]:
    """Merge a section's layers: a list is prepended, a mapping edits items by name or index, and `false` or `[]`
    clears.
    """
    items: list[Settings] = []
    for layer in (layer for layer in layers if section in layer):
        written, owner = layer[section], next(key for key in layer if key == section)
        if isinstance(written, dict):
            items = _changed(items, written, section, merge)
        elif isinstance(written, list) and all(isinstance(item, dict) for item in written):
            new = [merge({}, item, f"{section}.{place}") for place, item in enumerate(written)]
            names = {item["name"] for item in new if "name" in item}
            old = [item for item in items if item.get("name") not in names and not any(clash(item, n) for n in new)]
            items = new and new + old
        elif written in (False, None):
            items = []
        else:
            raise fault(section, owner, f"expected a list of {section}, each with its keys, or false")
    return items


def _changed(
    items: list[Settings], changes: Settings, section: str, merge: Callable[[Settings, Settings, str], Settings]
) -> list[Settings]:
    places = {label: place for place, item in enumerate(items) for label in (item.get("name"), str(place)) if label}
    changed: list[Settings | None] = list(items)
    for label, change in changes.items():
        key = f"{section}.{label}"
        if label not in places:
            if not isinstance(change, dict) or not change.keys() & {"fields", "sum", "order"}:
                raise fault(key, label, f"no {section[:-1]} named '{label}'. {suggest(label, places)}")
            changed.append(merge({"name": label}, change, key))
        elif isinstance(change, dict):
            changed[places[label]] = merge(items[places[label]], change, key)
        elif change in (False, None):
            changed[places[label]] = None
        else:
            raise fault(key, label, "expected keys to change, or false")
    return [item for item in changed[len(items) :] + changed[: len(items)] if item]


def _group(old: Settings, new: Settings, key: str) -> Settings:
    merged = _overlaid(old, new)
    validate(GroupKeys, merged, key, next(iter(new), None))
    if written := next((name for name in new if name == "constraint"), None):
        merged[written] = merge_plugin(old.get(written), new[written], f"{key}.constraint", written)
    return merged


def _check(old: Settings, new: Settings, key: str) -> Settings:
    merged = _overlaid(old, new)
    validate(CheckKeys, merged, key, next(iter(new), None))
    return merged


def _overlaid(old: Settings, new: Settings) -> Settings:
    """Merge two mappings, keeping the key objects of `new`, so that errors name the file that set them."""
    return {key: value for key, value in old.items() if key not in new} | new


def _names(group: Settings) -> set[str]:
    return set(map(plain_name, group["fields"]))
