"""numba's function cache, changed to keep checksummed machine code in a folder of ocrctl's choice.

This is the only module that uses numba's private classes. If it fails to import, `jit` compiles without a cache.
"""

import logging
import pickle
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache, InTreeCacheLocator
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from ocrctl.core.base.cache import digest, read_checked, write_checked

log = logging.getLogger("ocrctl")


class _Locator(InTreeCacheLocator):  # type: ignore[misc]
    """Accepts any function, without numba's test that the folder of its source can be written."""

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_Locator":
        return cls(function, file)


class _Serializer(CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class KernelCache(FunctionCache):  # type: ignore[misc]
    """One file for each signature and processor, named by their hash, so that concurrent runs share no index.

    `on_failure` is told of any error that comes from numba. The kernel is then compiled, as if there were no cache.
    """

    _impl_class = _Serializer

    def __init__(self, function: Callable[..., Any], folder: Path, on_failure: Callable[[Exception], None]) -> None:
        super().__init__(function)
        self._folder, self._on_failure = folder, on_failure

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            key = self._index_key(signature, context.codegen())
            if (content := _read(self._path(key))) is None:
                return None
            # numba would load its whole compiler here, which takes a second. Running code needs only the allocator.
            rtsys.initialize(context)
            stored_key, payload = pickle.loads(content)
            return self._impl.rebuild(context, payload) if stored_key == key else None
        except Exception as error:
            self._on_failure(error)
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            if self._impl.check_cachable(compiled):
                key = self._index_key(signature, compiled.codegen)
                write_checked(self._path(key), dumps((key, self._impl.reduce(compiled))))
        except OSError:
            pass  # the folder is read-only, or the disk is full
        except Exception as error:
            self._on_failure(error)

    def _path(self, key: Any) -> Path:
        return self._folder / f"{self._impl.filename_base}.{digest([key])}.nbc"


def _read(path: Path) -> bytes | None:
    """Return a file's content, if it exists and is intact. Damaged machine code would crash the process."""
    try:
        return read_checked(path)
    except OSError:
        return None
    except ValueError:
        _report_damage()
        return None


@cache
def _report_damage() -> None:
    log.warning("Machine code in the cache is damaged. Compiling it again, which takes up to a minute.")
