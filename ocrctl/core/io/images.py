"""Load images as upright 8-bit greyscale with square pixels. Pillow is imported lazily."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.protocols import Image

if TYPE_CHECKING:
    from PIL import Image as Pillow

ORIENTATION = 0x0112  # the EXIF tag
SQUARE, FLATTEST = 1.05, 4.5  # a pixel's sides are left alone under the first ratio, and not believed over the second
# For each orientation: whether rows and columns trade places, and then the directions of the rows and of the columns.
_ORIENTATIONS = {
    1: (False, 1, 1),
    2: (False, 1, -1),
    3: (False, -1, -1),
    4: (False, -1, 1),
    5: (True, 1, 1),
    6: (True, 1, -1),
    7: (True, -1, -1),
    8: (True, -1, 1),
}


def load_image(path: Path, frame: int | None = None) -> Image:
    """The image in a PNG, JPEG, TIFF, BMP or WebP file. Any fault is an `InputError` that names the file."""
    from ocrctl.core.io.image_files import decode, opened, read_header
    from ocrctl.core.io.pixels import array_to_grey, picture_to_grey

    with opened(path) as file:
        picture = read_header(file, frame)
        turned = _orientation(picture) if picture.format == "TIFF" else 1  # Pillow turns a TIFF as it decodes it
        pixels = decode(picture, file)
        grey = array_to_grey(pixels) if isinstance(pixels, np.ndarray) else picture_to_grey(pixels)
        aspect = _aspect(picture)
        grey = _squared(grey, 1 / aspect if _ORIENTATIONS[turned][0] else aspect)
        return _upright(grey, _orientation(picture))


def image_in_memory(source: object) -> Image | None:
    """Convert a Pillow image or an array as `load_image` does a file. Return None for any other object."""
    from PIL import Image as Pillow

    from ocrctl.core.io.pixels import array_to_grey, check_size, picture_to_grey

    if isinstance(source, np.ndarray):
        return array_to_grey(source)
    if not isinstance(source, Pillow.Image):
        return None
    check_size(*source.size)
    try:
        grey = picture_to_grey(source)
    except Exception:  # Pillow decodes a file only now
        raise InputError("the image is damaged, or its file was closed before it was loaded") from None
    return _upright(_squared(grey, _aspect(source)), _orientation(source))


def _orientation(picture: Pillow.Image) -> int:
    try:
        written = picture.getexif().get(ORIENTATION, 1)
        return int(written) if written in _ORIENTATIONS else 1
    except Exception:  # damaged EXIF does not spoil the pixels
        return 1


def _upright(grey: Image, orientation: int) -> Image:
    sideways, down, across = _ORIENTATIONS[orientation]
    return np.ascontiguousarray((grey.T if sideways else grey)[::down, ::across])


def _aspect(picture: Pillow.Image) -> float:
    """A stored pixel's height over its width: about 2 in a fax."""
    densities: Any = next(filter(None, map(picture.info.get, ("dpi", "resolution", "aspect", "jfif_density"))), None)
    try:
        aspect = float(densities[0]) / float(densities[1])
    except (TypeError, ValueError, ZeroDivisionError):
        return 1.0
    return aspect if SQUARE < aspect < FLATTEST or SQUARE * aspect < 1 < FLATTEST * aspect else 1.0


def _squared(grey: Image, aspect: float) -> Image:
    """Make the pixels square by stretching the image along its lower-resolution axis."""
    if aspect == 1:
        return grey
    from PIL import Image as Pillow

    from ocrctl.core.io.pixels import check_size

    size = round(grey.shape[1] * max(1 / aspect, 1)), round(grey.shape[0] * max(aspect, 1))
    check_size(*size)
    return np.asarray(Pillow.fromarray(grey).resize(size, Pillow.Resampling.BILINEAR))
