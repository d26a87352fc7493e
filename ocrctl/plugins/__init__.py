"""The built-in plugins. They register through the same entry point and hooks as any other package's."""

from functools import cache
from pathlib import Path
from typing import Any

import yaml

from ocrctl import Plugin, hookimpl

REGISTRY = Path(__file__).parent.parent / "registry.yaml"


@cache
def _listed() -> Any:
    return yaml.load(REGISTRY.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))["plugins"]


def _plugins(folder: str) -> list[Plugin]:
    plugins = []
    for name, entry in _listed().get(folder, {}).items():
        module = f"{__name__}.{folder}.{entry.get('module', name)}"
        build, suffixes = entry.get("build", "build"), tuple(entry.get("suffixes", ()))
        teacher = f"{module}.trainer:TRAINER" if entry.get("learns") else None
        factory, options = f"{module}:{build}", f"{module}:Options"
        signature, example = entry.get("signature"), entry.get("example")
        plugins.append(Plugin(name, factory, options, entry["summary"], suffixes, teacher, signature, example))
    return plugins


@hookimpl
def ocrctl_preprocessors() -> list[Plugin]:
    return _plugins("preprocessors")


@hookimpl
def ocrctl_recognizers() -> list[Plugin]:
    return _plugins("recognizers")


@hookimpl
def ocrctl_hypothesis_builders() -> list[Plugin]:
    return _plugins("hypotheses")


@hookimpl
def ocrctl_error_models() -> list[Plugin]:
    return _plugins("error_models")


@hookimpl
def ocrctl_constraints() -> list[Plugin]:
    return _plugins("constraints")


@hookimpl
def ocrctl_postprocessors() -> list[Plugin]:
    return _plugins("postprocessors")


@hookimpl
def ocrctl_formats() -> list[Plugin]:
    return _plugins("formats")


@hookimpl
def ocrctl_registries() -> list[Path]:
    return [REGISTRY]
