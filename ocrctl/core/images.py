"""Opening an image as grey levels."""

from pathlib import Path

import numpy as np

from ocrctl.core.contracts import Image
from ocrctl.core.errors import InputError


def load_image(path: Path) -> Image:
    """The image upright, on white where it is transparent."""
    from PIL import Image as Pillow
    from PIL import ImageOps

    try:
        with Pillow.open(path) as file:
            picture = ImageOps.exif_transpose(file).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Pillow.DecompressionBombError) as error:
        raise InputError(f"{path.name}: {getattr(error, 'strerror', None) or 'not a readable image'}") from None
    return np.asarray(Pillow.alpha_composite(Pillow.new("RGBA", picture.size, "white"), picture).convert("L"))
