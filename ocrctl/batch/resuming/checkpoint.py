"""Keeping a run's rows beside its output, so that it can go on after it has been stopped."""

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
from ocrctl.core.base.atomic import STANDARD, system_fault
from ocrctl.core.base.cache import digest
from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.records import Record, place_of
from ocrctl.core.io.cells import files_named
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.pipeline.provenance import code_mark, profile_mark
from ocrctl.core.pipeline.spool import Row, Spool
from ocrctl.forms.page_log import PageLog, PageSummary

SUFFIX = ".resume"
PATIENCE = 2  # seconds for the workers of a killed run to let go of its state
_CHANGED = {
    "code": "ocrctl or Python has changed",
    "profile": "the profile has changed",
    "input": "the input has changed, or is named otherwise",
}
log = logging.getLogger("ocrctl")


class Step(NamedTuple):
    """One chunk of records, done."""

    rows: list[Row]
    seals: list[str | None]
    """For each record, a hash of the files that its cells name."""
    pages: list[PageSummary]


class Checkpoint:
    """A spool whose file outlives a run that is stopped. Its first frame says what the run is, and the rest are steps.

    A run that is not told to resume does all the work again. It still overwrites only the steps that come out
    otherwise, so that forgetting `--resume` once costs nothing.
    """

    def __init__(self, plan: Plan, inputs: Inputs, outputs: Sequence[str], resume: bool) -> None:
        self._plan, self._outputs, self._resume = plan, outputs, resume
        self._path = _state_path(outputs[0])
        parts = inputs.names, inputs.named_options, _sealed(inputs.files())
        self._marks = {"code": digest([code_mark(), sys.version_info[:2]]), "profile": profile_mark(plan)}
        self._marks["input"] = digest(parts)
        self._journal: Journal | None = None
        self._spool: Spool | None = None  # in its stead, if it cannot be had
        self._first = self._place = 0  # in the journal: of this run's first step, and of its next
        self._notes: deque[tuple[str | None, list[PageSummary]]] = deque()  # of the records in hand
        self._leftovers: list[Path] = []
        self._was_found = os.path.lexists(self._path)
        if self._was_found:
            self._open()
        elif resume:
            log.info("There is no %s to resume from, so the run starts at the beginning.", self._path)
        self._kept = self._place
        self.page_log = PageLog(page for step in self._steps(self._kept) for page in step.pages)

    @classmethod
    def of(cls, plan: Plan, inputs: Inputs, outputs: Sequence[str], resume: bool) -> Self | None:
        """None for a run that reads a pipe, or writes only to one."""
        outputs = [name for name in outputs if not _is_stream(name)]
        if resume and not outputs:
            raise InputError("--resume needs -o with a file or a folder, beside which the run's state is kept")
        if (pipe := next(filter(_is_stream, inputs.names), None)) and resume:
            raise InputError(f"--resume cannot tell whether a pipe ({pipe}) holds the same input; save it as a file")
        return cls(plan, inputs, outputs, resume) if outputs and not pipe else None

    def done(self) -> Iterator[list[Row]]:
        """The chunks that need not be done again."""
        return (step.rows for step in self._steps(self._kept))

    def watched(self, records: Iterable[Record]) -> Iterator[Record]:
        """The same records. Those that were done are held to what they were, and the others are noted."""
        done = (
            (row[0], seal) for rows, seals, _ in self._steps(self._kept) for row, seal in zip(rows, seals, strict=True)
        )
        for record in records:
            seal = self._seal(record)
            if (earlier := next(done, None)) is None:
                self._notes.append((seal, self.page_log.take_settled()))
            elif earlier != (record.id, seal):
                where = place_of(record.input, record.line) or f"{record.input}: "
                raise self._refusal(f"{where}the record, or a file that it names, has changed")
            yield record
        if next(done, None):
            raise self._refusal("the input has lost records")

    def add(self, rows: list[Row]) -> None:
        notes = [self._notes.popleft() for _ in rows]
        step = rows, [seal for seal, _ in notes], [page for _, pages in notes for page in pages]
        if not (self._was_found or self._journal or self._spool):
            self._open()
        if not (journal := self._journal):
            self._spool = self._spool or Spool()
            self._spool.add(rows)
            return
        if not self._first:
            self._first = self._place = journal.put(self._marks, journal.start)
        earlier, after = next(journal.frames(self._place, journal.end), (None, 0))
        try:
            self._place = after if earlier == step else journal.put(step, self._place)
        except ValueError:
            raise InputError(Spool.UNFIT) from None

    def __iter__(self) -> Iterator[Row]:
        return iter(self._spool or (row for step in self._steps(self._place) for row in step.rows))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        """The state goes when the run has ended well, or can never do so with this input."""
        if self._spool:
            self._spool.close()
        if not (journal := self._journal):
            return
        has_work = journal.end > self._first > 0 and not (isinstance(error, InputError) and not system_fault(error))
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
            journal = Journal(self._path, PATIENCE if self._resume else 0)
        except InputError as error:
            if self._resume:
                raise
            log.info("This run cannot be resumed: %s.", error)
            return
        marks, end = next(journal.frames(journal.start, journal.end), (None, 0))
        if marks == self._marks:
            self._first, self._place = end, journal.end if self._resume and self._was_found else end
            if not self._resume:
                log.info("A stopped run left %s. To go on from there, press Ctrl-C and add --resume.", self._path)
        elif marks and self._resume:
            journal.close()
            raise self._refusal(next(_CHANGED[key] for key in _CHANGED if marks.get(key) != self._marks[key]))
        elif marks:
            log.info("%s is from a run with another input or profile, and is replaced.", self._path)
        self._journal = journal
        self._leftovers = [path for name in self._outputs for path in _half_written(name)] if self._was_found else []

    def _steps(self, end: int) -> Iterator[Step]:
        frames: Iterable[tuple[Any, int]] = self._journal.frames(self._first, end) if self._journal and end else ()
        return (Step(*frame) for frame, _ in frames)

    def _seal(self, record: Record) -> str | None:
        cells = [cell for column, cell in record.cells.items() if self._plan.field_of(column)]
        paths = [path for _, path in files_named(cells, record.input)]
        return _sealed(paths) if paths else None

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"cannot resume from {self._path}: {cause}. Leave out --resume to start again.")


def _is_stream(name: str) -> bool:
    path = Path(name)
    with suppress(OSError):  # whatever opens it next says what is wrong
        return name == STANDARD or (path.exists() and not path.is_file() and not path.is_dir())
    return True


def _state_path(output: str) -> Path:
    """Beside the output; but inside a folder that was there first, which may be all that can be written."""
    path = Path(output).resolve() if Path(output).is_symlink() else Path(output)
    beside = Path(f"{path}{SUFFIX}")
    return path / f"ocrctl{SUFFIX}" if path.is_dir() and not beside.is_file() else beside


def _half_written(output: str) -> Iterator[Path]:
    """The temporary files that a killed run may have left."""
    path, ending = Path(output).resolve(), f".{'[0-9a-f]' * 8}.tmp"
    return path.rglob(f".*{ending}") if path.is_dir() else path.parent.glob(f".{glob.escape(path.name[:64])}{ending}")


def _sealed(paths: Iterable[Path]) -> str:
    """A hash of the files' names and content."""

    def content(path: Path) -> str | None:
        with suppress(OSError, ValueError):
            return digest([path]) if path.is_file() else None
        return None

    return digest((str(path), content(path)) for path in paths)
