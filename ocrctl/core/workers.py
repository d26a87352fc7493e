"""Correcting cells on several cores."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ocrctl.core.joint.bundles import Bundle
from ocrctl.core.plan import Plan
from ocrctl.core.pool import Pool
from ocrctl.core.spool import Packed, pack

if TYPE_CHECKING:
    from ocrctl.core.field import Corrector

Task = tuple[str | Bundle, Any, str]  # a field and a cell, or a bundle and its cells, and the file that they are in


class Workers:
    """Does the first piece of work itself, so that a short run starts nothing and a long one shares what was loaded."""

    def __init__(self, plan: Plan, jobs: int, studied: Mapping[str, "Corrector"]) -> None:
        self._plan, self._jobs, self._studied = plan, jobs, studied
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
        cells: dict[str, list[tuple[Any, Path]]] = defaultdict(list)
        for owner, content, name in tasks:
            for field, cell in zip(self._fields(owner), [content] if isinstance(owner, str) else content, strict=True):
                cells[field].append((cell, folders[name]))
        read = {field: iter(plan.corrector(field).read_images(own)) for field, own in cells.items()}

        def correct(owner: str | Bundle, folder: Path) -> Any:
            if isinstance(owner, str):
                return pack((self._studied.get(owner) or plan.corrector(owner)).correct(next(read[owner]), folder))
            own = [next(read[field]) for field in self._fields(owner)]
            return tuple(map(pack, plan.joint_corrector(owner).correct(own, folder)))

        return [correct(owner, folders[name]) for owner, _, name in tasks]

    def _fields(self, owner: str | Bundle) -> list[str]:
        return [owner] if isinstance(owner, str) else [self._plan.field_of(column) or "" for column in owner.columns]
