"""The first release's place for the simulated pen."""

from ocrctl.toolkit.vision import Pen
from ocrctl.toolkit.vision._pen import ACCENTS, CEDILLA, HEIGHT, SHAPES, SIZE, TOP, write

__all__ = ["ACCENTS", "CEDILLA", "HEIGHT", "SHAPES", "SIZE", "TOP", "Pen", "write"]
