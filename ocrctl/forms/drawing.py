"""Draw previews: the boxes on a blank form, and a field on its scan."""

import io
from collections.abc import Sequence

import cv2
import numpy as np
from PIL import Image as Pillow
from PIL import ImageDraw, ImageFont

from ocrctl.core.contracts.protocols import Image
from ocrctl.core.contracts.records import Corners
from ocrctl.forms.pages import Picture
from ocrctl.forms.template import BlankPage

FREE, COMB, TICK = (0, 90, 200), (0, 125, 60), (200, 60, 0)
ACROSS, GUTTER = 3, 24  # pages in a row, and the pixels between them
AROUND = 0.35  # of a box's shorter side: how much of the scan is shown around it


def draw_boxes(pages: Sequence[BlankPage]) -> bytes:
    """One PNG of all the pages, with each field's box and name."""
    height, width = (max(page.image.shape[axis] for page in pages) + GUTTER for axis in (0, 1))
    size = min(len(pages), ACROSS) * width - GUTTER, -(-len(pages) // ACROSS) * height - GUTTER
    whole = Pillow.new("RGB", size, "grey")
    for place, page in enumerate(pages):
        whole.paste(_drawn(page), (place % ACROSS * width, place // ACROSS * height))
    whole.save(content := io.BytesIO(), "png")
    return content.getvalue()


def _drawn(page: BlankPage) -> Pillow.Image:
    picture = Pillow.fromarray(page.image).convert("RGB")
    pen, font = ImageDraw.Draw(picture, "RGBA"), ImageFont.load_default(22)
    for name, box in page.boxes.items():
        colour = TICK if box.is_tick else COMB if box.comb else FREE
        pen.rectangle(box[:4], (*colour, 40), colour, 3)
        for wall in np.linspace(box.left, box.right, (box.comb or 1) + 1)[1:-1].tolist():
            pen.line((wall, box.top, wall, box.bottom), colour, 3)
        corner = box.left + 4, box.bottom + 4 if box.is_tick else box.top + 4
        left, top, right, bottom = pen.textbbox(corner, name, font)
        pen.rectangle((left - 4, top - 4, right + 4, bottom + 4), colour)
        pen.text(corner, name, "white", font)
    return picture


def excerpt(picture: Picture, corners: Corners) -> Image:
    """Crop a box from a scan, with perspective correction and a small margin."""
    theirs = np.array(corners, np.float32) * picture.unit - 0.5
    width, height = (min(float(np.linalg.norm(theirs[n] - theirs[0])), max(picture.image.shape)) for n in (1, 3))
    margin = AROUND * min(width, height)
    ours = np.array([(0, 0), (width, 0), (width, height), (0, height)], np.float32) + np.float32(margin - 0.5)
    size = round(width + 2 * margin) + 1, round(height + 2 * margin) + 1
    homography = cv2.getPerspectiveTransform(theirs, ours)
    return np.asarray(cv2.warpPerspective(picture.image, homography, size, borderValue=(255,)), np.uint8)
