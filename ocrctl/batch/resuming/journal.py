"""A log file of checksummed frames, in which a crash or a full disk can lose only the last frame."""

import marshal
import os
import sys
import time
import zlib
from collections.abc import Iterator
from io import FileIO
from pathlib import Path
from typing import Any

from ocrctl.core.base.errors import InputError

VERSION = 1
_TITLE = b"ocrctl unfinished run, version "
_FIRST_LINE = b"%s%d\n" % (_TITLE, VERSION)
_HEAD = 12  # bytes before a frame: its length, and a CRC of that and of the frame


class Journal:
    """Frames of marshalled values. One run locks the file at a time, and only its owner can read it."""

    start = len(_FIRST_LINE)

    def __init__(self, path: Path, timeout: float = 0) -> None:
        """Open or create the file, waiting up to `timeout` seconds for another run to release its lock."""
        self.path = path
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = FileIO(path, "r+", opener=_open_private)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None
        try:
            self._lock(timeout)
            self._check_first_line()
            self.end = self.start
            """Where the last whole frame ends."""
            while data := self._frame_at(self.end):
                self.end += _HEAD + len(data)
        except BaseException:
            self._file.close()
            raise

    def frames(self, start: int, end: int) -> Iterator[tuple[Any, int]]:
        """Yield the frames between two byte offsets, each with the offset after it."""
        while start < end:
            if not (data := self._frame_at(start)):
                raise InputError(f"{self.path} was damaged during the run")
            start += _HEAD + len(data)
            yield marshal.loads(data), start

    def put(self, frame: Any, offset: int) -> int:
        """Truncate the file at a byte offset, write a frame there, and return the offset after it."""
        data = marshal.dumps(frame)
        size = len(data).to_bytes(8)
        data = size + zlib.crc32(data, zlib.crc32(size)).to_bytes(4) + data
        left = memoryview(_FIRST_LINE + data if offset == self.start else data)
        try:
            self._file.truncate(self._file.seek(0 if offset == self.start else offset))
            self.end = offset
            while left:
                left = left[self._file.write(left) :]
        except OSError as error:
            raise InputError(f"cannot write {self.path}: {error.strerror}") from None
        self.end = offset + len(data)
        return self.end

    def close(self) -> None:
        self._file.close()

    def remove(self) -> None:
        if sys.platform == "win32":  # where an open file cannot be removed
            self.close()
        self.path.unlink(missing_ok=True)
        self.close()

    def _frame_at(self, offset: int) -> bytes | None:
        left = self._file.seek(0, os.SEEK_END) - self._file.seek(offset)
        head = self._file.read(_HEAD)
        if _HEAD + (size := int.from_bytes(head[:8])) > left:
            return None
        data = self._file.read(size)
        return data if zlib.crc32(data, zlib.crc32(head[:8])) == int.from_bytes(head[8:]) else None

    def _check_first_line(self) -> None:
        found = self._file.read(self.start)
        if _FIRST_LINE.startswith(found):
            return
        if found.startswith(_TITLE):
            raise InputError(f"{self.path} is from a newer ocrctl; upgrade it")
        raise InputError(f"{self.path} is in the way: it is not the state of a run")

    def _lock(self, timeout: float) -> None:
        """Take an exclusive lock, which the system releases however the process ends."""
        deadline = time.monotonic() + timeout
        while not _locked(self._file):
            if time.monotonic() >= deadline:
                raise InputError(f"{self.path} is in use by a run that is still going")
            time.sleep(0.05)
        if not os.fstat(self._file.fileno()).st_nlink:
            raise InputError(f"{self.path} was in use by a run that has just ended")


def _open_private(name: str, flags: int) -> int:
    return os.open(name, flags | os.O_CREAT | getattr(os, "O_NOFOLLOW", 0), 0o600)


def _locked(file: FileIO) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:  # some network file systems have no locks
        pass
    return True
