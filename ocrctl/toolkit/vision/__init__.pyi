from ._glyph_reading import read_field
from ._glyphs import GlyphRecognizer
from ._ink import Ink, to_ink
from ._linewise import map_lines, to_grey
from ._page_lines import Line, find_lines, page_ink, split_lines
from ._pen import Pen

__all__ = [
    "GlyphRecognizer",
    "Ink",
    "Line",
    "Pen",
    "find_lines",
    "map_lines",
    "page_ink",
    "read_field",
    "split_lines",
    "to_grey",
    "to_ink",
]
