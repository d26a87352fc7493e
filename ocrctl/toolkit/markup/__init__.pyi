from ._parsing import parse_html, parse_xml
from ._scores import Choices, parse_score
from ._source import DocumentReader, EncodingOptions, Source
from ._transcript import Edit, Token, Transcript
from ._tree import Item, Node, Text

__all__ = [
    "Choices",
    "DocumentReader",
    "Edit",
    "EncodingOptions",
    "Item",
    "Node",
    "Source",
    "Text",
    "Token",
    "Transcript",
    "parse_html",
    "parse_score",
    "parse_xml",
]
