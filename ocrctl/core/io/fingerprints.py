"""Hashes of image files, by which a review can tell that one has changed since it was read."""

import hashlib
import stat
from functools import lru_cache
from pathlib import Path

LENGTH = 16  # hexadecimal digits


def file_hash(path: Path) -> str | None:
    """The start of a file's SHA-256, or None unless it is a regular file that can be read."""
    try:
        about = path.stat()
        return _hash(path, about.st_ino, about.st_size, about.st_ctime_ns) if stat.S_ISREG(about.st_mode) else None
    except (OSError, ValueError):
        return None


@lru_cache(16)
def _hash(path: Path, *version: int) -> str:
    """Hash a file. The result is cached, since one scan holds many fields; `version` is only a cache key."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:LENGTH]
