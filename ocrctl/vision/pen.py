"""The first release's place for the simulated pen."""

from ocrctl.toolkit.vision.pen import ACCENTS, CEDILLA, HEIGHT, SHAPES, SIZE, TOP, Pen, write

__all__ = ["ACCENTS", "CEDILLA", "HEIGHT", "SHAPES", "SIZE", "TOP", "Pen", "write"]
