"""Correcting cells on several cores."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ocrctl.core.joint.bundles import Bundle
from ocrctl.core.plan import Plan
from ocrctl.core.pool import Pool
from ocrctl.core.spool import Packed, pack

Task = tuple[str | Bundle, Any, str]  # a field and a cell, or a bundle and its cells, and the file that they are in


class Workers:
    """Does the first piece of work itself, so that a short run starts nothing and a long one shares what was loaded."""

    def __init__(self, plan: Plan, jobs: int) -> None:
        self._plan, self._jobs = plan, jobs
        self._warm = False
        self._pool = Pool(self._work, jobs)

    def submit(self, tasks: Sequence[Task]) -> Callable[[], list[Packed]]:
        """Start on some cells, and give a function that waits for their results."""
        if self._jobs > 1 and self._warm and tasks:
            return self._pool.submit(tasks)
        self._warm |= bool(tasks)
        done = self._work(tasks)
        return lambda: done

    def close(self) -> None:
        self._pool.close()

    def _work(self, tasks: Sequence[Task]) -> list[Packed]:
        """The result for each cell, and a tuple of results for each bundle."""
        plan = self._plan
        folders = {name: Path(name).parent for name in {name for _, _, name in tasks}}
        return [
            pack(plan.corrector(owner).correct(content, folders[name]))
            if isinstance(owner, str)
            else tuple(map(pack, plan.joint_corrector(owner).correct(content, folders[name])))
            for owner, content, name in tasks
        ]
