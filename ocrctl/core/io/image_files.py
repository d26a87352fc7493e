"""Decode image files with Pillow, enforcing size limits, silencing decoder warnings and explaining failures."""

import io
import logging
import os
import stat
import tempfile
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import Image as Pillow
from PIL import ImageFile, ImageSequence
from PIL.TiffImagePlugin import II, MM, OPEN_INFO, PLANAR_CONFIGURATION, SAMPLEFORMAT, TiffImageFile

from ocrctl.core.base import limits
from ocrctl.core.base.errors import InputError
from ocrctl.core.io.pixels import check_size, too_large
from ocrctl.core.io.transferred_files import is_transferred, transferred

FORMATS = ("JPEG", "PNG", "TIFF", "BMP", "WEBP")
LARGE = 1_000_000  # pixels, over which a JPEG's colours are not decoded at all
_SIGNATURES = {b"\xff\xd8": "JPEG", b"\x89PNG": "PNG", b"II": "TIFF", b"MM\0": "TIFF", b"BM": "BMP", b"RIFF": "WebP"}
_SUBFILE_TYPE, _PREVIEW_OR_MASK = 254, 0b101
_OTHER_BYTE = {";16B": ";16L", ";16L": ";16B", ";16N": ";16B" if np.little_endian else ";16L"}
# Kinds of TIFF that Pillow lacks, by byte order, colours, sample format, fill order, bits and extra samples. It has no
# mode for 16 bits of grey with 16 of alpha, so the pair is read as one number of 32 bits, and split afterwards.
_MORE_TIFFS: dict[Any, tuple[str, str]] = {
    (II, 1, (3,), 1, (64,), ()): ("F", "F;64F"),
    (MM, 1, (3,), 1, (64,), ()): ("F", "F;64BF"),
    **{(order, 1, (1,), 1, (16, 16), (alpha,)): ("I", "I;32N") for order in (II, MM) for alpha in (1, 2)},
}
_EXTRA_SAMPLES, _PREMULTIPLIED = 338, (1,)
_NATIVE = {"F;32BF": "F;32NF", "F;64BF": "F;64NF", "I;16BS": "I;16NS", "I;32BS": "I;32NS"}

_quiet = threading.Lock()  # the warning filters and standard error belong to the whole process
logging.getLogger("PIL").addHandler(logging.NullHandler())


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    """Open a file for decoding. Any exception in the block becomes an `InputError` that names the file."""
    try:
        with _regular_file(path) as file, _quiet, _more_tiffs(), warnings.catch_warnings(action="ignore"):
            try:
                yield file
            except InputError:
                raise
            except Pillow.DecompressionBombError:
                raise too_large("too many pixels") from None
            except Exception:  # on damaged data, the decoders raise nearly every kind
                raise InputError(_fault(file)) from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_header(file: BinaryIO, frame: int | None = None) -> ImageFile.ImageFile:
    """The image, not yet decoded, if it is within the limits. Its content tells its format.

    It must be the only page, unless `frame` is one that `page_frames` gave.
    """
    picture = Pillow.open(file, formats=FORMATS)
    if frame:
        picture.seek(frame)
    check_size(*picture.size)
    if frame is None and _has_more_pages(picture):
        raise InputError("the file has several pages, and a field is one image; save each page as a file of its own")
    if picture.width * picture.height > LARGE:
        picture.draft("L", None)
    return picture


def page_frames(file: BinaryIO) -> list[int]:
    """Return the indices of the frames that are pages, up to one past the limit. A truncated frame counts as one."""
    picture = Pillow.open(file, formats=FORMATS)
    if not isinstance(picture, TiffImageFile):
        return [0]
    frames: list[int] = []
    for frame in range(2 * limits.PAGES + 1):
        try:
            picture.seek(frame)
        except Exception as error:
            return (frames or [0]) if isinstance(error, EOFError) else [*frames, frame]
        if not picture.tag_v2.get(_SUBFILE_TYPE, 0) & _PREVIEW_OR_MASK:
            frames.append(frame)
    return list(range(limits.PAGES + 1))


def decode(picture: ImageFile.ImageFile, file: BinaryIO) -> Pillow.Image | NDArray[Any]:
    """Return the loaded image, or a pixel array for the formats that Pillow would decode wrongly."""
    layout = _raw_mode(picture.tile[0].args) if picture.tile else ""
    by_libtiff = getattr(picture, "use_load_libtiff", False)
    if by_libtiff and layout in _NATIVE:  # libtiff has put the bytes in this machine's order, and Pillow would again
        _read_as(picture, _NATIVE[layout])
    _load(picture)
    if isinstance(picture, TiffImageFile) and picture.mode == "I" and _EXTRA_SAMPLES in picture.tag_v2:
        return _grey_and_alpha(picture, "=" if by_libtiff else "<" if picture.tag_v2.prefix == II else ">")
    if isinstance(picture, TiffImageFile) and picture.mode == "I" and picture.tag_v2.get(SAMPLEFORMAT, (1,)) == (1,):
        return np.asarray(picture).view(np.uint32)
    if picture.mode in ("RGB", "RGBA") and layout[-4:] in _OTHER_BYTE:
        high = np.asarray(picture)
        if high[..., :3].max() < 64:  # data of 14 bits or fewer, of which Pillow has dropped the low 8
            return high.astype(np.uint16) << 8 | _low_bytes(file, picture.tell(), layout)
    return picture


def file_content(path: Path) -> bytes:
    """Return the bytes that `opened` would read. Errors do not name the file."""
    with _regular_file(path) as file:
        try:
            return file.read()
        except OSError as error:
            raise InputError(error.strerror) from None


def _regular_file(path: Path) -> BinaryIO:
    if is_transferred(path):
        return io.BytesIO(transferred(path))
    try:
        about = path.stat()
        if not stat.S_ISREG(about.st_mode):
            raise InputError(f"a {'folder' if stat.S_ISDIR(about.st_mode) else 'pipe or a device'}, not an image file")
        if not about.st_size:
            raise InputError("the file is empty")
        if about.st_size > limits.IMAGE_BYTES:
            raise InputError(f"{about.st_size >> 20:,} MB; the limit for an image is {limits.IMAGE_BYTES >> 20} MB")
        return path.open("rb")
    except FileNotFoundError:
        raise InputError("no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(getattr(error, "strerror", None) or "no file can have this name") from None


def _fault(file: BinaryIO) -> str:
    file.seek(0)
    start = file.read(4)
    if kind := next((name for signature, name in _SIGNATURES.items() if start.startswith(signature)), None):
        return f"the {kind} image is damaged, cut short, or of a kind that cannot be read"
    return "not a PNG, JPEG, TIFF, BMP or WebP image"


def _has_more_pages(picture: ImageFile.ImageFile) -> bool:
    """Return whether a file has several pages, ignoring thumbnails. A TIFF is left positioned at its page."""
    if picture.format == "MPO" or not getattr(picture, "is_animated", False):
        return False
    if not isinstance(picture, TiffImageFile):
        return True
    pages = []
    for place, _ in enumerate(ImageSequence.Iterator(picture)):
        if not picture.tag_v2.get(_SUBFILE_TYPE, 0) & _PREVIEW_OR_MASK:
            pages.append(place)
        if len(pages) > 1 or place >= limits.IMAGE_PREVIEWS:
            return True
    picture.seek(pages[0])
    check_size(*picture.size)
    return False


def _load(picture: ImageFile.ImageFile) -> None:
    """Decode the pixels, and raise if libtiff reports broken rows: it only prints them and goes on."""
    if not getattr(picture, "use_load_libtiff", False):
        picture.load()
        return
    with tempfile.TemporaryFile() as complaints:
        usual = os.dup(2)
        try:
            os.dup2(complaints.fileno(), 2)
            picture.load()
        finally:
            os.dup2(usual, 2)
            os.close(usual)
        complaints.seek(0)
        if b"Decode" in complaints.read(1 << 16):
            raise OSError("some rows could not be decoded")


def _raw_mode(arguments: Any) -> str:
    """Return Pillow's raw mode, such as `RGB;16B`, from a tile's decoder arguments."""
    return str(arguments[0] if isinstance(arguments, tuple) else arguments)


def _read_as(picture: ImageFile.ImageFile, layout: str) -> None:
    picture.tile = [
        tile._replace(args=(layout, *tile.args[1:]) if isinstance(tile.args, tuple) else layout)
        for tile in picture.tile
    ]


@contextmanager
def _more_tiffs() -> Iterator[None]:
    """Register extra TIFF modes with Pillow, temporarily, since the calling program may use Pillow too."""
    added = {key: modes for key, modes in _MORE_TIFFS.items() if key not in OPEN_INFO}
    OPEN_INFO.update(added)
    try:
        yield
    finally:
        for key in added:
            del OPEN_INFO[key]


def _grey_and_alpha(picture: TiffImageFile, order: str) -> NDArray[np.uint16]:
    if picture.tag_v2.get(PLANAR_CONFIGURATION, 1) != 1:
        raise InputError("16-bit grey with its alpha in a plane of its own cannot be read; save it as PNG")
    pairs = np.asarray(picture)[..., None].view(f"{order}u2").astype(np.uint16)
    if picture.tag_v2[_EXTRA_SAMPLES] == _PREMULTIPLIED:
        pairs[..., 0] = np.minimum(pairs[..., 0] * np.uint32(0xFFFF) // np.maximum(pairs[..., 1], 1), 0xFFFF)
    return pairs


def _low_bytes(file: BinaryIO, frame: int, layout: str) -> NDArray[np.uint8]:
    """Return the low byte of each 16-bit channel. Pillow keeps the high byte, so decode with the byte order swapped."""
    picture, is_grey = read_header(file, frame), layout.startswith("LA")
    other = "RGBA" if is_grey else layout[:-4] + _OTHER_BYTE[layout[-4:]]
    _read_as(picture, other)
    _load(picture)
    return np.asarray(picture)[..., [1, 1, 1, 3]] if is_grey else np.asarray(picture)
