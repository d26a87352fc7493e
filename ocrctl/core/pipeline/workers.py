"""Correct cells in parallel, in local processes or on a cluster."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from ocrctl.core.base.pool import Pool
from ocrctl.core.contracts.reading import Reading
from ocrctl.core.contracts.records import SourceImage
from ocrctl.core.correction.joint.bundles import Bundle
from ocrctl.core.pipeline.adaptation import Sample, adapt
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.pipeline.spool import Packed, pack, with_image

if TYPE_CHECKING:
    from ocrctl.batch.cluster.client import Cluster
    from ocrctl.core.correction.field import Corrector

Task = tuple[str | Bundle, Any, str]  # a field and a cell, or a bundle and its cells, and the file that they are in
Cores: TypeAlias = "int | Cluster"  # a number of local cores, or a cluster


class Workers(Protocol):
    @property
    def ahead(self) -> int:
        """How many chunks to submit beyond the one that is being waited for."""

    def submit(self, tasks: Sequence[Task]) -> Callable[[], list[Packed]]:
        """Start some tasks, and return a function that waits for their results."""


@contextmanager
def workers_on(cores: Cores, plan: Plan, sample: Sample) -> Iterator[Workers]:
    if isinstance(cores, int):
        with closing(_Local(plan, cores, adapt(plan, sample))) as workers:
            yield workers
    else:
        yield cores.adapted_to(sample)


class _Local:
    """Local worker processes.

    The first chunk is corrected in this process, so a short run starts no worker and a long one shares what was loaded.
    """

    def __init__(self, plan: Plan, jobs: int, adapted: Mapping[str, "Corrector"]) -> None:
        self.ahead = 3 * (jobs - 1)
        self._plan, self._jobs, self._work = plan, jobs, partial(correct_tasks, plan, adapted)
        self._warm = False
        self._pool = Pool(self._work, jobs)

    def submit(self, tasks: Sequence[Task]) -> Callable[[], list[Packed]]:
        for owner in dict.fromkeys(owner for owner, _, _ in tasks):  # compiled once, here, rather than by every worker
            _ = self._plan.corrector(owner) if isinstance(owner, str) else self._plan.joint_corrector(owner)
        if self._jobs > 1 and self._warm and tasks:
            return self._pool.submit(tasks)
        self._warm |= bool(tasks)
        done = self._work(tasks)
        return lambda: done

    def close(self) -> None:
        self._pool.close()


def correct_tasks(plan: Plan, adapted: Mapping[str, "Corrector"], tasks: Sequence[Task]) -> list[Packed]:
    """Return a packed result for each cell's task, and a tuple of them for each bundle's."""

    def fields(owner: str | Bundle) -> list[str]:
        return [owner] if isinstance(owner, str) else [plan.field_of(column) or "" for column in owner.columns]

    folders = {name: Path(name).parent for name in {name for _, _, name in tasks}}
    cells: dict[str, list[tuple[Any, Path]]] = defaultdict(list)
    for owner, content, name in tasks:
        for field, cell in zip(fields(owner), [content] if isinstance(owner, str) else content, strict=True):
            cells[field].append((cell, folders[name]))
    read = {field: iter(plan.corrector(field).read_images(own)) for field, own in cells.items()}

    def correct(owner: str | Bundle, folder: Path) -> Any:
        if isinstance(owner, str):
            cell = next(read[owner])
            result = (adapted.get(owner) or plan.corrector(owner)).correct(cell, folder)
            if result.changes and isinstance(cell, Reading):
                return with_image(pack(result), SourceImage(lines=tuple(cell.line_corners)))
            return pack(result)
        own = [next(read[field]) for field in fields(owner)]
        return tuple(map(pack, plan.joint_corrector(owner).correct(own, folder)))

    return [correct(owner, folders[name]) for owner, _, name in tasks]
