"""The plugin host: finds what is installed, and builds a plugin from its name and options."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import cached_property
from pkgutil import resolve_name
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from ocrctl.core.base.errors import BreachError, MissingDependencyError, OcrctlError, PluginError, ProfileError, suggest
from ocrctl.core.base.stdout import ONCE, StdoutRedirect
from ocrctl.core.contracts.options import Located, PluginOptions
from ocrctl.core.host.discovery import Offer, Provider, providers
from ocrctl.core.host.guards import guard_plugin
from ocrctl.core.host.hooks import KINDS, Plugin
from ocrctl.core.host.tracebacks import log_traceback

Model = TypeVar("Model", bound=BaseModel)
log = logging.getLogger("ocrctl")


def fault(key: str, written: object, problem: str) -> ProfileError:
    """Return a `ProfileError` that names the key, and the file that `written` came from."""
    origin = f"{written.origin}: " if isinstance(written, Located) else ""
    return ProfileError(f"{origin}{key}: {problem}" if key else f"{origin}{problem}")


def validate(
    model: type[Model], values: Mapping[str, Any], key: str, owner: object = None, host: "Host | None" = None
) -> Model:
    """Validate some keys of a profile with a pydantic model. Raise `ProfileError` for the first that is wrong."""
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
    """A registered plugin, with its kind and its provider."""

    kind: str
    plugin: Plugin
    provider: Provider

    @cached_property
    def options(self) -> type[BaseModel]:
        with self.blamed(), self.redirected():
            model = self.plugin.options or PluginOptions
            model = resolve_name(model) if isinstance(model, str) else model
        if not (isinstance(model, type) and issubclass(model, BaseModel)):
            raise PluginError(f"the options of {self} must be a subclass of ocrctl.PluginOptions")
        return model

    def build(self, options: BaseModel) -> Any:
        with self.blamed(), self.redirected():
            build = self.plugin.build
            return (resolve_name(build) if isinstance(build, str) else build)(options)

    @cached_property
    def stdout_redirect(self) -> StdoutRedirect:
        return StdoutRedirect(self)

    def redirected(self, native: bool = True) -> AbstractContextManager[None]:
        """Keep what an outside plugin prints off standard output."""
        return nullcontext() if self.provider.is_own else self.stdout_redirect.redirected(native)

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
            log_traceback(self, error)
            raise MissingDependencyError(f"{self} needs the module '{error.name}', which is not installed") from error
        except (Exception, SystemExit) as error:
            log_traceback(self, error)
            problem = f"{type(error).__name__}: {error}{self.provider.place_of(error)}"
            raise PluginError(f"{self} failed: {problem}") from error

    def __str__(self) -> str:
        return f"the {self.kind.replace('_', ' ')} '{self.plugin.name}'"


@dataclass(frozen=True)
class Choice:
    """A plugin as a profile chose it, with valid options."""

    entry: Entry
    options: BaseModel
    key: str
    name: str
    """The plugin's name as the profile wrote it, which records that file."""

    def build(self) -> Any:
        try:
            built = self.entry.build(self.options)
        except ProfileError as error:
            raise fault(self.key, self.name, str(error)) from error
        return built if self.entry.provider.is_own else guard_plugin(built, self)

    def guarded(self, check: Callable[[Any], Any] | None = None) -> Callable[..., Any]:
        """Build the plugin, and wrap it with `guard`."""
        return self.guard(self.build(), check)

    def guard(
        self, plugin: Callable[..., Any], check: Callable[[Any], Any] | None = None, about: str = ""
    ) -> Callable[..., Any]:
        """Wrap a call so that a failure, or a `BreachError` from `check`, becomes a `PluginError` that names the
        plugin.

        The error omits the exception's message, which may hold a field's value. `--debug` shows it.
        """
        entry, where = self.entry, f"{about}: " if about else ""

        def call(*arguments: Any) -> Any:
            try:
                return check(plugin(*arguments)) if check else plugin(*arguments)
            except BreachError as error:
                raise PluginError(f"{where}{entry} broke its contract: {error}") from error
            except OcrctlError:
                raise
            except (Exception, SystemExit) as error:
                log_traceback(entry, error)
                place = entry.provider.place_of(error)
                raise PluginError(f"{where}{entry} failed with {type(error).__name__}{place}") from error

        return call if entry.provider.is_own else entry.stdout_redirect.redirected()(call)


class Host:
    """The plugins, field types and profiles that are installed, and those of `extra`: modules, objects or .py files.

    A provider that fails to load costs a warning and nothing else.
    """

    def __init__(self, extra: Iterable[object] = ()) -> None:
        self.plugins: dict[str, dict[str, Entry]] = {kind: {} for kind in KINDS}
        self.field_types: dict[str, dict[str, Any]] = {}
        self.profiles: dict[str, dict[str, Any]] = {}
        self.faults: dict[str, str] = {}
        """By provider, why it was left out."""
        self.owners: dict[tuple[str, str], Provider] = {}
        """The provider of each `(kind, name)`. The kind may also be `field_type` or `profile`."""
        self.clashes: list[tuple[str, Provider]] = []
        """The names that were registered a second time, and by whom."""
        found = providers(extra)
        self.files = tuple(dict.fromkeys(provider.file for provider in found if provider.file))
        """The lone files. `Host(files)` has the same plugins, in any process with the same packages."""
        taken: list[object] = []
        for provider in found:
            try:
                if offer := provider.offer(taken):
                    self._add(offer, provider)
            except PluginError as error:
                message = self.faults[provider.name] = str(error)
                log.warning("%s", message[0].upper() + message[1:], extra=ONCE)

    def entries(self, kind: str | None = None) -> list[Entry]:
        """Return the plugins of one kind, or of all."""
        wanted = kind and kind.replace("-", "_")
        if wanted and wanted not in KINDS:
            raise ProfileError(f"no kind of plugin named '{kind}'. {suggest(wanted, KINDS).replace('_', '-')}")
        return [entry for each in KINDS if wanted in (None, each) for entry in self.plugins[each].values()]

    def find(self, kind: str, name: str, key: str = "") -> Entry:
        if name not in self.plugins[kind]:
            raise fault(key, name, self.lacks(name, self.plugins[kind]))
        return self.plugins[kind][name]

    def choose(
        self,
        kind: str,
        spec: Mapping[str, Any],
        key: str,
        inherited: Mapping[str, Any] | None = None,
        in_chain: bool = False,
    ) -> Choice:
        """Check `{use: name, option: value}`. An `inherited` value fills an option of its name that is not given."""
        entry = self.find(kind, spec["use"], key)
        values = {name: value for name, value in (inherited or {}).items() if name in entry.options.model_fields}
        values |= {name: value for name, value in spec.items() if name != "use"}
        at = f"{key}.{spec['use']}" if in_chain else key  # as --set names its options
        with entry.blamed():  # its validators are its code too
            return Choice(entry, validate(entry.options, values, at, spec["use"], self), key, spec["use"])

    def lacks(self, name: str, known: Iterable[str]) -> str:
        """Return the message for a plugin that is not among the `known`."""
        advice = suggest(name, known)
        if self.faults:
            advice += f" Or it is in what could not be loaded: {', '.join(self.faults)}."
        elif not advice.startswith("Did"):
            advice += " Another's plugin must be installed, or its file given with --plugin."
        return f"no plugin named '{name}'. {advice}"

    def _add(self, offer: Offer, provider: Provider) -> None:
        for kind, plugins in offer.plugins.items():
            for plugin in plugins:
                if self._claim(kind, plugin.name, provider):
                    self.plugins[kind][plugin.name] = Entry(kind, plugin, provider)
        for registry in offer.registries:
            for kind, table in (("field_type", self.field_types), ("profile", self.profiles)):
                table.update(
                    {name: own for name, own in registry[f"{kind}s"].items() if self._claim(kind, name, provider)}
                )

    def _claim(self, kind: str, name: str, provider: Provider) -> bool:
        if not (owner := self.owners.get((kind, name))):
            self.owners[kind, name] = provider
            return True
        self.clashes.append((name, provider))
        first = "ocrctl" if owner.is_own else owner
        message = "The %s '%s' of %s was left out: %s has one of that name."
        log.warning(message, kind.replace("_", " "), name, provider, first, extra=ONCE)
        return False
