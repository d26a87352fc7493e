"""Describe the public interface of the importable ocrctl, and list how it breaks an earlier description."""

import dataclasses
import inspect
import pkgutil
from functools import partial
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path

import typer.main
import yaml

import ocrctl

KINDS = ("recognizer", "hypothesis_builder", "error_model", "constraint", "postprocessor", "preprocessor", "format")
MODULES = {
    "ocrctl.testing": ["check_plugin"],
    "ocrctl.vision.cutting": ["read_field"],
    "ocrctl.vision.pen": ["Pen", "write"],
}
REQUIRED = "required"


def describe():
    """The whole interface, as JSON values."""
    modules = {"ocrctl": [*ocrctl.__all__, "__version__"], **MODULES}
    hooks = entry_points(group="ocrctl")["builtin"].load()
    registry = yaml.safe_load(hooks.ocrctl_registries()[0].read_bytes())
    data = Path(ocrctl.__file__).with_name("data")
    return {
        "names": {
            f"{module}.{name}": _object(getattr(import_module(module), name))
            for module, names in modules.items()
            for name in names
        },
        "commands": dict(_commands(typer.main.get_command(import_module("ocrctl.cli").app), "ocrctl")),
        "plugins": {
            f"{kind} {plugin.name}": _plugin(plugin) for kind in KINDS for plugin in getattr(hooks, f"ocrctl_{kind}s")()
        },
        "field types": {
            name: dict.fromkeys(own.get("aliases", ()), "alias") for name, own in registry["field_types"].items()
        },
        "profiles": dict.fromkeys(registry["profiles"], "profile"),
        "paths": {
            f"ocrctl:{path.relative_to(data).as_posix()}": "file"
            for path in sorted(data.rglob("*.*"))
            if path.suffix not in (".py", ".pyc", ".md", ".txt") and path.parent.name != "grammars"
        },
    }


def breaks(old, new, at=""):
    """Each way in which a program written against `old` could fail on `new`."""
    if not (isinstance(old, dict) and isinstance(new, dict)):
        if old != new and old != REQUIRED:
            yield f"{at}: was {old}, is {new}"
        return
    for key, value in old.items():
        if key not in new:
            yield f"{at}: {key} is gone"
        else:
            yield from breaks(value, new[key], f"{at} > {key}")
    for key in new.keys() - old.keys():
        if new[key] == REQUIRED or (isinstance(new[key], dict) and new[key].get("default") == REQUIRED):
            yield f"{at}: {key} is new and required"


def _object(thing):
    if inspect.isclass(thing):
        return _class(thing)
    return {"parameters": _parameters(thing)} if inspect.isfunction(thing) else {}


def _class(cls):
    own = [base for base in cls.__mro__ if base.__module__.startswith("ocrctl")]
    names = {name for base in own for name in (*vars(base), *vars(base).get("__annotations__", ()))}
    names = sorted(name for name in names if not name.startswith(("_", "model_")) or name == "__call__")
    bases = (base.__name__ for base in cls.__mro__[1:] if base not in own or base.__name__ in ocrctl.__all__)
    shape = {
        "bases": dict.fromkeys((name for name in bases if name not in ("object", "Generic")), "base"),
        "members": {name: _object(getattr(cls, name, None)) for name in names},
    }
    if getattr(cls, "_is_protocol", False):  # others implement it, so it may gain nothing
        return shape | {"to implement": dict.fromkeys(names, REQUIRED)}
    if issubclass(cls, BaseException):
        return shape | {"exit code": cls.exit_code}
    if issubclass(cls, tuple):  # others unpack it
        shape["fields"] = list(cls._fields)
    if getattr(cls, "model_fields", None) == {}:  # pydantic changes its signature when it first builds the model
        shape["parameters"] = _parameters(partial(cls.__init__, None))
    elif cls.__name__ not in ("Profile", "Completer"):  # only ocrctl makes these
        shape["parameters"] = _parameters(cls)
    if dataclasses.is_dataclass(cls):
        shape["dataclass"] = True
    return shape


def _parameters(function):
    found = {}
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            found["*" if each.kind is each.VAR_POSITIONAL else "**"] = {}
            continue
        own = {"default": REQUIRED if each.default is each.empty else _plain(each.default)}
        if each.kind is not each.KEYWORD_ONLY:
            own["position"] = place
        found[f"#{place}" if each.kind is each.POSITIONAL_ONLY else each.name] = own
    return found


def _plain(default):
    return repr(default) if isinstance(default, str | int | float | tuple | None) else "optional"


def _commands(command, name):
    flags, place = {}, 0
    for each in command.params:
        if each.param_type_name == "argument":
            place += 1
        own = {
            "default": REQUIRED if each.required else "optional",
            "takes a value": not getattr(each, "is_flag", False),
        }
        if each.multiple or each.nargs == -1:
            own["repeats"] = True
        names = [f"argument {place}"] if each.param_type_name == "argument" else [*each.opts, *each.secondary_opts]
        flags |= dict.fromkeys(names, own)
    yield name, flags
    for word, child in getattr(command, "commands", {}).items():
        yield from _commands(child, f"{name} {word}")


def _plugin(plugin):
    shape = {"options": _options(plugin.options), "suffixes": dict.fromkeys(plugin.suffixes, "suffix")}
    return shape | {"training": _options(_resolved(plugin.teacher).options)} if plugin.teacher else shape


def _options(model):
    fields = _resolved(model).model_fields
    return {own.alias or name: REQUIRED if own.is_required() else "optional" for name, own in fields.items()}


def _resolved(thing):
    return pkgutil.resolve_name(thing) if isinstance(thing, str) else thing
