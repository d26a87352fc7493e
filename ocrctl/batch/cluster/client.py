"""The client side of a cluster run: send the profile, submit tasks and collect their results."""

import logging
import time
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import count
from typing import TYPE_CHECKING, Any

from ocrctl.batch.cluster.profile_bundle import ProfileBundle
from ocrctl.batch.cluster.transfers import files_for_cells, files_for_page
from ocrctl.core.base.errors import ClusterError, MissingDependencyError, OcrctlError
from ocrctl.core.base.extras import install_command
from ocrctl.core.io.transferred_files import TransferredFiles
from ocrctl.core.pipeline.adaptation import Sample
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.pipeline.spool import Packed
from ocrctl.core.pipeline.workers import Task

try:
    from distributed import Client, KilledWorker
except ImportError:
    raise MissingDependencyError(f"--cluster needs Dask. Install it with: {install_command('cluster')}") from None

from ocrctl.batch.cluster.worker import CleanupPlugin, Opaque, ProfilePlugin, SamplePlugin, work

if TYPE_CHECKING:
    from ocrctl.forms.pages import Page
    from ocrctl.forms.scans import ScannedPage

CONNECT_SECONDS = 10  # seconds to reach the scheduler
RECOUNT_SECONDS = 1  # seconds between counts of the workers
AHEAD = 4  # tasks in flight for each worker
log = logging.getLogger("ocrctl")


class Cluster:
    """One run's connection to a cluster. Dask reschedules the tasks of a worker that dies."""

    def __init__(self, address: str, plan: Plan) -> None:
        self._address, self._run, self._numbers = address, f"ocrctl-{uuid.uuid4().hex}", count()
        self._workers, self._counted = -1, -float("inf")
        profile_bundle = ProfileBundle.of(plan)
        if not address.strip():
            raise ClusterError("--cluster needs a scheduler's address, such as tcp://127.0.0.1:8786")
        try:
            self._client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
        except Exception as error:
            raise ClusterError(f"cannot reach a Dask scheduler at {address}: {_first_line(error)}") from None
        try:
            self._send(CleanupPlugin(self._run, self._client.id))
            self._send(ProfilePlugin(self._run, profile_bundle))
        except BaseException:
            self.close()
            raise

    @property
    def ahead(self) -> int:
        """How many tasks to keep in flight. It follows the number of workers as they join and leave."""
        return AHEAD * max(self._count_workers(), 1)

    def adapted_to(self, sample: Sample) -> "Cluster":
        if sample:
            self._send(SamplePlugin(self._run, sample))
        return self

    def submit(self, tasks: Sequence[Task]) -> Callable[[], list[Packed]]:
        """Start some tasks, and return a function that waits for their results."""
        return self._start(False, tasks, files_for_cells(tasks)) if tasks else list

    def submit_page(self, task: "tuple[ScannedPage, Page]") -> "Callable[[], ScannedPage]":
        return self._start(True, task, files_for_page(task[1], task[0].is_alone))

    def close(self) -> None:
        """Disconnect quietly: if the scheduler is gone, Dask would log the traceback of its attempt to reconnect."""
        dask_log = logging.getLogger("distributed.client")
        was_disabled, dask_log.disabled = dask_log.disabled, True
        with suppress(Exception):
            self._client.close()
        dask_log.disabled = was_disabled

    def _send(self, plugin: object) -> None:
        try:
            with suppress(OSError):  # a worker has just died
                self._client.register_plugin(plugin)
                return
            self._client.register_plugin(plugin)
        except Exception as error:
            raise ClusterError(
                f"cannot send the profile to {self._address}: {_first_line(error)}. "
                "The scheduler and every worker need the same ocrctl and plugins as are here."
            ) from None

    def _start(self, is_page: bool, item: Any, files: TransferredFiles) -> Callable[[], Any]:
        job, key = Opaque((is_page, item, files)), f"{self._run}-{next(self._numbers)}"
        with self._connected(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # as some images are
            future = self._client.submit(work, self._run, job, key=key)
        return lambda: self._outcome(future)

    def _outcome(self, future: Any) -> Any:
        with self._connected():
            while not future.done():
                with suppress(TimeoutError):
                    future.exception(RECOUNT_SECONDS)
                self._count_workers()
            outcome = future.result().content
        if isinstance(outcome, OcrctlError):
            raise outcome
        return outcome

    def _count_workers(self) -> int:
        if time.monotonic() >= self._counted + RECOUNT_SECONDS:
            with self._connected():
                threads = self._client.nthreads()
            if not threads and self._workers:
                log.info("The cluster has no worker. Waiting for one: dask worker %s --nthreads 1", self._address)
            elif self._workers <= 0 and max(threads.values(), default=0) > 1:
                log.info("ocrctl uses one thread of a worker. To use every core, start them with --nworkers -1.")
            self._workers, self._counted = len(threads), time.monotonic()
        return self._workers

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except OcrctlError:
            raise
        except KilledWorker:
            raise ClusterError(
                "one piece of work killed several workers: too little memory, or a plugin crashed"
            ) from None
        except (Exception, CancelledError) as error:
            raise ClusterError(f"lost the cluster at {self._address}: {_first_line(error)}") from None


def _first_line(error: BaseException) -> str:
    return str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__
