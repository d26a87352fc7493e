"""Files that a client sends to a cluster worker with a task. They stay in memory, and are looked up by key."""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from ocrctl.core.base.errors import InputError

TransferredFiles = Mapping[Hashable, Any]
"""The content that the client read for each key, or the `InputError` that reading raised."""

_load: ContextVar[TransferredFiles | None] = ContextVar("load", default=None)


@contextmanager
def using_transferred(load: TransferredFiles) -> Iterator[None]:
    token = _load.set(load)
    try:
        yield
    finally:
        _load.reset(token)


def is_transferred(key: Hashable) -> bool:
    return key in (_load.get() or ())


def transferred(key: Hashable) -> Any:
    """Return the content that the client sent for `key`, or raise the error that it met."""
    if isinstance(found := (_load.get() or {})[key], InputError):
        raise InputError(str(found))
    return found
