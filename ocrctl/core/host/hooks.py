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

    from ocrctl.core.contracts.training import Trainer

API_VERSION = 2
"""The version of the plugin API, which rises when plugins gain something. To require one, set `OCRCTL_API = 2` beside
the hooks.

Version 2 added the confidences of a `Reading`, `ocrctl.toolkit`, and names such as `Image`, `Slot` and `Trainer`.
"""

hookspec = pluggy.HookspecMarker("ocrctl")
hookimpl = pluggy.HookimplMarker("ocrctl")
"""The decorator that marks a function such as `ocrctl_recognizers` as a hook (pluggy's `HookimplMarker`)."""


@dataclass(frozen=True)
class Plugin:
    """A named, lazy factory, as a hook returns it.

    `build`, `options` and `teacher` may be given as `"module:name"`, to be imported on first use.
    """

    name: str
    """The name by which a profile chooses it."""
    build: Callable[[Any], Any] | str
    """Takes an instance of `options`, and returns what the hook describes. It raises `ProfileError` for bad options or
    files, and `MissingDependencyError` for a missing package.
    """
    options: type[BaseModel] | str | None = None
    """A subclass of `PluginOptions`, if it has any options."""
    summary: str = ""
    """One line for `ocrctl plugins list`."""
    suffixes: tuple[str, ...] = ()
    """For a format: the file name endings that choose it, such as `.csv`."""
    teacher: Trainer | str | None = None
    """For a recognizer: the `Trainer` with which `ocrctl model` trains and shows its models."""
    signature: str | None = None
    """For a `DocumentFormat`: a regular expression that is found in the first 64 kB of its files, and of no others."""
    example: Mapping[str, Any] | None = None
    """Options that work, if some are required. `ocrctl plugins show` prints them, and `check` uses them."""


class Specs:
    """The hook specifications, one for each extension point. A hook's name is `ocrctl_` and the plural of the kind."""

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
