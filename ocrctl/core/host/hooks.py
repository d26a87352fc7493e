"""The hooks through which every plugin registers, built in or not.

Each hook runs whenever a profile is loaded or the plugins are listed, on a cluster's workers too. It should return at
once and import nothing heavy: a plugin's `build` runs only when a profile uses it. The profile chooses and orders
plugins; the order of hooks means nothing. `build` raises `ProfileError` for bad options or files, and
`MissingDependencyError` for a missing package.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    from pydantic import BaseModel

    from ocrctl.core.contracts.training import Teacher

API_VERSION = 1
"""It grows when plugins gain something. One that needs a version says `OCRCTL_API = 1` beside its hooks."""

hookspec = pluggy.HookspecMarker("ocrctl")
hookimpl = pluggy.HookimplMarker("ocrctl")


@dataclass(frozen=True)
class Plugin:
    """A named factory. `build` and `options` may be given as `"module:name"`, to be imported on first use."""

    name: str
    build: Callable[[Any], Any] | str
    """Takes an instance of `options` and gives what the hook describes."""
    options: type[BaseModel] | str | None = None
    summary: str = ""
    suffixes: tuple[str, ...] = ()
    """For a format: the file name endings that choose it, such as `.csv`."""
    teacher: Teacher | str | None = None
    """For a recognizer that `ocrctl model` can train and show."""
    signature: str | None = None
    """For a `DocumentFormat`: a regular expression that is found in the first 64 kB of its files, and of no others."""
    example: Mapping[str, Any] | None = None
    """Options that work, if some are required. `ocrctl plugins show` prints them, and `check` uses them."""


class Specs:
    """One hook an extension point. The name after `ocrctl_` is the plural of the plugin's kind."""

    @hookspec
    def ocrctl_recognizers(self) -> list[Plugin]:
        """Plugins that build a `Recognizer`: a batch of images to readings."""
        return []

    @hookspec
    def ocrctl_hypothesis_builders(self) -> list[Plugin]:
        """Plugins that build a `HypothesisBuilder`: a reading to a weighted lattice."""
        return []

    @hookspec
    def ocrctl_error_models(self) -> list[Plugin]:
        """Plugins that build an `ErrorModel`: the chance of reading one thing where another was written."""
        return []

    @hookspec
    def ocrctl_constraints(self) -> list[Plugin]:
        """Plugins that build a `Constraint`: the weighted language of a field; or a `Table`, for a group."""
        return []

    @hookspec
    def ocrctl_postprocessors(self) -> list[Plugin]:
        """Plugins that build a `Postprocessor`: a lattice and the candidates so far to candidates; or a `Reviser`."""
        return []

    @hookspec
    def ocrctl_preprocessors(self) -> list[Plugin]:
        """Plugins that build a `Preprocessor`: an image to a better one."""
        return []

    @hookspec
    def ocrctl_formats(self) -> list[Plugin]:
        """Plugins that build a `Format`: a reader of records and a writer of results; or a `DocumentFormat`."""
        return []

    @hookspec
    def ocrctl_registries(self) -> list[Path]:
        """YAML files whose `field_types` and `profiles` become available by name."""
        return []


KINDS = ("recognizer", "hypothesis_builder", "error_model", "constraint", "postprocessor", "preprocessor", "format")
