"""Atomic file writes: write a temporary file, then rename it."""

import errno
import gzip
import os
import secrets
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, cast

from ocrctl.core.base.errors import InputError
from ocrctl.core.base.overwriting import STANDARD as STANDARD
from ocrctl.core.base.overwriting import check_output, real_path
from ocrctl.core.base.terminal import results_stream


def system_fault(error: BaseException | None) -> OSError | None:
    """Return the `OSError` in an exception's context chain, if there is one."""
    while error and not isinstance(error, OSError):
        error = error.__context__
    return error if isinstance(error, OSError) else None


def is_disk_full(error: BaseException) -> bool:
    return getattr(system_fault(error), "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Open a temporary file beside `path`, and rename it to `path` if the block succeeds."""
    path = real_path(path)
    if path.exists() and not path.is_file():  # a device or a pipe is written to, never replaced
        with path.open("wb") as file:
            yield file
        return
    path = path.resolve()
    temporary = path.with_name(f".{path.name[:64]}.{secrets.token_hex(4)}.tmp")
    try:
        with temporary.open("xb") as file:
            if path.exists():
                shutil.copymode(path, temporary)
            yield file
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def writing(output: str, inputs: Sequence[str] = ()) -> Iterator[BinaryIO]:
    """Open standard output, or a file that is written atomically. Refuse to overwrite any of `inputs`."""
    check_output(output, inputs)
    path = real_path(output)
    try:
        if output == STANDARD:
            sys.stdout.flush()
            yield results_stream()
            sys.stdout.buffer.flush()
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            if Path(output).suffix.lower() != ".gz":
                yield file
                return
            with gzip.GzipFile("", "wb", 6, file, mtime=0) as packed:
                yield cast(BinaryIO, packed)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {output}: {error.strerror or error}") from None
