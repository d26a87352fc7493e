"""Synthetic lines and pages, set in DejaVu Sans."""

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

FONT = ImageFont.truetype("DejaVuSans.ttf", 30)
BASE, BODY = 44, -FONT.getbbox("x", anchor="ls")[1]
TEXTS = ["the quiet harbour opens early", "many people go there by night", "home", "a pale moon hung over the quay"]


def line(text, slant=0.0):
    """Its baseline is at row BASE. `slant` is in degrees to the right."""
    page = Image.new("L", (int(FONT.getlength(text)) + 60, 64), 255)
    ImageDraw.Draw(page).text((30, BASE), text, 0, FONT, "ls")
    shear = np.tan(np.radians(slant))
    return cv2.warpAffine(np.array(page), np.array([[1, -shear, shear * BASE], [0, 1, 0]]), page.size, borderValue=255)


def page(texts=TEXTS, pitch=44, ruled=False):
    sheet = np.full((pitch * len(texts) + 140, 640), 255, np.uint8)
    for number, text in enumerate(texts):
        own = line(text)
        spot = sheet[50 + number * pitch :, 40:][:64, : own.shape[1]]
        np.minimum(spot, own, out=spot)
    if ruled:
        sheet[(51 + BASE) % pitch :: pitch] = sheet[:, 45] = 90
    return sheet


def turned(image, degrees):
    """Downhill by so much."""
    image = np.pad(image, 70, constant_values=255)
    matrix = cv2.getRotationMatrix2D((image.shape[1] / 2, image.shape[0] / 2), -degrees, 1)
    return cv2.warpAffine(image, matrix, image.shape[::-1], borderValue=255)


def photographed(image):
    """Under uneven light, with grain."""
    lit = image * np.linspace(0.5, 0.95, image.shape[1])
    return (lit + np.random.default_rng(0).normal(0, 3, image.shape)).clip(0, 255).astype(np.uint8)
