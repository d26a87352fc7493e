"""Draw contact sheets: labelled tiles that show a model, and captioned images."""

import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from ocrctl.toolkit.vision._ink import Ink

Font = ImageFont.FreeTypeFont | ImageFont.ImageFont

FONTS = ("DejaVuSans.ttf", "Arial.ttf", "arial.ttf")  # Pillow's own font has ASCII alone
PAD, LINE = 10, 22


class Tile(NamedTuple):
    label: str
    remark: str
    ink: Ink


def contact_sheet(title: str, tiles: Sequence[Tile], width: int = 1400) -> NDArray[np.uint8]:
    """Return a grey contact sheet of tiles, which must all have one size."""
    height, across = tiles[0].ink.shape[0] + LINE + PAD, tiles[0].ink.shape[1] + 2 * PAD
    columns = max(width // across, 1)
    page = Image.new("L", (columns * across, -(-len(tiles) // columns) * height + 2 * LINE), 255)
    draw, large, small = ImageDraw.Draw(page), _font(18), _font(12)
    draw.text((PAD, PAD), title, 0, _font(14))
    for number, tile in enumerate(tiles):
        left, top = number % columns * across + PAD, number // columns * height + 2 * LINE
        label, font = (tile.label, large) if _has(large, tile.label) else (_spelt(tile.label), small)
        draw.text((left, top + LINE - 6), label, 0, font, "ls")
        draw.text((left + draw.textlength(label, font) + PAD, top + LINE - 6), tile.remark, 70, small, "ls")
        page.paste(Image.fromarray(np.round(255 - 255 * tile.ink.clip(0, 1)).astype(np.uint8)), (left, top + LINE))
    return np.array(page)


def captioned(panels: Sequence[tuple[str, NDArray[np.uint8]]], width: int = 1600) -> NDArray[np.uint8]:
    """Return an RGB sheet of captioned grey or colour images. Lines are stacked, and pages go three to a row."""
    columns = 3 if panels[0][1].shape[1] < 1.2 * panels[0][1].shape[0] else 1
    pictures, font = [Image.fromarray(picture) for _, picture in panels], _font(14)
    for picture in pictures:
        picture.thumbnail((width // min(columns, 2), width))
    across = max(*(picture.width for picture in pictures), *(int(font.getlength(name)) for name, _ in panels)) + PAD
    rows = [pictures[first : first + columns] for first in range(0, len(pictures), columns)]
    tops = np.cumsum([PAD, *(max(picture.height for picture in row) + LINE + PAD for row in rows)]).tolist()
    page = Image.new("RGB", (len(rows[0]) * across + PAD, tops[-1]), (232, 232, 232))
    for number, ((name, _), picture) in enumerate(zip(panels, pictures, strict=True)):
        left, top = number % columns * across + PAD, tops[number // columns]
        ImageDraw.Draw(page).text((left, top), name, "black", font)
        page.paste(picture, (left, top + LINE))
    return np.array(page)


def _font(size: int) -> Font:
    for name in FONTS:
        with suppress(OSError):
            return ImageFont.truetype(name, size)
    return ImageFont.load_default(size)


def _has(font: Font, char: str) -> bool:
    """Return whether the font has the character, by comparing it with the missing-glyph box."""
    return list(font.getmask(char)) != list(font.getmask("\U0010fffd"))


def _spelt(char: str) -> str:
    """Return an ASCII name for a character, such as `N tilde` or `U+20AC`."""
    letter, *accents = list(unicodedata.normalize("NFD", char))
    if not letter.isascii():
        return f"U+{ord(char):04X}"
    return " ".join([letter, *(unicodedata.name(accent).removeprefix("COMBINING ").lower() for accent in accents)])
