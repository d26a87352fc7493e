"""A resolved profile: its merged settings, and the correctors that are built from them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ocrctl.core.base.cache import digest
from ocrctl.core.base.column_names import Aliases, name_parts
from ocrctl.core.base.errors import InputError, suggest
from ocrctl.core.base.terminal import printable
from ocrctl.core.contracts.options import Located, existing_file, resolve_path
from ocrctl.core.correction.calibration import Calibration
from ocrctl.core.correction.joint.bundles import Bundle, find_bundles
from ocrctl.core.host.manager import Choice, Host, fault, validate
from ocrctl.core.pipeline.gate import change_floor
from ocrctl.core.pipeline.kinds import RUNNING_TEXT, SHORT_VALUE, FieldKind, declared_kind
from ocrctl.core.profiles.groups import CheckKeys, applicable_groups, resolve_checks, resolve_groups
from ocrctl.core.profiles.settings import (
    BASE_TYPE,
    FORMER,
    FieldKeys,
    ProfileKeys,
    Settings,
    choose_plugins,
    resolve_fields,
)
from ocrctl.core.profiles.templates import boxed_fields, resolve_template

if TYPE_CHECKING:
    from ocrctl.core.correction.field import Corrector
    from ocrctl.core.correction.joint.checks import Check
    from ocrctl.core.correction.joint.corrector import JointCorrector
    from ocrctl.core.correction.joint.table import Table

EVERY_FORMAT = "all"


class Plan:
    """A profile with its layers merged and its plugins built on demand. The public `Profile` wraps one."""

    def __init__(self, name: str, layers: list[Settings], host: Host) -> None:
        self.name, self.layers, self.host = name, layers, host
        self.adapts = True  # whether a batch adapts to a sample of its records
        top = {key: value for layer in layers for key, value in layer.items() if key not in ("fields", "defaults")}
        self.keys = validate(ProfileKeys, top, "")
        self.fields = resolve_fields(layers, host)
        installed_layers = [layer for layer in layers if layer in host.profiles.values()]
        installed, installed_groups = resolve_fields(installed_layers, host), resolve_groups(installed_layers)
        self.groups = applicable_groups(resolve_groups(layers), installed_groups, self.fields, installed)
        self.checks = resolve_checks(layers)
        self.fields |= self._undeclared_fields()
        self.template_settings, self.boxed = resolve_template(layers), boxed_fields(layers, self.fields)
        self.fields = {field: self.fields[field] for field in self.boxed} | self.fields  # the order of the columns
        self._kinds = {field: declared_kind(settings) for field, settings in self.fields.items()}
        self.text_fields = self.fields_of(RUNNING_TEXT)
        self.field_of = lru_cache(maxsize=4096)(Aliases(self.fields).field_of)
        self.fields_among = lru_cache(maxsize=256)(self._fields_among)
        self._has_installed_name = self.fields.get("name") == installed.get("name")
        self.max_error = lru_cache(maxsize=4096)(self._max_error)
        self.change_floor = lru_cache(maxsize=4096)(self._change_floor)
        self.bundles = lru_cache(maxsize=256)(self._bundles)
        self.joint_corrector = lru_cache(maxsize=256)(self._joint_corrector)
        self.table = lru_cache(maxsize=None)(self._table)
        self._correctors: dict[str, Corrector] = {}
        # What the user wrote is checked now. Checking the installed rest would import every plugin, so it waits.
        for field, settings in self.fields.items():
            if settings != installed.get(field):
                self.plugins(field)
        for place, group in enumerate(self.groups):
            if group not in installed_groups:
                self._group_constraint(place)
        self._refuse_unknown_terms()
        self.formats: dict[str, Settings] = {}
        for layer in layers:
            for format_name, options in (layer.get("formats") or {}).items():
                self.formats[format_name] = self.formats.get(format_name, {}) | options
        for format_name in self.formats.keys() - {EVERY_FORMAT}:
            self.format(format_name)

    def plugins(self, field: str) -> dict[str, list[Choice]]:
        inherited = {**self.keys.inherited, "line_breaks": self._kinds[field] is RUNNING_TEXT}
        return choose_plugins(field, self.fields[field], self.host, inherited)

    def kind(self, column: str) -> FieldKind:
        """Return the kind of a field or column. A column that the profile does not know holds short values."""
        return self._kinds.get(column) or self._kinds.get(self.field_of(column) or "", SHORT_VALUE)

    def fields_of(self, kind: FieldKind) -> list[str]:
        """Return the fields of one kind, in order."""
        return [field for field, own in self._kinds.items() if own is kind]

    def corrector(self, field: str) -> "Corrector":
        if field not in self._correctors:
            self._correctors[field] = self._kinds[field].corrector(self, field)
        return self._correctors[field]

    def is_same_value(self, column: str, one: str, other: str) -> bool:
        """Tell whether a column's field type takes two texts for the same value."""
        if one == other or (field := self.field_of(column)) is None:
            return one == other
        key = self.corrector(field).field.constraint.key
        return key(one) == key(other)

    def adapting(self, adapts: bool) -> "Plan":
        """Return this plan for a batch that does or does not adapt. The two share what they build."""
        plan = copy(self)
        plan.adapts = adapts
        plan.hash = self.hash  # or each copy would read the profile's files again
        return plan

    def with_correctors(self, correctors: Mapping[str, "Corrector"]) -> "Plan":
        """Return this plan with other correctors for some fields, in their groups and checks too."""
        plan = copy(self)
        plan._correctors = self._correctors | dict(correctors)
        plan.joint_corrector = lru_cache(maxsize=256)(plan._joint_corrector)
        return plan

    def is_bare(self, field: str) -> bool:
        """Tell whether a field has no constraint of its own."""
        return bool(self.fields[field]["constraint"] == {"use": self.host.field_types[BASE_TYPE]["constraint"]})

    def reads_pages(self, field: str) -> bool:
        """Tell whether a field has a recognizer that can read a page of running text."""
        former = self.host.field_types[BASE_TYPE].get(FORMER)  # older trained profiles name it, though it reads no page
        return self.fields[field].get("recognizer") not in (None, former)

    def needs_table(self, field: str) -> bool:
        """Tell whether a group's table knows a field better than its constraint, which is absent or `is_generic`."""
        return self.is_bare(field) or bool(getattr(self.corrector(field).field.constraint, "is_generic", False))

    def has_own_recognizer(self, field: str) -> bool:
        """Tell whether a field's recognizer is more than a bare default, which shows that its usual input is images."""
        own = self.fields[field]
        defaults = [{"use": self.host.field_types[kind].get("recognizer")} for kind in (BASE_TYPE, own["type"])]
        return self.reads_pages(field) and own["recognizer"] not in defaults

    def check(self, place: int, columns: Sequence[str]) -> "Check":
        """Build the cross-field check at this index of `checks`, over these columns."""
        from ocrctl.core.correction.joint.checks import Check

        keys = CheckKeys(**self.checks[place])
        check = Check(keys, [self.corrector(self.field_of(column) or "").field for column in columns])
        days = [scale.has_days for scale in check.scales]
        if any(days) and (keys.sum or not all(days)):
            problem = "a sum takes numbers, and an order takes either numbers or dates"
            raise fault(f"checks.{place}", next(iter(self.checks[place])), problem)
        return check

    def calibration(self, field: str, key: str) -> Calibration | None:
        path = self.fields[field].get(key)
        return Calibration.load(resolve_path(path)) if path else None

    def format(self, name: str) -> Choice:
        """Return a format with its options. Those under `formats.all` go to each format that has them."""
        known = self.host.find("format", name, "formats" if isinstance(name, Located) else "").options.model_fields
        shared = {key: value for key, value in self.formats.get(EVERY_FORMAT, {}).items() if key in known}
        return self.host.choose("format", {**self.formats.get(name, {}), **shared, "use": name}, f"formats.{name}")

    def _undeclared_fields(self) -> dict[str, Settings]:
        """Return default settings for the fields that only a group names."""
        declared = Aliases(self.fields).field_of
        names = {name: BASE_TYPE for group in self.groups for name in group["fields"] if not declared(name)}
        return resolve_fields(
            [*({"defaults": own.get("defaults", {})} for own in self.layers), {"fields": names}], self.host
        )

    def _refuse_unknown_terms(self) -> None:
        for place, check in enumerate(self.checks):
            for name in CheckKeys(**check).fields:
                if self.field_of(name) is None:
                    problem = f"no field named '{name}'; give it a type under 'fields'. {suggest(name, self.fields)}"
                    raise fault(f"checks.{place}", next(iter(check)), problem)

    def _group_constraint(self, place: int) -> Choice:
        group = self.groups[place]
        inherited = self.keys.inherited | {"fields": group["fields"]}
        key = f"groups.{group.get('name', place)}.constraint"
        return self.host.choose("constraint", group["constraint"], key, inherited)

    def _table(self, place: int) -> "Table":
        from ocrctl.core.correction.joint.table import Table

        choice = self._group_constraint(place)
        if not isinstance(table := choice.build(), Table):
            raise fault(choice.key, choice.name, f"{choice.entry} is for one field, and a group needs a table")
        return table

    def _fields_among(self, columns: tuple[str, ...]) -> dict[str, str]:
        """Return the field of each of a record's columns that has one.

        It differs from `field_of` for a column such as `nombre` beside `apellido`, unless the user has set `name`.
        """
        fields = {column: field for column in columns if (field := self.field_of(column))}
        return fields | name_parts(fields, self.fields) if self._has_installed_name else fields

    def _bundles(self, columns: tuple[str, ...]) -> tuple[Bundle, ...]:
        return find_bundles(self, columns)

    def _joint_corrector(self, bundle: Bundle) -> "JointCorrector":
        from ocrctl.core.correction.joint.corrector import JointCorrector

        return JointCorrector(self, bundle)

    def _max_error(self, column: str) -> float:
        own = FieldKeys(max_error=self.fields[self.field_of(column) or ""].get("max_error")).max_error
        return self.keys.max_error if own is None else own

    def max_change_error(self, column: str) -> float | None:
        """Return the limit that the profile sets on a change's chance of error, or None if it follows the target."""
        written = self.fields[self.field_of(column) or ""].get("max_change_error")
        own = FieldKeys(max_change_error=written).max_change_error
        return self.keys.max_change_error if own is None else own

    def _change_floor(self, column: str) -> float:
        return change_floor(self.max_error(column), self.max_change_error(column))

    @cached_property
    def hash(self) -> str:
        """A hash of the settings and of the content of the files that they name."""
        settings = [self.fields, self.groups, self.checks, *filter(None, [self.template_settings])]
        if self.keys.max_change_error is not None:  # a profile without the key keeps the hash in its stored results
            settings.append({"max_change_error": self.keys.max_change_error})
        return digest([*self.keys.inherited.values(), self.keys.max_error, settings, *_files(settings)])[:16]

    def unknown_field(self, name: str) -> InputError:
        return InputError(f"the profile has no field '{name}'. {suggest(name, self.fields)}")

    def unknown_columns(self, columns: Iterable[str], where: str) -> InputError:
        if {"fields", "version", "source"} <= set(columns):
            return InputError(f"{where} holds results, not records. Give the file that they were made from.")
        return InputError(
            f"{where}: the profile knows none of its columns ({printable(', '.join(columns)) or 'it has none'}). "
            f"The profile's fields are: {', '.join(self.fields) or 'none'}. "
            "Rename a column, or give one a type with --set fields.COLUMN.type=TYPE. "
            "If a table's header is further down, name its line with --header-row."
        )


def _files(settings: Any) -> Iterator[Path]:
    """Yield every existing file that a string in the settings names."""
    if isinstance(settings, dict | list):
        for item in settings.values() if isinstance(settings, dict) else settings:
            yield from _files(item)
    elif isinstance(settings, str) and "." in settings and (path := existing_file(settings)):
        yield path
