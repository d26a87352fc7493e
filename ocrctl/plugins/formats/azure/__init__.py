"""Azure's responses: Document Intelligence (Form Recognizer) 2 to 4, and the Read and OCR calls of AI Vision."""

from ocrctl import Document, DocumentFormat
from ocrctl.plugins.formats.azure.fields import pairs
from ocrctl.plugins.formats.azure.text import add_result
from ocrctl.toolkit.markup import DocumentReader, EncodingOptions, Source, Transcript
from ocrctl.toolkit.markup._responses import Json, describe, document_of, error_in, failure, one_line, read_responses

_RESULTS = (
    *("readResults", "readResult", "recognitionResults", "recognitionResult"),
    *("documentResults", "keyValuePairs", "regions", "lines"),
)
_KEYS = ("analyzeResult", "modelId", *_RESULTS, "formType", "createdDateTime")
_CONTENT = (*_RESULTS, "pageResults", "pages", "paragraphs", "content", "documents", "fields")
_NO_RESULT = ("failed", "running", "notstarted", "canceled", "cancelled", "skipped")


class Options(EncodingOptions):
    pass


def build(options: Options) -> DocumentFormat:
    return DocumentReader(_read, options)


def _read(source: Source) -> Document:
    results = [_result(source, response) for response in read_responses(source, "a response of Azure's OCR", *_KEYS)]
    transcript: Transcript[None] = Transcript()
    for result in results:
        add_result(transcript, result)
    return document_of(results, transcript, [pair for result in results for pair in pairs(result)])


def _result(source: Source, response: Json) -> Json:
    """Unwrap a REST response to the result that client libraries return. Raise on failure, and log any warnings."""
    result, status = response.child("analyzeResult") or response, response.text("status")
    errors = [describe(error) for error in result.children("errors")]
    if status.lower() in _NO_RESULT or error_in(response):
        raise failure(" ".join([error_in(response), *errors]).strip() or f"its status is {status}")
    if not result.has(*_CONTENT):
        raise failure(" ".join(errors).strip() or "the response has no pages, text or fields")
    for error in errors or ([f"its status is {status}"] if status.lower().startswith("partial") else []):
        source.warn(f"the service failed on part of the document: {one_line(error) or 'no cause given'}.")
    for warning in result.children("warnings"):
        target = f" ({one_line(warning.text('target'))})" if warning.text("target") else ""
        source.warn(f"the service warns: {one_line(describe(warning))}{target}.")
    return result
