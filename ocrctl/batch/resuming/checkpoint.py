"""Checkpoint a run's rows beside its output, so that it can be resumed after an interruption."""

import glob
import logging
import os
import sys
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, Self

from ocrctl.batch.inputs import Inputs
from ocrctl.batch.resuming.journal import Journal
from ocrctl.batch.truth import SampleError
from ocrctl.core.base.atomic import STANDARD, system_fault
from ocrctl.core.base.cache import digest
from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.records import Record, place_of
from ocrctl.core.io.cells import files_named
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.pipeline.provenance import code_fingerprint, profile_fingerprint
from ocrctl.core.pipeline.spool import Row, Spool
from ocrctl.forms.page_log import PageLog, PageSummary

SUFFIX = ".resume"
LOCK_TIMEOUT = 2  # seconds for the workers of a killed run to release the journal's lock
_CHANGED = {
    "code": "ocrctl or Python has changed",
    "profile": "the profile has changed, or --no-adapt has",
    "input": "the input has changed, or is named otherwise",
}
log = logging.getLogger("ocrctl")


class Step(NamedTuple):
    """One finished chunk of records."""

    rows: list[Row]
    file_hashes: list[str | None]
    """For each record, a hash of the files that its cells name."""
    pages: list[PageSummary]


class Checkpoint:
    """A spool whose file outlives an interrupted run. It holds a frame of fingerprints, and then one for each step.

    A run that is not told to resume does all the work again. It still overwrites only the steps that differ, so that
    forgetting `--resume` once loses nothing.
    """

    def __init__(self, plan: Plan, inputs: Inputs, outputs: Sequence[str], resume: bool) -> None:
        self._plan, self._outputs, self._resume = plan, outputs, resume
        self._path = _state_path(outputs[0])
        parts = inputs.names, inputs.named_options, _hash_files(inputs.files())
        self._fingerprints = {
            "code": digest([code_fingerprint(), sys.version_info[:2]]),
            "profile": profile_fingerprint(plan),
        }
        self._fingerprints["input"] = digest(parts)
        self._journal: Journal | None = None
        self._spool: Spool | None = None  # the fallback, if the journal cannot be opened
        self._first = self._offset = 0  # journal offsets of this run's first step and of its next
        self._pending: deque[tuple[str | None, list[PageSummary]]] = deque()  # of the records in flight
        self._leftovers: list[Path] = []
        self._was_found = os.path.lexists(self._path)
        if self._was_found:
            self._open()
        elif resume:
            log.info("There is no %s to resume from, so the run starts at the beginning.", self._path)
        self._kept = self._offset
        self.page_log = PageLog(page for step in self._steps(self._kept) for page in step.pages)

    @classmethod
    def of(cls, plan: Plan, inputs: Inputs, outputs: Sequence[str], resume: bool) -> Self | None:
        """Return a run's checkpoint, or None if the run reads a pipe or writes only to one."""
        outputs = [name for name in outputs if not _is_stream(name)]
        if resume and not outputs:
            raise InputError("--resume needs -o with a file or a folder, beside which the run's state is kept")
        if (pipe := next(filter(_is_stream, inputs.names), None)) and resume:
            raise InputError(f"--resume cannot tell whether a pipe ({pipe}) holds the same input; save it as a file")
        return cls(plan, inputs, outputs, resume) if outputs and not pipe else None

    def done(self) -> Iterator[list[Row]]:
        """Yield the chunks that need not be done again."""
        return (step.rows for step in self._steps(self._kept))

    def verified(self, records: Iterable[Record]) -> Iterator[Record]:
        """Yield the records. Refuse to resume if a finished one has changed, and note the file hashes of the others."""
        done = (
            (row[0], file_hash)
            for rows, file_hashes, _ in self._steps(self._kept)
            for row, file_hash in zip(rows, file_hashes, strict=True)
        )
        for record in records:
            file_hash = self._record_hash(record)
            if (earlier := next(done, None)) is None:
                self._pending.append((file_hash, self.page_log.take_settled()))
            elif earlier != (record.id, file_hash):
                where = place_of(record.input, record.line) or f"{record.input}: "
                raise self._refusal(f"{where}the record, or a file that it names, has changed")
            yield record
        if next(done, None):
            raise self._refusal("the input has lost records")

    def add(self, rows: list[Row]) -> None:
        pending = [self._pending.popleft() for _ in rows]
        step = rows, [file_hash for file_hash, _ in pending], [page for _, pages in pending for page in pages]
        if not (self._was_found or self._journal or self._spool):
            self._open()
        if not (journal := self._journal):
            self._spool = self._spool or Spool()
            self._spool.add(rows)
            return
        if not self._first:
            self._first = self._offset = journal.put(self._fingerprints, journal.start)
        earlier, after = next(journal.frames(self._offset, journal.end), (None, 0))
        try:
            self._offset = after if earlier == step else journal.put(step, self._offset)
        except ValueError:
            raise InputError(Spool.UNFIT) from None

    def __iter__(self) -> Iterator[Row]:
        return iter(self._spool or (row for step in self._steps(self._offset) for row in step.rows))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        """Delete the checkpoint if the run succeeded, or can never succeed with this input."""
        if self._spool:
            self._spool.close()
        if not (journal := self._journal):
            return
        is_hopeless = isinstance(error, InputError) and not (system_fault(error) or isinstance(error, SampleError))
        has_work = journal.end > self._first > 0 and not is_hopeless
        if error and (has_work or self._was_found):
            journal.close()
            if has_work:
                log.info("The work so far is in %s, which holds personal data. Add --resume to go on.", self._path)
            return
        journal.remove()
        for path in self._leftovers:
            with suppress(OSError):
                path.unlink()

    def _open(self) -> None:
        try:
            journal = Journal(self._path, LOCK_TIMEOUT if self._resume else 0)
        except InputError as error:
            if self._resume:
                raise
            log.info("This run cannot be resumed: %s.", error)
            return
        fingerprints, end = next(journal.frames(journal.start, journal.end), (None, 0))
        if fingerprints == self._fingerprints:
            self._first, self._offset = end, journal.end if self._resume and self._was_found else end
            if not self._resume:
                log.info("A stopped run left %s. To go on from there, press Ctrl-C and add --resume.", self._path)
        elif fingerprints and self._resume:
            journal.close()
            raise self._refusal(
                next(_CHANGED[key] for key in _CHANGED if fingerprints.get(key) != self._fingerprints[key])
            )
        elif fingerprints:
            log.info("%s is from a run with another input or profile, and is replaced.", self._path)
        self._journal = journal
        self._leftovers = [path for name in self._outputs for path in _temporary_files(name)] if self._was_found else []

    def _steps(self, end: int) -> Iterator[Step]:
        frames: Iterable[tuple[Any, int]] = self._journal.frames(self._first, end) if self._journal and end else ()
        return (Step(*frame) for frame, _ in frames)

    def _record_hash(self, record: Record) -> str | None:
        cells = [cell for column, cell in record.cells.items() if self._plan.field_of(column)]
        paths = [path for _, path in files_named(cells, record.input)]
        return _hash_files(paths) if paths else None

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"cannot resume from {self._path}: {cause}. Leave out --resume to start again.")


def _is_stream(name: str) -> bool:
    path = Path(name)
    with suppress(OSError):  # whatever opens it next says what is wrong
        return name == STANDARD or (path.exists() and not path.is_file() and not path.is_dir())
    return True


def _state_path(output: str) -> Path:
    """Return a path beside the output, or inside an existing output folder, whose parent may be read-only."""
    path = Path(output).resolve() if Path(output).is_symlink() else Path(output)
    beside = Path(f"{path}{SUFFIX}")
    return path / f"ocrctl{SUFFIX}" if path.is_dir() and not beside.is_file() else beside


def _temporary_files(output: str) -> Iterator[Path]:
    """Yield the temporary files that a killed run may have left."""
    path, ending = Path(output).resolve(), f".{'[0-9a-f]' * 8}.tmp"
    return path.rglob(f".*{ending}") if path.is_dir() else path.parent.glob(f".{glob.escape(path.name[:64])}{ending}")


def _hash_files(paths: Iterable[Path]) -> str:
    """Return a hash of the files' names and content."""

    def content(path: Path) -> str | None:
        with suppress(OSError, ValueError):
            return digest([path]) if path.is_file() else None
        return None

    return digest((str(path), content(path)) for path in paths)
