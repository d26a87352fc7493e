"""The plugin host: finds what is installed, and builds a plugin from its name and options."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import entry_points
from pkgutil import resolve_name
from typing import Any, TypeVar

import pluggy
from pydantic import BaseModel, ValidationError

from ocrctl.core.documents import read_registry
from ocrctl.core.errors import MissingDependencyError, OcrctlError, PluginError, ProfileError, suggest
from ocrctl.core.hooks import KINDS, Plugin, Specs
from ocrctl.core.options import Located, PluginOptions

Model = TypeVar("Model", bound=BaseModel)
log = logging.getLogger("ocrctl")


def fault(key: str, written: object, problem: str) -> ProfileError:
    """An error that names the file in which `written` stands, and its key."""
    origin = f"{written.origin}: " if isinstance(written, Located) else ""
    return ProfileError(f"{origin}{key}: {problem}" if key else f"{origin}{problem}")


def validate(
    model: type[Model], values: Mapping[str, Any], key: str, owner: object = None, host: "Host | None" = None
) -> Model:
    """The model for some keys of a profile, or an error about the first that is wrong."""
    try:
        return model.model_validate(values, context=(host, key))
    except ValidationError as error:
        first = error.errors()[0]
    name = str(first["loc"][0]) if first["loc"] else ""
    problem = first["msg"].removeprefix("Value error, ")
    problem = problem[:1].lower() + problem[1:]
    if first["type"] == "extra_forbidden" and len(first["loc"]) == 1:
        problem = f"unknown key. {suggest(name, model.model_fields)}"
    elif first["type"] == "missing":
        problem = "this key is required"
    inside = [str(part) for part in first["loc"] if isinstance(part, int) or part.isidentifier() or part == name]
    written = next((known for known in values if known == name), owner)
    raise fault(".".join(filter(None, [key, *inside])), written, problem)


@dataclass(frozen=True)
class Entry:
    """A plugin as the host knows it."""

    kind: str
    plugin: Plugin
    provider: str

    @cached_property
    def options(self) -> type[BaseModel]:
        with self.blamed():
            model = self.plugin.options or PluginOptions
            return resolve_name(model) if isinstance(model, str) else model

    def build(self, options: BaseModel) -> Any:
        with self.blamed():
            build = self.plugin.build
            return (resolve_name(build) if isinstance(build, str) else build)(options)

    @contextmanager
    def blamed(self, *excused: type[Exception]) -> Iterator[None]:
        """Turn whatever the plugin raises, but for the `excused` kinds, into an error that names it."""
        try:
            yield
        except OcrctlError:
            raise
        except excused:
            raise
        except ModuleNotFoundError as error:
            raise MissingDependencyError(f"{self} needs the module '{error.name}', which is not installed") from error
        except Exception as error:
            raise PluginError(f"{self} failed: {type(error).__name__}: {error}") from error

    def __str__(self) -> str:
        return f"the {self.kind.replace('_', ' ')} '{self.plugin.name}'"


@dataclass(frozen=True)
class Choice:
    """A plugin as a profile chose it, with valid options."""

    entry: Entry
    options: BaseModel
    key: str
    name: str
    """As written, to tell the file."""

    def build(self) -> Any:
        try:
            return self.entry.build(self.options)
        except ProfileError as error:
            raise fault(self.key, self.name, str(error)) from error

    def guarded(self, check: Callable[[Any], Any] | None = None) -> Callable[..., Any]:
        """The built plugin, behind `guard`."""
        return self.guard(self.build(), check)

    def guard(
        self, plugin: Callable[..., Any], check: Callable[[Any], Any] | None = None, about: str = ""
    ) -> Callable[..., Any]:
        """A call whose failures name the plugin. They do not quote its message, which may hold a field's value."""

        def call(*arguments: Any) -> Any:
            try:
                return check(plugin(*arguments)) if check else plugin(*arguments)
            except OcrctlError:
                raise
            except Exception as error:
                where = f"{about}: " if about else ""
                raise PluginError(f"{where}{self.entry} failed with {type(error).__name__}") from error

        return call


class Host:
    """The installed plugins, field types and profiles. One that fails to load costs a warning and nothing else."""

    def __init__(self, extra: Iterable[object] = ()) -> None:
        self.plugins: dict[str, dict[str, Entry]] = {kind: {} for kind in KINDS}
        self.field_types: dict[str, dict[str, Any]] = {}
        self.profiles: dict[str, dict[str, Any]] = {}
        self._manager = pluggy.PluginManager("ocrctl")
        self._manager.add_hookspecs(Specs)
        # ocrctl's own come first, so that another package cannot take their names.
        for point in sorted(entry_points(group="ocrctl"), key=lambda p: (not p.module.startswith("ocrctl."), p.name)):
            try:
                self._add(point.load(), point.name)
            except Exception as error:
                log.warning("The plugin package '%s' failed to load: %s: %s", point.name, type(error).__name__, error)
        for module in extra:
            self._add(module, getattr(module, "__name__", type(module).__name__))

    def entries(self, kind: str | None = None) -> list[Entry]:
        """The plugins of one kind, or of all."""
        wanted = kind and kind.replace("-", "_")
        if wanted and wanted not in KINDS:
            raise ProfileError(f"no kind of plugin named '{kind}'. {suggest(wanted, KINDS).replace('_', '-')}")
        return [entry for each in KINDS if wanted in (None, each) for entry in self.plugins[each].values()]

    def find(self, kind: str, name: str, key: str = "") -> Entry:
        if name not in self.plugins[kind]:
            raise fault(key, name, f"no plugin named '{name}'. {suggest(name, self.plugins[kind])}")
        return self.plugins[kind][name]

    def choose(
        self, kind: str, spec: Mapping[str, Any], key: str, inherited: Mapping[str, Any] | None = None
    ) -> Choice:
        """Check `{use: name, option: value}`. An `inherited` value fills an option of its name that is not given."""
        entry = self.find(kind, spec["use"], key)
        values = {name: value for name, value in (inherited or {}).items() if name in entry.options.model_fields}
        values |= {name: value for name, value in spec.items() if name != "use"}
        return Choice(entry, validate(entry.options, values, key, spec["use"], self), key, spec["use"])

    def _add(self, module: object, provider: str) -> None:
        earlier = self._manager.get_plugins()
        self._manager.register(module)

        def call(hook: str) -> list[Any]:
            return [item for items in self._manager.subset_hook_caller(hook, earlier)() for item in items]

        for kind in KINDS:
            for plugin in call(f"ocrctl_{kind}s"):
                _claim(self.plugins[kind], plugin.name, Entry(kind, plugin, provider), provider)
        for registry in map(read_registry, call("ocrctl_registries")):
            for section, table in (("field_types", self.field_types), ("profiles", self.profiles)):
                for name, settings in registry.get(section, {}).items():
                    _claim(table, name, settings, provider)


def _claim(table: dict[str, Any], name: str, value: Any, provider: str) -> None:
    if table.setdefault(name, value) is not value:
        log.warning("The plugin package '%s' offers '%s', but that name is taken. The first one stays.", provider, name)
