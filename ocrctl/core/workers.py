"""Correcting cells on several cores."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from typing import Any

from ocrctl.core.errors import PluginError
from ocrctl.core.joint.bundles import Bundle
from ocrctl.core.plan import Plan
from ocrctl.core.spool import Packed, pack

Task = tuple[str | Bundle, Any, str]  # a field and a cell, or a bundle and its cells, and the file that they are in

_inherited: Plan  # in a worker process


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """Does the first piece of work itself, so that a short run starts nothing and a long one shares what was loaded.

    Workers are forked processes on Linux. Elsewhere forking is unsafe, so they are threads, which overlap only in the
    search and in other code that releases the interpreter's lock.
    """

    def __init__(self, plan: Plan, jobs: int) -> None:
        self._plan, self._jobs = plan, jobs
        self._warm = False
        self._pool: Executor | None = None

    def submit(self, tasks: Sequence[Task]) -> Callable[[], list[Packed]]:
        """Start on some cells, and give a function that waits for their results."""
        if self._jobs == 1 or not self._warm or not tasks:
            self._warm |= bool(tasks)
            done = _work(tasks, self._plan)
            return lambda: done
        forks = sys.platform == "linux"
        if self._pool is None:
            context = multiprocessing.get_context("fork") if forks else None
            self._pool = (
                ProcessPoolExecutor(self._jobs, context, _adopt, (self._plan,))
                if forks
                else ThreadPoolExecutor(self._jobs)
            )
        pool = self._pool
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*multi-threaded.*fork", DeprecationWarning)  # numpy's idle threads
            future = _alive(lambda: pool.submit(_work, tasks, None if forks else self._plan))
        return lambda: _alive(future.result)

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)


def _alive(call: Callable[[], Any]) -> Any:
    try:
        return call()
    except BrokenExecutor:
        raise PluginError("a worker process died: it ran out of memory, or a plugin crashed. Try --jobs 1.") from None


def _adopt(plan: Plan) -> None:
    global _inherited
    _inherited = plan
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _work(tasks: Sequence[Task], plan: Plan | None) -> list[Packed]:
    """The result for each cell, and a tuple of results for each bundle."""
    plan = plan or _inherited
    folders = {name: Path(name).parent for name in {name for _, _, name in tasks}}
    return [
        pack(plan.corrector(owner).correct(content, folders[name]))
        if isinstance(owner, str)
        else tuple(map(pack, plan.joint_corrector(owner).correct(content, folders[name])))
        for owner, content, name in tasks
    ]
