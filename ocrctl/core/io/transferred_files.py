"""On a worker of a cluster, the client's files: each is sent with the work that names it, and never lies on disk."""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from ocrctl.core.base.errors import InputError

Load = Mapping[Hashable, Any]
"""For each thing, what the client read, or the `InputError` that it met."""

_load: ContextVar[Load | None] = ContextVar("load", default=None)


@contextmanager
def carrying(load: Load) -> Iterator[None]:
    token = _load.set(load)
    try:
        yield
    finally:
        _load.reset(token)


def is_carried(key: Hashable) -> bool:
    return key in (_load.get() or ())


def carried(key: Hashable) -> Any:
    """What reading the thing gave on the client."""
    if isinstance(found := (_load.get() or {})[key], InputError):
        raise InputError(str(found))
    return found
