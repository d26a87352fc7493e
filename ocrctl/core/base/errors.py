"""The errors that ocrctl raises on purpose. Each carries the exit code of the command that it ends."""

from collections.abc import Iterable
from difflib import get_close_matches


class OcrctlError(Exception):
    """Base class of the errors that a user can fix. The message names the cause, and is shown without a traceback."""

    exit_code = 2


class ProfileError(OcrctlError):
    """A profile, a plugin's options, or a file that they name is wrong."""


class InputError(OcrctlError):
    """A file, a record or a value cannot be read, or the output cannot be written."""


class PluginError(OcrctlError):
    """A plugin failed to load, or broke its contract."""


class BreachError(ValueError):
    """A plugin's return value breaks its contract. The guard re-raises it as a `PluginError` that names the plugin."""


class ClusterError(OcrctlError):
    """A cluster cannot be reached, or cannot do the work."""


class MissingDependencyError(OcrctlError):
    """A package or program is missing. The message says how to get it."""

    exit_code = 3


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of the known names, or lists them when none is near."""
    names = sorted(known)
    if nearest := get_close_matches(name.lower(), names, n=1):
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(names)}." if names else "There are none to choose from."
