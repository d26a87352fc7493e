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
    """Do what `ocrctl plugins check` does, and raise an `AssertionError` that lists each breach of the contract.

    `name` is that of a plugin, a field type or a profile, or of a package for all that it offers. `options` are as in
    a profile, over the plugin's `example`. `samples` are tried beside the usual inputs: a `str` is a value or a text,
    and a `Path` is an image, a file of the format, or a file of values. `plugins` is as for `load_profile`.
    """
    __tracebackhide__ = True
    outcomes = examine(Host(plugins), name, kind, options or {}, list(samples))
    if faults := [f"{each.subject}: {each.rule}: {each.fault}" for each in outcomes if each.fault]:
        raise AssertionError("\n".join(faults))
