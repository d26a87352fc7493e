"""Keeping outputs from replacing inputs.

Files are compared by device and inode, so links, `new/../in.csv` and redirected standard streams all count. Code that
reads calls `note_inputs`, and code that writes calls `check_output`. Within `protecting_inputs`, whichever of the two
comes second raises.
"""

import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import TextIO

from ocrctl.core.base.errors import InputError

STANDARD = "-"  # the name of standard input or output

Name = str | os.PathLike[str]
FileId = tuple[int, int]


class OverwriteError(InputError):
    """An output is also an input."""


@dataclass
class _Job:
    """The files of one command or call. Outputs that do not exist yet are left out: they can replace nothing."""

    inputs: set[FileId] = field(default_factory=set)
    outputs: dict[FileId, str] = field(default_factory=dict)
    has_folder: bool = False
    """Whether an output is a folder, so that the files to be written are not known beforehand."""


_job: ContextVar[_Job | None] = ContextVar("job", default=None)


@contextmanager
def protecting_inputs(*outputs: Name | None) -> Iterator[None]:
    """Within the block, no output may be an input. A block inside another shares its files."""
    token = _job.set(_job.get() or _Job())
    try:
        for output in filter(None, outputs):
            check_output(output)
        yield
    finally:
        _job.reset(token)


@contextmanager
def unprotected() -> Iterator[None]:
    """Within the block, do not record reads as inputs. Use it to inspect a file that is about to be replaced."""
    token = _job.set(None)
    try:
        yield
    finally:
        _job.reset(token)


def note_inputs(names: Iterable[Name], *, are_many: bool = False) -> None:
    """Declare files that are read, and raise `OverwriteError` if one is an output.

    With `are_many`, as for a batch's images, they are looked at and remembered only if the outputs so far need it.
    """
    if (job := _job.get()) is None or (are_many and not (job.outputs or job.has_folder)):
        return
    for name in names:
        if found := _identify(name, sys.stdin):
            if found in job.outputs:
                raise _refusal(job.outputs[found], name)
            if job.has_folder or not are_many:
                job.inputs.add(found)


def check_output(name: Name, inputs: Iterable[Name] = ()) -> None:
    """Declare an output, and raise `OverwriteError` if it is one of `inputs` or of those that were noted."""
    job = _job.get() or _Job()
    if name != STANDARD and real_path(name).is_dir():
        job.has_folder = True
    elif found := _identify(name, sys.stdout):
        if found in job.inputs or any(_identify(each, sys.stdin) == found for each in inputs):
            raise _refusal(name, name)
        job.outputs[found] = os.fspath(name)


def is_same_output(one: Name, other: Name) -> bool:
    """Whether two outputs, which need not exist yet, would be written to one place."""
    found = _identify(one, sys.stdout)
    return Path(one).resolve() == Path(other).resolve() or (found is not None and found == _identify(other, sys.stdout))


def real_path(name: Name) -> Path:
    """The file that writing to `name` would reach. For `new/../in.csv` it is `in.csv`, though `new` is not there."""
    path = Path(name)
    return Path(os.path.realpath(path)) if ".." in path.parts else path


def _identify(name: Name, standard: TextIO) -> FileId | None:
    """Return a regular file's device and inode, or else None: a terminal or a pipe may be both read and written."""
    try:
        about = os.fstat(standard.fileno()) if name == STANDARD else real_path(name).stat()
    except (OSError, ValueError, AttributeError):  # the last two: a NUL in the name, or a closed stream
        return None
    return (about.st_dev, about.st_ino) if stat.S_ISREG(about.st_mode) else None


def _refusal(output: Name, source: Name) -> OverwriteError:
    shown = "standard output" if output == STANDARD else os.fspath(output)
    alias = "" if Path(source) == Path(output) else f" ({'standard input' if source == STANDARD else source})"
    return OverwriteError(f"{shown} is also an input{alias}, which is never overwritten; choose another name")
