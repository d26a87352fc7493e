"""Convert pixels of any bit depth and colour mode to 8-bit greyscale."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image as Pillow

from ocrctl.core.base import limits
from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.protocols import Image

DEPTHS = (8, 10, 12, 14, 16, 24, 31, 32)  # the bits that scanners and editors fill
TRANSPARENT_SHARE = 0.25  # an image that is transparent over this share has no paper of its own
_DEEP_MODES = ("I", "F")  # the first letters of those that Pillow would clip to 8 bits, not scale


def check_size(width: int, height: int) -> None:
    if not width or not height:
        raise InputError("the image has no pixels")
    if width * height > limits.IMAGE_PIXELS or max(width, height) > limits.IMAGE_SIDE:
        raise too_large(f"{width:,} × {height:,} pixels")


def too_large(size: str) -> InputError:
    return InputError(f"{size}; the limit is {limits.IMAGE_PIXELS:,} pixels in all and {limits.IMAGE_SIDE:,} a side")


def array_to_grey(pixels: NDArray[Any]) -> Image:
    """Convert an array of shape (height, width) or (height, width, channels): grey or RGB, with optional alpha."""
    if pixels.dtype.kind not in "buif" or not (pixels.ndim == 2 or (pixels.ndim == 3 and 1 <= pixels.shape[2] <= 4)):
        raise InputError(
            f"an image must be numbers, as height × width with up to 4 channels, not {pixels.dtype} {pixels.shape}"
        )
    check_size(pixels.shape[1], pixels.shape[0])
    pixels = np.atleast_3d(pixels)
    if pixels.shape[2] % 2:
        levels = to_bytes(pixels)
    else:
        levels = np.dstack([to_bytes(pixels[..., :-1]), to_bytes(pixels[..., -1])])
    return np.ascontiguousarray(levels[..., 0]) if levels.shape[2] == 1 else picture_to_grey(Pillow.fromarray(levels))


def picture_to_grey(picture: Pillow.Image) -> Image:
    """Convert a Pillow image of any mode, compositing transparency onto white."""
    if picture.mode.startswith(_DEEP_MODES):
        levels = np.asarray(picture)
        if isinstance(clear := picture.info.get("transparency"), int):
            return _on_white(to_bytes(np.where(levels == clear, 0, levels)), to_bytes(levels != clear))
        return to_bytes(levels)
    if picture.mode == "LAB":
        return np.asarray(picture.getchannel("L"))
    if not picture.has_transparency_data:
        return np.asarray(picture if picture.mode == "L" else picture.convert("L"))
    if picture.mode not in ("LA", "RGBA"):
        picture = picture.convert("LA" if picture.mode == "La" else "RGBA")
    return _on_white(np.asarray(picture.convert("L")), np.asarray(picture.getchannel("A")))


def to_bytes(levels: NDArray[Any]) -> Image:
    """Scale to 0-255 by the bit depth that the data uses, which may be less than its dtype's. Fractions have white at
    1.
    """
    if levels.dtype == np.uint8:
        return levels
    scaled = levels.astype(np.float32)
    known = np.isfinite(scaled)
    low, high = float(scaled.min(initial=0, where=known)), float(scaled.max(initial=0, where=known))
    if low < -0.1 * high:  # signed, and not just a filter's overshoot
        scaled *= 0.5
        scaled -= low / 2
        white = (high - low) / 2
    elif levels.dtype.kind in "bf" and high < 2:
        white = 1.0
    else:
        slack = 1.25 if levels.dtype.kind == "f" else 1 + 1e-6  # for that overshoot, or for float32's rounding
        white = next((2.0**bits - 1 for bits in DEPTHS if high <= (2**bits - 1) * slack), high)
    scaled[~known] = white
    scaled /= white
    scaled *= 255
    return np.rint(scaled.clip(0, 255, out=scaled), out=scaled).astype(np.uint8)


def _on_white(grey: Image, alpha: Image) -> Image:
    """Composite onto white. Light ink on a transparent background would vanish, so it is inverted first."""
    if alpha.min() == 255:
        return grey
    solid = grey[alpha > alpha.max() // 2]
    if solid.size < (1 - TRANSPARENT_SHARE) * grey.size and np.count_nonzero(solid < 128) <= solid.size // 500:
        grey = 255 - grey
    paper = Pillow.new("L", (grey.shape[1], grey.shape[0]), 255)
    paper.paste(Pillow.fromarray(grey), mask=Pillow.fromarray(alpha))
    return np.asarray(paper)
