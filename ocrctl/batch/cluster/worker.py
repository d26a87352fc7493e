"""The cluster side of a run: Dask plugins for the workers and the scheduler, and the task function."""

import shutil
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, cast

from distributed import Scheduler, SchedulerPlugin, Worker, WorkerPlugin, get_worker

from ocrctl.batch.cluster.profile_bundle import ProfileBundle
from ocrctl.core.base.errors import ClusterError, OcrctlError
from ocrctl.core.io.transferred_files import TransferredFiles, using_transferred
from ocrctl.core.pipeline.adaptation import Adapted, Sample
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.pipeline.workers import Task, correct_tasks
from ocrctl.forms import template_of


@dataclass(repr=False)
class Opaque:
    """A wrapper that stops Dask from traversing its content or showing it in a log, as it would a list."""

    content: Any


class ProfilePlugin(WorkerPlugin):
    """Holds a run's profile on a worker. The scheduler sends it once to each, including those that join later."""

    def __init__(self, run: str, profile_bundle: ProfileBundle) -> None:
        self.name, self._profile_bundle = run, profile_bundle
        self._copies: dict[Path, Path] = {}
        self._adapted: Adapted | None = None

    def setup(self, worker: Worker) -> None:
        """Do only what is quick, since this blocks the worker's event loop. The plan is built by the first task."""
        self._worker, self._folder = worker, Path(worker.local_directory, self.name)
        self._lock = threading.Lock()  # a plugin need not be safe for threads

    def teardown(self, worker: Worker) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def run(self, is_page: bool, item: Any, files: TransferredFiles) -> Any:
        """Return a task's result. An error is returned and not raised, since Dask would log it."""
        try:
            with self._lock, using_transferred(files):
                return self._read(item) if is_page else self._correct(item)
        except OcrctlError as error:
            kind, message = type(error), str(error)
        except Exception as error:  # only the system's message is sure to hold no field's value
            kind, message = ClusterError, str(error) if isinstance(error, OSError) else type(error).__name__
        for path, copy in self._copies.items():
            message = message.replace(str(copy), str(path))
        return kind(f"on the worker {self._worker.address}: {message}")

    @cached_property
    def _plan(self) -> Plan:
        self._folder.mkdir(0o700, exist_ok=True)
        self._copies = self._copies or self._profile_bundle.unpack(self._folder)
        return self._profile_bundle.plan(self._folder, self._copies)

    def _correct(self, tasks: Sequence[Task]) -> Any:
        if self._adapted is None:
            plugin = self._worker.plugins.get(SamplePlugin.name_for(self.name))
            self._adapted = Adapted(self._plan, cast(SamplePlugin, plugin).sample if plugin else Sample())
        return correct_tasks(self._plan, self._adapted, tasks)

    def _read(self, item: Any) -> Any:
        from ocrctl.forms.scans import read_scanned_page  # OpenCV is slow to import

        return read_scanned_page(template_of(self._plan), item)


class SamplePlugin(WorkerPlugin):
    """Holds the sample of a run, to which every worker adapts its correctors."""

    def __init__(self, run: str, sample: Sample) -> None:
        self.name, self.sample = self.name_for(run), sample

    @staticmethod
    def name_for(run: str) -> str:
        return f"{run}-sample"


class CleanupPlugin(SchedulerPlugin):
    """Removes a run's plugins from the cluster when its client disconnects, even if the client was killed."""

    def __init__(self, run: str, client: str) -> None:
        self.name, self._client = run, client

    def remove_client(self, scheduler: Scheduler, client: str) -> None:
        if client == self._client:
            scheduler.remove_plugin(self.name)
            for name in {self.name, SamplePlugin.name_for(self.name)} & scheduler.worker_plugins.keys():
                scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, name)


def work(run: str, job: Opaque) -> Opaque:
    """Run one job on a worker. This is the only function that is submitted to Dask."""
    plugin = get_worker().plugins.get(run)
    return Opaque(
        cast(ProfilePlugin, plugin).run(*job.content) if plugin else ClusterError("a worker has lost the profile")
    )
