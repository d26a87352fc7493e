"""Fields for the tests, in the made-up hand."""

import cv2
import numpy as np

from ocrctl.toolkit.vision._pen import write

CELL = 44


def tight(image):
    left, top, width, height = cv2.boundingRect((image < 200).astype(np.uint8))
    return image[top : top + height, left : left + width]


def paper(width, height=64):
    return np.full((height, width), 255, np.uint8)


def paste(image, part, left, top=0):
    region = image[top : top + len(part), left : left + part.shape[1]]
    np.minimum(region, part[: len(region), : region.shape[1]], out=region)
    return image


def column(char, seed=0):
    """A glyph at its place in the line, with no margin at its sides."""
    image = write(char, seed)
    inked = np.flatnonzero(image.min(axis=0) < 200)
    return image[:, inked[0] : inked[-1] + 1]


def touching(text, seed=0):
    """Each letter pushed against the one before until their strokes meet."""
    image, end = paper(40 * len(text) + 20), 10
    for place, char in enumerate(text):
        glyph, left = column(char, seed), end
        while place and not ((image[:, left : left + glyph.shape[1]] < 128) & (glyph < 128)).any():
            left -= 1
        paste(image, glyph, left)
        end = left + glyph.shape[1]
    return image[:, : end + 10]


def comb(text, style, thickness=1):
    """A character a cell, in a `grid`, separate `boxes`, over `ticks`, between bare `walls`, or with `nothing`."""
    margin = 0 if style == "nothing" else 6
    image = paper(CELL * len(text) + 2 * margin)
    for place, char in enumerate(text):
        left = margin + place * CELL
        if char != " ":
            glyph = column(char)
            paste(image, glyph, left + (CELL - glyph.shape[1]) // 2)
        if style == "grid":
            cv2.rectangle(image, (left, 5), (left + CELL, 58), 40, thickness)
        elif style == "boxes":
            cv2.rectangle(image, (left + 3, 5), (left + CELL - 3, 58), 40, thickness)
        elif style == "ticks":
            corners = [(left, 44), (left, 56), (left + CELL, 56), (left + CELL, 44)]
            cv2.polylines(image, [np.array(corners)], False, 40, thickness)
        elif style == "walls":
            image[:, left : left + thickness] = image[:, left + CELL : left + CELL + thickness] = 40
    return image


def turned(image, degrees):
    image = np.pad(image, 8, constant_values=255)
    matrix = cv2.getRotationMatrix2D((image.shape[1] / 2, len(image) / 2), degrees, 1)
    return cv2.warpAffine(image, matrix, image.shape[::-1], borderValue=255)
