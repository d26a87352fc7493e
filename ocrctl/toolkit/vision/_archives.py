"""Read and write model files as NumPy archives: no pickles, and the same bytes for the same arrays."""

import io
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ocrctl import InputError

T = TypeVar("T")
Arrays: TypeAlias = Mapping[str, NDArray[Any]]

LARGEST = 1 << 30  # bytes, unpacked
HUGE = np.float32(1e15)  # no number of a model is, and the product of two still fits a float


def pack(kind: str, version: int, arrays: Mapping[str, ArrayLike]) -> bytes:
    """Return the bytes of a model file. Unlike `numpy.savez`, it stores no timestamp."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, array in {"kind": kind, "version": version, **arrays}.items():
            entry = zipfile.ZipInfo(f"{name}.npy")
            entry.compress_type, entry.create_system = zipfile.ZIP_DEFLATED, 3
            with archive.open(entry, "w") as file:
                np.save(file, array, allow_pickle=False)
    return content.getvalue()


def unpack(path: Path, kind: str, version: int, make: Callable[[Arrays], T]) -> T:
    """Load a model file and return `make(arrays)`. Any error in `make` is reported as a damaged file."""
    damaged = InputError(f"{path} is damaged, or is not a model that 'ocrctl model train {kind}' made")
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > LARGEST:
                raise damaged
            arrays = {name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name))) for name in archive.namelist()}
        if str(arrays["kind"]) != kind:
            raise InputError(f"{path} is a model for {arrays['kind']}, not for {kind}")
        if int(arrays["version"]) != version:
            raise InputError(f"{path}: this ocrctl reads {kind} models of version {version}; upgrade it")
        if any(array.dtype.kind == "f" and not (abs(array) < HUGE).all() for array in arrays.values()):
            raise damaged
        return make(arrays)
    except InputError:
        raise
    except Exception:  # on damaged data, zipfile and numpy raise nearly every kind
        raise damaged from None
