"""Locate the cache folder."""

import os
import stat
import tempfile
from contextlib import suppress
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    """`$OCRCTL_CACHE`; or the user's cache folder; or, if that cannot be written, a private temporary one."""
    if chosen := os.environ.get("OCRCTL_CACHE"):
        return Path(chosen)
    with suppress(RuntimeError):  # a container's user may have no home at all
        usual = Path(platformdirs.user_cache_dir("ocrctl"))
        if usual.is_absolute() and can_write(usual):
            return usual
    return _private_folder() or Path(os.devnull)


def can_write(folder: Path) -> bool:
    """Whether files can be put in a folder, which need not exist yet."""
    nearest = next(each for each in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(each))
    return os.access(nearest, os.W_OK | os.X_OK) and nearest.is_dir()


def _private_folder() -> Path | None:
    """Return a temporary folder that only this user can write. The cache holds machine code, so no other is safe."""
    user = os.getuid() if hasattr(os, "getuid") else None  # Windows gives each user a temporary folder
    try:
        folder = Path(tempfile.gettempdir(), f"ocrctl-cache-{user or 0}")
        folder.mkdir(0o700, exist_ok=True)
        about = folder.lstat()
    except OSError:
        return None
    is_private = user is None or (about.st_uid == user and not about.st_mode & 0o077)
    return folder if is_private and stat.S_ISDIR(about.st_mode) else None
