"""Correct cells in parallel, in local processes or on a cluster."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias

from ocrctl.core.base.pool import Pool
from ocrctl.core.contracts.reading import Reading
from ocrctl.core.contracts.records import SourceImage
from ocrctl.core.correction.joint.bundles import Bundle
from ocrctl.core.pipeline.adaptation import Adapted, Sample
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.pipeline.spool import Packed, pack, with_image

if TYPE_CHECKING:
    from ocrctl.batch.cluster.client import Cluster


class Column(NamedTuple):
    """A column that is corrected on its own, with its field."""

    name: str
    field: str


Task = tuple[Column | Bundle, Any, str]  # a column and a cell, or a bundle and its cells, and the file that they are in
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
        with closing(_Local(plan, cores, Adapted(plan, sample))) as workers:
            yield workers
    else:
        yield cores.adapted_to(sample)


class _Local:
    """Local worker processes.

    The first chunk is corrected in this process, so a short run starts no worker and a long one shares what was loaded.
    """

    def __init__(self, plan: Plan, jobs: int, adapted: Adapted) -> None:
        self.ahead = 3 * (jobs - 1)
        self._adapted, self._jobs, self._work = adapted, jobs, partial(correct_tasks, plan, adapted)
        self._warm = False
        self._pool = Pool(self._work, jobs)

    def submit(self, tasks: Sequence[Task]) -> Callable[[], list[Packed]]:
        for owner, content in {
            owner: content for owner, content, _ in tasks
        }.items():  # compiled here, not by every worker
            if isinstance(owner, Column):
                self._adapted.corrector(*owner, content)
            else:
                self._adapted.joint_corrector(owner, content)
        if self._jobs > 1 and self._warm and tasks:
            return self._pool.submit(tasks)
        self._warm |= bool(tasks)
        done = self._work(tasks)
        return lambda: done

    def close(self) -> None:
        self._pool.close()


def correct_tasks(plan: Plan, adapted: Adapted, tasks: Sequence[Task]) -> list[Packed]:
    """Return a packed result for each cell's task, and a tuple of them for each bundle's."""

    def fields(owner: Column | Bundle) -> list[str]:
        return [owner.field] if isinstance(owner, Column) else [plan.field_of(name) or "" for name in owner.columns]

    folders = {name: Path(name).parent for name in {name for _, _, name in tasks}}
    cells: dict[str, list[tuple[Any, Path]]] = defaultdict(list)
    for owner, content, name in tasks:
        for field, cell in zip(fields(owner), [content] if isinstance(owner, Column) else content, strict=True):
            cells[field].append((cell, folders[name]))
    read = {field: iter(plan.corrector(field).read_images(own)) for field, own in cells.items()}

    def correct(owner: Column | Bundle, content: Any, folder: Path) -> Any:
        if isinstance(owner, Column):
            cell = next(read[owner.field])
            result = adapted.corrector(*owner, content).correct(cell, folder)
            if result.changes and isinstance(cell, Reading):
                return with_image(pack(result), SourceImage(lines=tuple(cell.line_corners)))
            return pack(result)
        own = [next(read[field]) for field in fields(owner)]
        return tuple(map(pack, adapted.joint_corrector(owner, content).correct(own, folder)))

    return [correct(owner, content, folders[name]) for owner, content, name in tasks]
