"""Discover plugins in installed packages, lone files and objects. A provider with any fault is left out whole."""

import hashlib
import linecache
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import cached_property, partial
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from traceback import walk_tb
from types import ModuleType
from typing import Any

import pluggy

from ocrctl.core.base.errors import InputError, OcrctlError, PluginError, suggest
from ocrctl.core.base.stdout import StdoutRedirect
from ocrctl.core.host.hooks import API_VERSION, KINDS, Plugin, Specs
from ocrctl.core.host.tracebacks import log_traceback
from ocrctl.core.io.yaml_files import read_registry

REGISTRY_VERSION = 1
SECTIONS = ("field_types", "profiles")
_DECLARED = re.compile(r"OCRCTL_API\b[^=]*=\s*(\d+)")


@dataclass
class Offer:
    """The plugins and registries that a provider's hooks returned."""

    plugins: dict[str, list[Plugin]]
    registries: list[dict[str, Any]]


@dataclass(frozen=True)
class Provider:
    """A package, file or object that implements hooks."""

    name: str
    load: Callable[[], object] = field(repr=False)
    module: str = ""
    """The name of its module; empty for an object."""
    file: Path | None = None
    """For a lone file."""

    @property
    def is_own(self) -> bool:
        return self.module.startswith("ocrctl.")

    @cached_property
    def stdout_redirect(self) -> StdoutRedirect:
        return StdoutRedirect(self)

    def offer(self, taken: list[object]) -> Offer | None:
        """Import the provider, add it to `taken` and call its hooks. Return None if it is in `taken` already.

        Raises:
            PluginError: It failed to load, or registers something malformed.
        """
        try:
            with nullcontext() if self.is_own else self.stdout_redirect.redirected():
                if any((loaded := self.load()) is other for other in [None, *taken]):
                    return None
                taken.append(loaded)
                _require_api(getattr(loaded, "OCRCTL_API", 1))
                return _called(loaded)
        except OcrctlError as error:
            raise PluginError(f"{self} was left out: {error}") from error
        except (Exception, SystemExit) as error:
            log_traceback(self, error)
            problem = f"failed to load: {type(error).__name__}: {error}{self.place_of(error)}"
            if (wanted := self._declared_api(error)) > API_VERSION:  # it may import a name that is yet to come
                problem = f"was left out: {_too_new(wanted)}"
            raise PluginError(f"{self} {problem}") from error

    def place_of(self, error: BaseException) -> str:
        """Return " (file, line N)" for the last frame of an error in a third party's own code, or ""."""
        places = [f" ({Path(name).name}, line {line})" for name, line in self._frames(error)]
        return places[-1] if places else ""

    def _frames(self, error: BaseException) -> Iterator[tuple[str, int]]:
        package = "" if self.is_own else self.module.partition(".")[0]
        for frame, line in walk_tb(error.__traceback__):
            if package and str(frame.f_globals.get("__name__")).partition(".")[0] == package:
                yield frame.f_code.co_filename, line

    def _declared_api(self, error: BaseException) -> int:
        lines = (line for name, _ in self._frames(error) for line in linecache.getlines(name))
        return max((int(found[1]) for line in lines if (found := _DECLARED.match(line))), default=1)

    def __str__(self) -> str:
        return f"the plugin {'file' if self.file else 'package'} '{self.name}'"


def providers(extra: Iterable[object]) -> list[Provider]:
    """Return the installed providers, and then those of `extra`. Built-ins come first, so they keep their names."""
    points = sorted(
        entry_points(group="ocrctl"), key=lambda point: (not point.module.startswith("ocrctl."), point.name)
    )
    return [*map(_installed, points), *map(_given, [extra] if isinstance(extra, str | os.PathLike) else extra)]


def _installed(point: EntryPoint) -> Provider:
    return Provider(point.name, point.load, point.module)


def _given(thing: object) -> Provider:
    if not isinstance(thing, str | os.PathLike):
        name = getattr(thing, "__name__", type(thing).__name__)
        return Provider(name, lambda: thing, name if isinstance(thing, ModuleType) else "")
    path = Path(thing)
    if path.is_dir() or path.suffix != ".py":
        raise InputError(f"{path}: a lone plugin is a .py file. A package is found by itself once it is installed.")
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the plugin file {path}: {error.strerror}") from None
    # Named by its place and content: it shadows no module, runs once in a process, and runs again if it is edited.
    module = f"_ocrctl_plugin_{hashlib.sha256(os.fsencode(path.resolve()) + source).hexdigest()[:16]}"
    return Provider(str(path), partial(_run_file, module, path.resolve(), source), module, path.resolve())


def _run_file(name: str, path: Path, source: bytes) -> ModuleType:
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        try:
            exec(compile(source, path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _require_api(wanted: object) -> None:
    if not isinstance(wanted, int) or wanted < 1:
        raise PluginError(f"OCRCTL_API must be a whole number such as {API_VERSION}, not {wanted!r}")
    if wanted > API_VERSION:
        raise PluginError(_too_new(wanted))


def _too_new(wanted: int) -> str:
    return f"it needs version {wanted} of the plugin API, and this ocrctl has version {API_VERSION}. Upgrade ocrctl."


def _called(loaded: object) -> Offer:
    manager = pluggy.PluginManager("ocrctl")
    manager.add_hookspecs(Specs)
    manager.register(loaded)
    if not (hooks := manager.get_hookcallers(loaded)):
        raise PluginError("it has no function that is marked with @ocrctl.hookimpl, outside a class")
    for hook in hooks:
        if not hook.has_spec() and not all(each.optionalhook for each in hook.get_hookimpls()):
            known = [name for name in vars(Specs) if name.startswith("ocrctl_")]
            raise PluginError(f"there is no hook named '{hook.name}'. {suggest(hook.name, known)}")

    def call(name: str, kind: Any, about: str) -> list[Any]:
        items = []
        for given in getattr(manager.hook, name)():
            own = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [None]
            if not all(isinstance(item, kind) for item in own):
                raise PluginError(f"{name} must return a list of {about}")
            items += own
        return items

    plugins = {kind: [*map(_validated, call(f"ocrctl_{kind}s", Plugin, "ocrctl.Plugin"))] for kind in KINDS}
    return Offer(plugins, [_registry(Path(path)) for path in call("ocrctl_registries", str | os.PathLike, "paths")])


def _validated(plugin: Any) -> Any:
    """Validate the attributes that are read of every plugin, used or not: a fault there would break other runs."""
    if not (isinstance(plugin.name, str) and plugin.name and isinstance(plugin.summary, str)):
        raise PluginError(f"the name and the summary of the plugin {plugin.name!r} must be text")
    if not (isinstance(plugin.suffixes, tuple) and all(isinstance(each, str) and each for each in plugin.suffixes)):
        raise PluginError(f"the suffixes of '{plugin.name}' must be a tuple such as ('.abc',)")
    if plugin.signature is not None and not str(plugin.build).startswith("ocrctl."):  # ours are slow to compile
        try:
            re.compile(plugin.signature)
        except re.error as error:
            raise PluginError(f"the signature of '{plugin.name}' is no regular expression: {error}") from None
    return plugin


def _registry(path: Path) -> dict[str, Any]:
    registry = read_registry(path)
    if not isinstance(version := registry.get("version", 1), int) or version > REGISTRY_VERSION:
        raise PluginError(f"{path.name}: this ocrctl reads registries up to version {REGISTRY_VERSION}; upgrade it")
    for key in registry.keys() - {"version", "plugins", *SECTIONS}:
        raise PluginError(f"{path.name}: {key}: unknown key. {suggest(key, SECTIONS)}")
    for section in SECTIONS:
        named = registry[section] = registry.get(section) or {}
        if not isinstance(named, dict) or not all(isinstance(own, dict) for own in named.values()):
            raise PluginError(f"{path.name}: {section}: expected names, each with its keys")
    for name, own in registry["field_types"].items():
        if not isinstance(aliases := own.get("aliases", []), list) or not all(isinstance(it, str) for it in aliases):
            raise PluginError(f"{path.name}: field_types.{name}.aliases: expected a list of column names")
    return registry
