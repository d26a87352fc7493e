"""A worker pool that calls one function in parallel."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing, contextmanager
from typing import Any, Generic, TypeVar

from ocrctl.core.base.errors import PluginError

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_inherited: Callable[[Any], Any]  # in a worker process


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool(Generic[Item, Outcome]):
    """Workers that start with the first item, and share all that was loaded by then.

    They are forked processes on Linux. Elsewhere forking is unsafe, so they are threads, which overlap only in the
    search and in other code that releases the interpreter's lock.
    """

    def __init__(self, function: Callable[[Item], Outcome], jobs: int) -> None:
        self._function, self._jobs = function, jobs
        self._executor: Executor | None = None

    def submit(self, item: Item) -> Callable[[], Outcome]:
        """Submit an item, and return a function that waits for its result."""
        forks = sys.platform == "linux"
        if self._executor is None and forks:
            context = multiprocessing.get_context("fork")
            self._executor = ProcessPoolExecutor(self._jobs, context, _init_worker, (self._function,))
        self._executor = self._executor or ThreadPoolExecutor(self._jobs)
        with _reporting_dead_workers(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*multi-threaded.*fork", DeprecationWarning)  # numpy's idle threads
            future = self._executor.submit(_call if forks else self._function, item)
        return _reporting_dead_workers()(future.result)

    def close(self, *, at_once: bool = False) -> None:
        """Stop the workers: when they have finished the items in hand, or `at_once`."""
        if self._executor:
            for process in list(getattr(self._executor, "_processes", {}).values()) if at_once else ():
                process.terminate()
            self._executor.shutdown(cancel_futures=True)


def map_jobs(function: Callable[[Item], Outcome], items: Sequence[Item], jobs: int) -> Iterator[Outcome]:
    """Run a few long tasks in parallel, and yield their results in order."""
    if min(jobs, len(items)) <= 1:
        yield from map(function, items)
        return
    with closing(Pool(function, min(jobs, len(items)))) as pool:
        try:
            yield from (wait() for wait in [pool.submit(item) for item in items])
        except BaseException:
            pool.close(at_once=True)
            raise


@contextmanager
def _reporting_dead_workers() -> Iterator[None]:
    try:
        yield
    except BrokenExecutor:
        raise PluginError("a worker process died: it ran out of memory, or a plugin crashed. Try --jobs 1.") from None


def _init_worker(function: Callable[[Any], Any]) -> None:
    global _inherited
    _inherited = function
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _call(item: Any) -> Any:
    return _inherited(item)
