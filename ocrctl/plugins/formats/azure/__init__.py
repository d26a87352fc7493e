"""Azure's responses: Document Intelligence (Form Recognizer) 2 to 4, and the Read and OCR calls of AI Vision."""

from ocrctl import Document, DocumentFormat
from ocrctl.markup.responses import Json, failure, named_fields, read_responses
from ocrctl.markup.source import EncodingOptions, Reader, Source
from ocrctl.markup.transcript import Transcript
from ocrctl.plugins.formats.azure.fields import pairs
from ocrctl.plugins.formats.azure.text import add_result

_KEYS = (
    *("analyzeResult", "modelId", "readResults", "readResult", "recognitionResults", "recognitionResult"),
    *("documentResults", "keyValuePairs", "regions", "lines", "createdDateTime", "error"),
)


class Options(EncodingOptions):
    pass


def build(options: Options) -> DocumentFormat:
    return Reader(_read, options)


def _read(source: Source) -> Document:
    results = [_result(response) for response in read_responses(source, "a response of Azure's OCR", *_KEYS)]
    fields = [pair for result in results for pair in pairs(result)]
    transcript: Transcript[None] = Transcript()
    for result in results:
        add_result(transcript, result)
    return transcript.document(named_fields(fields))


def _result(response: Json) -> Json:
    """The REST interface wraps what the client libraries give bare."""
    result, status = response.child("analyzeResult") or response, response.text("status")
    if status.lower() in ("failed", "running", "notstarted", "canceled") or response.child("error"):
        errors = [response.child("error"), *result.children("errors")]
        raise failure(" ".join(error.text("message") for error in errors).strip() or f"its status is {status}")
    return result
