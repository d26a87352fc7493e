"""ALTO, versions 1 to 4, in any namespace or none."""

from ocrctl import Document, DocumentFormat
from ocrctl.plugins.formats.alto.reader import transcribe
from ocrctl.plugins.formats.alto.writer import write
from ocrctl.toolkit.markup import DocumentReader, EncodingOptions, Source, parse_xml


class Options(EncodingOptions):
    pass


def build(options: Options) -> DocumentFormat:
    return DocumentReader(_read, options)


def _read(source: Source) -> Document:
    tree = parse_xml(source, "alto", "ALTO")
    return transcribe(tree).writable(source, lambda edits: source.encode(write(tree, edits)))
