"""Keeping what a plugin prints off standard output, which may carry the results."""

import ctypes
import logging
import mmap
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from typing import IO, Any

ONCE = {"once": True}  # marks a notice that a command gives once, however many profiles it loads
log = logging.getLogger("ocrctl")


class StdoutRedirect:
    """Sends what some code prints to standard error, and says once whose it is."""

    def __init__(self, owner: object) -> None:
        self._owner = owner
        self._heard = mmap.mmap(-1, 1)  # forked workers share it, so that they do not each say it

    @property
    def has_heard(self) -> bool:
        return bool(self._heard[0])

    def hear(self) -> None:
        if not self.has_heard:
            self._heard[0] = 1
            owner = str(self._owner)
            message = "%s prints to standard output, which is for results. Its text goes to standard error."
            log.warning(message, owner[:1].upper() + owner[1:], extra=ONCE)

    @contextmanager
    def redirected(self, native: bool = True) -> Iterator[None]:
        """With `native`, also what C code and child processes write. That is for the whole process, so only the main
        thread does it."""
        outer, _running.stdout_redirect = _running.stdout_redirect, self
        traps = native and not outer and threading.current_thread() is threading.main_thread()
        try:
            with _trapped(self) if traps else nullcontext(), _replaced():
                yield
        finally:
            _running.stdout_redirect = outer


class _Running(threading.local):
    stdout_redirect: StdoutRedirect | None = None


class _Stdout:
    """Stands for standard output or its buffer. For a thread that is in a plugin, it is standard error."""

    def __init__(self, real: IO[Any], other: Callable[[], IO[Any]]) -> None:
        self.real, self._other = real, other

    @property
    def buffer(self) -> "_Stdout":
        return _Stdout(getattr(self.real, "buffer"), lambda: sys.stderr.buffer)  # noqa: B009

    def write(self, text: Any) -> int:
        if not (stdout_redirect := _running.stdout_redirect):
            return self.real.write(text)
        if text:
            stdout_redirect.hear()
        return self._other().write(text)

    def writelines(self, lines: Iterable[Any]) -> None:
        for line in lines:
            self.write(line)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._other() if _running.stdout_redirect else self.real, name)


_running, _lock, _users = _Running(), threading.Lock(), 0


@contextmanager
def _replaced() -> Iterator[None]:
    """`sys.stdout` is a `_Stdout` for as long as any thread is in here."""
    global _users
    with _lock:
        _users += 1
        if not isinstance(sys.stdout, _Stdout):
            sys.stdout = _Stdout(sys.stdout, lambda: sys.stderr)
        ours = sys.stdout
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                sys.stdout = ours.real


@contextmanager
def _trapped(stdout_redirect: StdoutRedirect) -> Iterator[None]:
    """File descriptor 1 leads to a temporary file, whose content then goes to standard error."""
    try:
        _flush()
        trap, saved = _trap(os.getpid()), os.dup(1)
    except OSError:  # no standard output, or no folder for the file
        yield
        return
    os.dup2(trap.fileno(), 1)
    try:
        yield
    finally:
        _flush()
        os.dup2(saved, 1)
        os.close(saved)
        if trap.tell():
            stdout_redirect.hear()
            trap.seek(0)
            sys.stderr.write(trap.read().decode(errors="replace"))
            trap.seek(0)
            trap.truncate()


@cache
def _trap(process: int) -> IO[bytes]:
    return tempfile.TemporaryFile(buffering=0)


def _flush() -> None:
    with suppress(OSError, ValueError):
        if sys.__stdout__:
            sys.__stdout__.flush()
    if library := _c_library():
        library.fflush(None)


@cache
def _c_library() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if os.name == "posix" else None
