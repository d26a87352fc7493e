"""PAGE XML, of any year's schema."""

from ocrctl import Document, DocumentFormat
from ocrctl.plugins.formats.page.reader import transcribe
from ocrctl.plugins.formats.page.writer import write
from ocrctl.toolkit.markup import DocumentReader, EncodingOptions, Source, parse_xml


class Options(EncodingOptions):
    pass


def build(options: Options) -> DocumentFormat:
    return DocumentReader(_read, options)


def _read(source: Source) -> Document:
    tree = parse_xml(source, "PcGts", "PAGE XML")
    return transcribe(tree).writable(source, lambda edits: source.encode(write(tree, edits)))
