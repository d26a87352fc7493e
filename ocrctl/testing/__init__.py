"""The contract tests that every built-in plugin passes, for the authors of others. It needs no test framework.

from ocrctl.testing import check_plugin

def test_contract():
    check_plugin("plates", {"fleet": ["4821KLM"]})
"""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from ocrctl.core.host.manager import Host
from ocrctl.testing.runner import examine

__all__ = ["check_plugin"]


def check_plugin(
    name: str,
    options: Mapping[str, Any] | None = None,
    *,
    kind: str | None = None,
    samples: Iterable[str | os.PathLike[str]] = (),
    plugins: Iterable[object] = (),
) -> None:
    """Run the contract tests of `ocrctl plugins check`.

    Args:
        name: A plugin, a field type or a profile; or a package, for all that it registers.
        options: The plugin's options as in a profile. They override its `example`.
        kind: The kind, such as `"recognizer"`, if several things have that name.
        samples: More inputs to try. A `str` is a value or a text; a `Path` is an image, a file of the format,
            or a file of values.
        plugins: Modules, objects or `.py` files that are not installed, as for `load_profile`.

    Raises:
        AssertionError: The plugin breaks its contract. The message lists each breach.
        ProfileError: Nothing has that name, or the options are wrong.
        InputError: A sample's file does not exist.
        MissingDependencyError: The plugin needs a package that is not installed.
    """
    __tracebackhide__ = True
    outcomes = examine(Host(plugins), name, kind, options or {}, list(samples))
    if faults := [f"{each.subject}: {each.rule}: {each.fault}" for each in outcomes if each.fault]:
        raise AssertionError("\n".join(faults))
