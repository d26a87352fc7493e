"""Labelled images of one size, from an `.npz` file."""

import zipfile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ocrctl.core.base import limits
from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.protocols import Image
from ocrctl.core.io.cells import tidy

LOOKED_AT = 1_000  # images, to tell the ink from the paper


def read_arrays(name: str) -> tuple[Image, list[str], list[str]]:
    """The images, dark on light, with their labels and writers."""
    arrays = _load(name)
    images = _grey(arrays["images"], name)
    labels, writers = (
        _texts(arrays[key], len(images), f"{name}: '{key}'") if key in arrays else [""] * len(images)
        for key in ("labels", "writers")
    )
    some = images[:: max(len(images) // LOOKED_AT, 1)]
    if np.median(some) < some.mean():  # paper is most of an image, and the ink pulls the mean its own way
        np.invert(images, out=images)
    return images, labels, writers


def _load(name: str) -> dict[str, NDArray[Any]]:
    try:
        with zipfile.ZipFile(name) as archive:
            members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}
            if not {"images", "labels"} <= members.keys():
                raise InputError(
                    f"{name} needs the arrays 'images' and 'labels'; it has {', '.join(members) or 'none'}"
                )
            arrays = {}
            for key in members.keys() & {"images", "labels", "writers"}:
                if members[key].file_size > limits.ARRAY_BYTES:
                    raise InputError(f"{name}: '{key}' is over the limit of {limits.ARRAY_BYTES >> 30} GB; split it")
                with archive.open(members[key]) as file:
                    arrays[key] = np.lib.format.read_array(file, allow_pickle=False)
            return arrays
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or 'the file is damaged'}") from None
    except InputError:
        raise
    except Exception as error:  # on damaged data, zipfile and numpy raise nearly every kind
        if "allow_pickle" in str(error):
            raise InputError(f"{name} holds Python objects, which are never loaded; save numbers and text") from None
        raise InputError(f"{name} is not an .npz file, or is damaged") from None


def _grey(images: NDArray[Any], name: str) -> Image:
    if images.ndim == 4 and images.shape[3] == 1:
        images = images[..., 0]
    if images.ndim != 3 or images.dtype.kind not in "buif" or not images.size:
        raise InputError(f"{name}: 'images' must be grey levels, as count × height × width, not {images.shape}")
    if images.dtype == np.uint8:
        return images
    low, high = min(float(images.min()), 0.0), float(images.max())
    if not np.isfinite(high - low):
        raise InputError(f"{name}: 'images' holds a number that is not finite")
    return np.asarray(np.rint((images.astype(np.float32) - low) * (255 / (high - low or 1))), np.uint8)


def _texts(values: NDArray[Any], count: int, where: str) -> list[str]:
    """Convert an array of labels to strings. Equal values share one string object."""
    if values.shape not in ((count,), (count, 1)) or values.dtype.kind not in "USiu":
        raise InputError(f"{where} must hold a text or a whole number for each of the {count:,} images")
    distinct, places = np.unique(values.ravel(), return_inverse=True)
    try:
        texts = [tidy(each.decode() if isinstance(each, bytes) else str(each)) for each in distinct.tolist()]
    except (UnicodeDecodeError, SystemError):  # the second, for a code point past the last
        raise InputError(f"{where} holds bytes that are not UTF-8") from None
    return [texts[place] for place in places.tolist()]
