"""Compiled arrays on disk: named by a hash of what they were made from, memory-mapped, and rebuilt when damaged."""

import hashlib
import json
import logging
import mmap
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.lib.format import descr_to_dtype, dtype_to_descr
from numpy.typing import NDArray

from ocrctl.core.base.atomic import replacing
from ocrctl.core.base.cache_location import cache_folder

Arrays = Mapping[str, NDArray[Any]]

_MAGIC = b"ocrctl arrays 1\n"
_ALIGN = 64
_CHECKSUM_BYTES = 32
_scratch: ContextVar[Path | None] = ContextVar("scratch", default=None)
log = logging.getLogger("ocrctl")


def digest(parts: Iterable[object]) -> str:
    """A hash of the parts: of the content of each `Path`, and of the `repr` of anything else."""
    whole = hashlib.sha256()
    for part in parts:
        if isinstance(part, Path):
            with part.open("rb") as file:
                whole.update(hashlib.file_digest(file, "sha256").digest())
        else:
            whole.update(hashlib.sha256(repr(part).encode()).digest())
    return whole.hexdigest()[:24]


@cache
def code_digest(folder: Path = Path(__file__).parents[1]) -> str:
    """A hash of the code in a folder, so that what older code compiled is never used."""
    return digest(sorted(folder.rglob("*.py")))


def cached(name: str, sources: Iterable[object], build: Callable[[], Arrays]) -> Arrays:
    """The arrays that `build` makes, mapped from the cache if it has run before on the same `sources`.

    `sources` lists all that the result depends on: paths, whose content counts, and values with a stable `repr`.
    `name` is shown to the user. If the cache cannot be written, the arrays are built each time.
    """
    key, scratch = digest([code_digest(), name, *sources]), _scratch.get()
    for folder in filter(None, (cache_folder() / "arrays", scratch)):
        path = folder / key
        with suppress(OSError, ValueError):
            return _load(path)
    if not scratch:
        log.info("Compiling %s; later runs will find it in the cache.", name)
    arrays = build()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            _save(arrays, file)
        return _load(path)
    except OSError as error:
        log.warning("The cache in %s cannot be written (%s). Set OCRCTL_CACHE.", cache_folder(), error.strerror)
        return arrays


@contextmanager
def scratch_cache(folder: Path) -> Iterator[None]:
    """Within the block, cache newly compiled arrays in `folder` and log nothing. For trial models."""
    token = _scratch.set(folder)
    try:
        yield
    finally:
        _scratch.reset(token)


def write_checked(path: Path, content: bytes) -> None:
    """Write a file atomically, with a checksum after its content."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as file:
        file.write(content + _checksum(path, content))


def read_checked(path: Path) -> bytes:
    """The content that `write_checked` wrote. Raises `ValueError` if the file has changed since."""
    whole = path.read_bytes()
    content, checksum = whole[:-_CHECKSUM_BYTES], whole[-_CHECKSUM_BYTES:]
    if checksum != _checksum(path, content):
        raise ValueError("damaged")
    return content


def _checksum(path: Path, content: bytes) -> bytes:
    """Hash the file name with the content, so that one intact file cannot be swapped for another."""
    return hashlib.sha256(path.name.encode() + content).digest()


def _save(arrays: Arrays, file: BinaryIO) -> None:
    """Write the magic line, the aligned arrays, their index, its length, and a CRC of all that."""
    index = {}
    crc = 0

    def put(data: Any) -> None:
        nonlocal crc
        file.write(data)
        crc = zlib.crc32(data, crc)

    put(_MAGIC)
    for name, array in arrays.items():
        put(bytes(-file.tell() % _ALIGN))
        index[name] = (dtype_to_descr(array.dtype), array.shape, file.tell())
        put(np.ascontiguousarray(array).reshape(-1).view(np.uint8))
    listing = json.dumps(index).encode()
    put(listing + len(listing).to_bytes(4, "little"))
    file.write(crc.to_bytes(4, "little"))


def _load(path: Path) -> Arrays:
    with path.open("rb") as file:
        # Copy-on-write, so that numba sees one type of array whether it was mapped or just built.
        data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
    if data[: len(_MAGIC)] != _MAGIC or zlib.crc32(memoryview(data)[:-4]) != int.from_bytes(data[-4:], "little"):
        raise ValueError("damaged")
    try:
        index = json.loads(data[-8 - int.from_bytes(data[-8:-4], "little") : -8])
        kinds = {name: descr_to_dtype(descr) for name, (descr, _, _) in index.items()}
        if any(kind.hasobject for kind in kinds.values()) or any(offset < 0 for _, _, offset in index.values()):
            raise ValueError
        return {name: np.ndarray(shape, kinds[name], data, offset) for name, (_, shape, offset) in index.items()}
    except Exception:  # numpy parses a type as Python source
        raise ValueError("damaged") from None
