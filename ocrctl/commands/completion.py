"""Shell completion of option values. Where nothing is offered, the shell completes file names."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ocrctl.core.host.manager import Host


def profiles(incomplete: str) -> list[str]:
    """Complete profile names. Any offer hides the shell's file names, so local profiles are included."""
    if not (installed := [name for name in _host().profiles if name.startswith(incomplete)]):
        return []
    files = [path.name for pattern in ("*.yaml", "*.yml") for path in Path().glob(pattern)]
    return [*installed, *sorted(files), *sorted(path.parent.name for path in Path().glob("*/profile.yaml"))]


def field_types() -> list[str]:
    return list(_host().field_types)


def formats() -> list[str]:
    return list(_host().plugins["format"])


def plugins() -> list[str]:
    return sorted({entry.plugin.name for entry in _host().entries()})


def learners() -> list[str]:
    return [name for name, entry in _host().plugins["recognizer"].items() if entry.plugin.teacher]


def kinds() -> list[str]:
    from ocrctl.core.host.hooks import KINDS

    return [kind.replace("_", "-") for kind in KINDS]


def _host() -> "Host":
    from ocrctl.core.host.manager import Host

    logging.disable()  # a warning would land in the middle of the line that is being typed
    try:
        return Host()
    finally:
        logging.disable(logging.NOTSET)
