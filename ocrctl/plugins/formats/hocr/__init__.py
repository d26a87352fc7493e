"""hOCR, as HTML or XHTML."""

from ocrctl import Document, DocumentFormat
from ocrctl.plugins.formats.hocr.reader import transcribe
from ocrctl.plugins.formats.hocr.writer import write
from ocrctl.toolkit.markup import DocumentReader, EncodingOptions, Source, parse_html


class Options(EncodingOptions):
    pass


def build(options: Options) -> DocumentFormat:
    return DocumentReader(_read, options)


def _read(source: Source) -> Document:
    tree = parse_html(source)
    return transcribe(tree).writable(source, lambda edits: source.encode(write(tree, edits)))
