"""Compiling kernels, and keeping the machine code in ocrctl's cache."""

import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numba.extending
from llvmlite import ir
from numba.core.caching import CompileResultCacheImpl, FunctionCache, IndexDataCacheFile, InTreeCacheLocator
from numba.core.runtime import rtsys
from numpy.typing import NDArray

from ocrctl.core.cache import code_digest, digest
from ocrctl.core.cache_place import cache_folder
from ocrctl.core.version import __version__

Array: TypeAlias = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# numba notices a change to a kernel's own file, but not to the kernels that it calls. So the folder names them all.
_HERE = Path(__file__).parent
_FOLDER = cache_folder() / "kernels" / digest([code_digest(_HERE), __version__, numba.__version__, sys.version])


_OPTIONS = {"error_model": "numpy", "fastmath": {"nnan", "nsz"}}  # costs may be infinite, but never NaN


class _Locator(InTreeCacheLocator):  # type: ignore[misc]
    """Files a kernel by its source, wherever that is installed. A folder that is read-only can still be read."""

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_Locator | None":
        return cls(function, file) if Path(file).is_file() else None

    def get_cache_path(self) -> str:
        return str(_FOLDER / digest([Path(self._py_file)]))


class _Filing(CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Index(IndexDataCacheFile):  # type: ignore[misc]
    """numba numbers a kernel's variants as they come, so two runs at once can file different code under one number."""

    def save(self, key: Any, data: Any) -> None:
        name = self._data_name(int(digest([key]), 16))
        self._save_data(name, data)
        self._save_index(self._load_index() | {key: name})


class _Cache(FunctionCache):  # type: ignore[misc]
    """numba's own cache, but quicker to read, and rebuilt when damaged.

    numba loads its whole compiler before it reads a cached function, which takes a second. Running one needs only the
    memory allocator.
    """

    _impl_class = _Filing

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _Index(self._cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp())

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # the folder is read-only, or the disk is full
            self._save_overload(signature, compiled)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None


def kernel(function: Function) -> Function:
    """Compile a function on first use, and cache it."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # its source is in no file
        compiled._cache = _Cache(function)
    return cast(Function, compiled)


def inner(function: Function) -> Function:
    """Compile a step of a kernel's inner loop. It may not allocate, and so does not count references to arrays."""
    options = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**_OPTIONS, **options)(function))


@numba.extending.intrinsic  # type: ignore[untyped-decorator]
def count_bits(_: Any, number: Any) -> Any:
    """In a kernel, the number of ones in an integer."""
    return numba.int64(numba.int64), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@numba.extending.intrinsic  # type: ignore[untyped-decorator]
def prefetch(_: Any, record: Any) -> Any:
    """In a kernel, ask the processor to fetch a record of an array, which will be needed soon."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        fetch = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        builder.call(fetch, [builder.bitcast(arguments[0], pointer), word(0), word(3), word(1)])  # read, keep, data
        return context.get_dummy_value()

    return numba.void(record), generate


@cache
def announce(function: Callable[..., Any], what: str) -> None:
    """Tell the user, once, if the first call of a kernel is going to take a while."""
    if not getattr(function, "signatures", True) and not any(_FOLDER.glob(f"*/*.{function.__name__}-*.nbc")):
        logging.getLogger("ocrctl").info("Compiling %s; this happens once, and takes up to a minute.", what)
