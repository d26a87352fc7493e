"""The keys of a profile, and how its layers merge: field type, the profiles that it extends, itself, overrides."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from ocrctl.core.base.column_names import Aliases, plain_name
from ocrctl.core.base.errors import suggest
from ocrctl.core.contracts.countries import Countries, parse_countries
from ocrctl.core.contracts.options import PluginOptions, ProfilePath, Share, path_of
from ocrctl.core.host.manager import Choice, Host, fault, validate
from ocrctl.core.io.yaml_files import locate, read_document
from ocrctl.core.profiles.templates import BoxKeys

PROFILE_VERSION = 1
DEEPEST = 32
HOME = ("US",)  # the country of the built-in lists
BASE_TYPE = "any"  # the field type under every other

# The keys of a field that choose plugins, with the kind that each takes. Those in CHAINS take a list.
SLOTS = {
    "preprocessors": "preprocessor",
    "recognizer": "recognizer",
    "hypotheses": "hypothesis_builder",
    "error_model": "error_model",
    "constraint": "constraint",
    "postprocessors": "postprocessor",
}
CHAINS = ("preprocessors", "hypotheses", "postprocessors")
CALIBRATIONS = ("calibration", "image_calibration", "joint_calibration")  # for text, images, and groups or checks
FORMER = "former_recognizer"  # a field type's key: the recognizer meant by a profile that gives options but no name

Settings = dict[str, Any]


class FieldKeys(BoxKeys):
    """The keys of a field that are not plugins."""

    type: str = BASE_TYPE
    """A field type, whose settings the other keys override. Without it, the field's name suggests one."""
    summary: str = ""
    """A line that describes the field."""
    aliases: list[str] = Field(default_factory=list)
    """Other column names. `*` stands for one or more words. A type's aliases go to the field that bears its name."""
    max_error: Share | None = None
    """This field's own target. It goes before the profile's, and before `--max-error`."""
    max_change_error: Share | None = None
    """This field's own limit for a changed value. It goes before the profile's."""
    running: bool = False
    """Whether the field holds running text."""
    calibration: ProfilePath | None = None
    """A calibration from `ocrctl train`, for readings that come as text."""
    image_calibration: ProfilePath | None = None
    """The same, for readings of images."""
    joint_calibration: ProfilePath | None = None
    """The same, for the field in a group or a check."""


class ProfileKeys(PluginOptions):
    """The keys at the top of a profile."""

    version: int = PROFILE_VERSION
    """The version of the profile format."""
    extends: str | None = None
    """A profile to start from."""
    summary: str = ""
    """A line that describes the profile."""
    language: str = "en"
    """Handed to each plugin that has an option of this name."""
    country: Countries = ()
    """Where the forms were filled in: an ISO 3166 code, or a list. Handed to each plugin that has this option."""
    max_error: Share = 0.01
    """The share of accepted values that may be wrong, per field."""
    max_change_error: Share | None = None
    """The highest chance of error at which a changed value is accepted. By default, ten times `max_error`."""
    template: Any = None
    """The blank of a scanned form: a file, a list of files, or `{blank: FILE, skip_empty_pages: true}`."""
    defaults: dict[str, Any] = Field(default_factory=dict)
    """Settings for every field."""
    fields: dict[str, Any] = Field(default_factory=dict)
    """The settings of each field. A type's name alone will do."""
    groups: Any = None
    """Fields that are corrected together, against the rows of a table."""
    checks: Any = None
    """Sums and orders that fields must meet."""
    formats: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """Options by format, such as `csv: {delimiter: ";"}`. Those under `all` go to each format that has them."""

    @field_validator("version")
    @classmethod
    def _not_newer(cls, version: int) -> int:
        if version > PROFILE_VERSION:
            raise ValueError(f"this ocrctl reads profiles up to version {PROFILE_VERSION}; upgrade it")
        return version

    @property
    def inherited(self) -> Settings:
        """The keys that fill plugins' options of the same names."""
        return {"language": self.language} | ({"country": list(self.country)} if self.country else {})


def read_layers(name: str, host: Host, seen: tuple[object, ...] = ()) -> list[Settings]:
    """Return a profile's document, preceded by the documents of the profiles that it extends."""
    if name in host.profiles:
        identity: object = str(name)
        document = host.profiles[name]
    else:
        path = path_of(name)
        path = path / "profile.yaml" if os.path.isdir(path) else path  # noqa: PTH112 (it takes any name)
        if not os.path.exists(path):  # noqa: PTH110
            problem = f"no profile named '{name}', and no file {path}. {suggest(name, host.profiles)}"
            raise fault("extends" if seen else "", name, problem)
        identity, document = path.resolve(), read_document(path)
    if identity in seen:
        raise fault("extends", name, "the profiles extend each other in a circle")
    if len(seen) > DEEPEST:
        raise fault("extends", name, f"the profiles extend each other more than {DEEPEST} deep")
    document = {key: value for key, value in document.items() if value is not None}
    validate(ProfileKeys, {key: value for key, value in document.items() if key == "version"}, "")
    validate(ProfileKeys, document, "")
    parents = read_layers(document["extends"], host, (*seen, identity)) if document.get("extends") else []
    return [*parents, document]


def override_layers(overrides: Mapping[str, Any]) -> Iterator[Settings]:
    """A layer for each `{"dotted.key": value}`."""
    for dotted, value in overrides.items():
        for key in reversed(dotted.split(".")):
            value = {key: value}
        layer = locate(value, "--set", Path())
        validate(ProfileKeys, layer, "")
        if "extends" in layer:
            raise fault("extends", next(iter(layer)), "name the other profile with --profile instead")
        yield layer


def resolve_fields(layers: list[Settings], host: Host) -> dict[str, Settings]:
    """The complete settings of each field."""
    names: dict[str, str] = {}
    for layer in layers:
        for name, settings in layer.get("fields", {}).items():
            if settings is False:
                names.pop(plain_name(name), None)
            else:
                names.setdefault(plain_name(name), name)
    return {str(name): _resolve_field(name, layers, host) for name in names.values()}


def _resolve_field(name: str, layers: list[Settings], host: Host) -> Settings:
    key = f"fields.{name}"
    changes = []
    for layer in layers:
        changes.append(("defaults", layer.get("defaults", {})))
        for written, own in layer.get("fields", {}).items():
            if plain_name(written) != plain_name(name) or own in (None, True, False):
                continue
            if not isinstance(own, str | dict):
                raise fault(key, written, "expected a field type, or keys such as 'type' and 'constraint'")
            changes.append((key, {"type": own} if isinstance(own, str) else own))

    kind = next((own["type"] for _, own in reversed(changes) if "type" in own), None)
    kind = kind or (name if name in host.field_types else Aliases(host.field_types).field_of(name))
    if kind is None and not any(own.keys() & {"constraint", "postprocessors"} for at, own in changes if at == key):
        raise fault(key, name, f"give this field a 'type' or a 'constraint'. {suggest(name, host.field_types)}")
    kind = kind or BASE_TYPE
    if not isinstance(kind, str) or kind not in host.field_types:
        raise fault(f"{key}.type", kind, f"no field type named '{kind}'. {suggest(str(kind), host.field_types)}")

    settings: Settings = {"type": kind}
    constraints = [own["constraint"] for _, own in changes if "constraint" in own]
    for own in (host.field_types.get(BASE_TYPE, {}), _type_settings(kind, layers, constraints, host)):
        _merge(settings, own, key)
    if plain_name(kind) != plain_name(name):  # a type's aliases are for the one field that bears its name
        settings.pop("aliases", None)
    for at, own in changes:
        _merge(settings, own, at)
    settings.pop(FORMER, None)
    _calibrate_images(settings, host.field_types.get(BASE_TYPE, {}))
    validate(FieldKeys, {key: value for key, value in settings.items() if key not in SLOTS}, key)
    return settings


def _calibrate_images(settings: Settings, base: Mapping[str, Any]) -> None:
    """Give a field the base type's image calibration, which holds under any constraint, if it reads images alike."""
    if "image_calibration" in settings or "image_calibration" not in base or settings.get("running"):
        return
    is_alike = settings.get("recognizer", {}).get("use") == base["recognizer"] and settings["hypotheses"][:1] == [
        {"use": base["hypotheses"][0]}
    ]
    if is_alike and all(spec["use"] in base["postprocessors"] for spec in settings["postprocessors"]):
        settings["image_calibration"] = base["image_calibration"]


def _type_settings(kind: str, layers: list[Settings], constraints: list[Any], host: Host) -> Settings:
    """Return a field type's settings, given what the profile says of the field's constraint.

    Two keys belong to types alone. `abroad` names the type that stands in when the profile has another `country`.
    `former_constraint` is what an earlier release used: options with no `use`, other than `country`, still mean it.
    """
    settings = dict(host.field_types[kind])
    abroad, former = settings.pop("abroad", None), settings.pop("former_constraint", None)
    country = next((layer["country"] for layer in reversed(layers) if "country" in layer), None)
    if abroad in host.field_types and not constraints and parse_countries(country) not in ((), HOME):
        return _type_settings(abroad, [], [], host) | {"aliases": settings.get("aliases", [])}
    if former and any(isinstance(own, dict) and "use" not in own and own.keys() - {"country"} for own in constraints):
        settings["constraint"] = former
    return settings


def choose_plugins(name: str, settings: Settings, host: Host, inherited: Mapping[str, Any]) -> dict[str, list[Choice]]:
    """The plugins of a field by key, with their options checked but nothing built."""
    chosen = {}
    for key, kind in SLOTS.items():
        specs = settings.get(key, []) if key in CHAINS or key not in settings else [settings[key]]
        at = f"fields.{name}.{key}"
        chosen[key] = [host.choose(kind, spec, at, inherited, in_chain=key in CHAINS) for spec in specs]
    return chosen


def _merge(settings: Settings, changes: Mapping[str, Any], at: str) -> None:
    if changes.keys() & {"error_model", "constraint", "postprocessors"}:
        for stale in CALIBRATIONS:  # they were for other models
            settings.pop(stale, None)
    if changes.keys() & {"preprocessors", "recognizer", "hypotheses"}:
        settings.pop("image_calibration", None)
    if "recognizer" in changes and (former := settings.pop(FORMER, None)):
        settings["recognizer"] = former  # options alone then change this one, and a name replaces it
    for key, value in changes.items():
        where = f"{at}.{key}"
        if key != FORMER and key not in SLOTS and key not in FieldKeys.model_fields:
            raise fault(where, key, f"unknown key. {suggest(key, [*SLOTS, *FieldKeys.model_fields])}")
        old = settings.pop(key, None)  # so that the key is the one written last, and errors name its file
        if key in CHAINS:
            settings[key] = _merge_chain(old or [], value, where, key)
        elif key in SLOTS and (value is not None or key != "recognizer"):
            settings[key] = merge_plugin(old, value, where, key)
        elif key not in SLOTS:
            settings[key] = value


def merge_plugin(old: Settings | None, new: Any, where: str, written: str) -> Settings:
    """Merge a plugin's settings: a name replaces the old plugin, and options alone update it."""
    if isinstance(new, str):
        return {"use": new}
    if isinstance(new, dict) and isinstance(new.get("use"), str):
        return new
    if isinstance(new, dict) and old and "use" not in new:
        return {key: value for key, value in old.items() if key not in new} | new
    raise fault(where, written, "expected a plugin's name, or {use: name, option: value}")


def _merge_chain(old: list[Settings], new: Any, where: str, written: str) -> list[Settings]:
    """A list replaces the chain. A mapping changes some of its plugins, picked by name or by place."""
    if not isinstance(new, dict) or "use" in new:
        items = new if isinstance(new, list) else [] if new is None else [new]
        return [merge_plugin(None, item, where, written) for item in items]
    chain = list(old)
    places = {label: place for place, spec in enumerate(chain) for label in (spec["use"], str(place))}
    for label, options in new.items():
        if label in places:
            chain[places[label]] = merge_plugin(chain[places[label]], options, f"{where}.{label}", label)
        elif not where.startswith("defaults"):
            raise fault(where, label, f"'{label}' is not in the chain. {suggest(label, [s['use'] for s in chain])}")
    return chain
