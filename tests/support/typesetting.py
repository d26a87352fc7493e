"""Rendered print for the tests."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont

SERIF, MONO = "DejaVuSerif.ttf", "DejaVuSansMono.ttf"


def printed(text, font=SERIF, size=30, turn=0.0, tracking=0.0, margin=20):
    """Dark on white. A `tracking` under 0 makes letters touch."""
    face, lines = ImageFont.truetype(font, size), text.split("\n")
    width = max(face.getlength(line) + tracking * len(line) for line in lines)
    page = Image.new("L", (round(width) + 2 * margin, round(1.35 * size * len(lines)) + 2 * margin), 255)
    draw = ImageDraw.Draw(page)
    for row, line in enumerate(lines):
        left = margin
        for char in line:
            draw.text((left, margin + 1.35 * size * row), char, 0, face)
            left += face.getlength(char) + tracking
    return np.array(page.rotate(turn, Image.Resampling.BICUBIC, expand=True, fillcolor=255))


def scanned(image, seed=0):
    """With grain, under a light that fades to the right."""
    light = np.linspace(235, 120, image.shape[1])
    grain = np.random.default_rng(seed).normal(0, 4, image.shape)
    return (light * (0.25 + 0.75 * image / 255) + grain).clip(0, 255).astype(np.uint8)
