"""Redirect what plugins print to standard error, because standard output may carry the results."""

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
    """Redirects a plugin's standard output to standard error, with one warning that names the plugin."""

    def __init__(self, owner: object) -> None:
        self._owner = owner
        self._warned = mmap.mmap(-1, 1)  # forked workers share it, so that they do not each say it

    @property
    def has_warned(self) -> bool:
        return bool(self._warned[0])

    def warn_once(self) -> None:
        if not self.has_warned:
            self._warned[0] = 1
            owner = str(self._owner)
            message = "%s prints to standard output, which is for results. Its text goes to standard error."
            log.warning(message, owner[:1].upper() + owner[1:], extra=ONCE)

    @contextmanager
    def redirected(self, native: bool = True) -> Iterator[None]:
        """Redirect output within the block.

        With `native`, also capture C code and child processes. That affects the whole process, so only the main thread
        does it.
        """
        outer, _running.stdout_redirect = _running.stdout_redirect, self
        captures = native and not outer and threading.current_thread() is threading.main_thread()
        try:
            with _captured_descriptor(self) if captures else nullcontext(), _replaced():
                yield
        finally:
            _running.stdout_redirect = outer


class _Running(threading.local):
    stdout_redirect: StdoutRedirect | None = None


class _Stdout:
    """A proxy for standard output or its buffer, which writes to standard error in threads that run a plugin."""

    def __init__(self, real: IO[Any], other: Callable[[], IO[Any]]) -> None:
        self.real, self._other = real, other

    @property
    def buffer(self) -> "_Stdout":
        return _Stdout(getattr(self.real, "buffer"), lambda: sys.stderr.buffer)  # noqa: B009

    def write(self, text: Any) -> int:
        if not (stdout_redirect := _running.stdout_redirect):
            return self.real.write(text)
        if text:
            stdout_redirect.warn_once()
        return self._other().write(text)

    def writelines(self, lines: Iterable[Any]) -> None:
        for line in lines:
            self.write(line)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._other() if _running.stdout_redirect else self.real, name)


_running, _lock, _users = _Running(), threading.Lock(), 0


@contextmanager
def _replaced() -> Iterator[None]:
    """Replace `sys.stdout` with a `_Stdout` while any thread is in the block."""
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
def _captured_descriptor(stdout_redirect: StdoutRedirect) -> Iterator[None]:
    """Capture file descriptor 1 in a temporary file, and copy its content to standard error afterwards."""
    try:
        _flush()
        capture, saved = _capture_file(os.getpid()), os.dup(1)
    except OSError:  # no standard output, or no folder for the file
        yield
        return
    os.dup2(capture.fileno(), 1)
    try:
        yield
    finally:
        _flush()
        os.dup2(saved, 1)
        os.close(saved)
        if capture.tell():
            stdout_redirect.warn_once()
            capture.seek(0)
            sys.stderr.write(capture.read().decode(errors="replace"))
            capture.seek(0)
            capture.truncate()


@cache
def _capture_file(process: int) -> IO[bytes]:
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
