"""Compile numba kernels, and keep the machine code in ocrctl's cache."""

import logging
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numba.extending
from llvmlite import ir
from numpy.typing import NDArray

from ocrctl.core.base.cache import code_digest, digest
from ocrctl.core.base.cache_location import cache_folder
from ocrctl.core.base.version import __version__

Array: TypeAlias = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# numba notices a change to a kernel's own file, but not to the kernels that it calls. So the folder is named by a hash
# of this whole package.
_HERE = Path(__file__).parent
_FOLDER = cache_folder() / "kernels" / digest([code_digest(_HERE), __version__, numba.__version__, sys.version])

_OPTIONS = {"error_model": "numpy", "fastmath": {"nnan", "nsz"}}  # costs may be infinite, but never NaN
_cache_failures: list[Exception] = []


def kernel(function: Function) -> Function:
    """Decorate a function so that numba compiles it on first use, and ocrctl caches the machine code.

    The kernel runs in nopython mode without the GIL. It may compute with infinities, but not with NaN.
    """
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    source = Path(function.__code__.co_filename)
    try:
        from ocrctl.core.wfst.search.kernel_cache import KernelCache

        if source.is_file():
            compiled._cache = KernelCache(function, _FOLDER / digest([source]), _note_cache_failure)
    except Exception as error:  # numba's private classes have changed, which leaves plain njit
        _note_cache_failure(error)
    return cast(Function, compiled)


def _note_cache_failure(error: Exception) -> None:
    if not _cache_failures:
        _cache_failures.append(error)
        message = "Machine code cannot be cached with numba %s (%s), so each run compiles it. Run 'ocrctl doctor'."
        logging.getLogger("ocrctl").warning(message, numba.__version__, type(error).__name__)


def cache_failure() -> Exception | None:
    """Return the first error, if any, that kept this process from using numba's cache classes."""
    return next(iter(_cache_failures), None)


def cached_files() -> list[Path]:
    """Return the files of machine code that this installation would load. `read_checked` reads them."""
    return sorted(_FOLDER.glob("*/*.nbc"))


def inner(function: Function) -> Function:
    """Compile a step of a kernel's inner loop. It may not allocate, and so does not count references to arrays."""
    options = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**_OPTIONS, **options)(function))


@numba.extending.intrinsic  # type: ignore[untyped-decorator]
def count_bits(_: Any, number: Any) -> Any:
    """In a kernel, count the set bits of an integer (popcount)."""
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
