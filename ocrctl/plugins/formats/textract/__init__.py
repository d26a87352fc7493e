"""Amazon Textract's responses: text, layout, forms, queries, expenses, identity documents and lending."""

from collections.abc import Sequence

from ocrctl import Document, DocumentFormat, InputError
from ocrctl.plugins.formats.textract.blocks import KIND, Graph
from ocrctl.plugins.formats.textract.fields import documents_in, typed_fields
from ocrctl.toolkit.markup import DocumentReader, EncodingOptions, Source
from ocrctl.toolkit.markup._responses import Json, document_of, error_in, failure, one_line, read_responses

_CONTENT = ("blocks", "expenseDocuments", "identityDocuments", "blockType", "extractions", "lendingFields")
_FETCH = "Fetch every part with NextToken, and save them all in one file."


class Options(EncodingOptions):
    pass


def build(options: Options) -> DocumentFormat:
    return DocumentReader(_read, options)


def _read(source: Source) -> Document:
    responses = read_responses(source, KIND, *_CONTENT, "jobStatus")
    for response in responses:
        _check_status(source, response)
    parts = [part for response in responses for part in documents_in(response)]
    # The blocks of a long document come in several responses, and refer to each other across them.
    graph = Graph([block for part in parts for block in ([part] if part.has("blockType") else part.children("blocks"))])
    _check_complete(source, responses, graph)
    pairs = [*graph.pairs(), *(pair for part in parts for pair in typed_fields(part))]
    return document_of(responses, graph.transcript(), pairs)


def _check_status(source: Source, response: Json) -> None:
    """Refuse a job that failed or is unfinished, and pass on the warnings of one that partly failed."""
    status, message = response.text("jobStatus").strip().upper(), response.text("statusMessage")
    if error := error_in(response):
        raise failure(error)
    if status not in ("", "SUCCEEDED", "PARTIAL_SUCCESS"):
        raise failure(message or f"the job's status is {status}")
    if not response.has(*_CONTENT, "results"):
        raise failure(message or "the response has a job's status or summary, but no blocks or documents")
    for warning in response.children("warnings"):
        pages = [str(page) for page in warning.numbers("pages")]
        where = f"page{'s' * (len(pages) > 1)} {', '.join(pages)}" if pages else "part of the document"
        source.warn(
            f"the service failed on {one_line(where)}: {one_line(warning.text('errorCode')) or 'no cause given'}."
        )
    if status == "PARTIAL_SUCCESS" and not response.children("warnings"):
        source.warn(f"the service failed on part of the document: {one_line(message) or status}.")


def _check_complete(source: Source, responses: Sequence[Json], graph: Graph) -> None:
    """Reject a truncated response. `NextToken` alone only warns, as programs that merge the parts may leave it in."""
    stated = max(response.child("documentMetadata").whole("pages") or 0 for response in responses)
    present = max(graph.count_pages(), len({page for response in responses for page in _typed_pages(response)}))
    broken = graph.incomplete_kinds()
    has_more = bool(responses[-1].text("nextToken"))
    if broken & {"KEY_VALUE_SET", "QUERY"} or (has_more and (broken or not stated or present < stated)):
        cause = "it ends with a NextToken" if has_more else "the blocks of some form fields are missing"
        raise InputError(f"the response is cut short: {cause}. {_FETCH}")
    if has_more or broken - {"LINE"}:  # a line has its own text, so its words may be left out
        cause = "it ends with a NextToken" if has_more else "it refers to blocks that it lacks"
        source.warn(f"the response may be cut short: {cause}. {_FETCH}")
    elif present < stated and not any(response.children("warnings") for response in responses):
        source.warn(f"the response may be cut short: it holds {present} of the document's {stated} pages.")


def _typed_pages(response: Json) -> list[int]:
    """The pages that have a lending result, an expense field or an identity document."""
    expenses = [field for each in response.children("expenseDocuments") for field in each.children("summaryFields")]
    return [
        *(result.whole("page") or 1 for result in response.children("results")),
        *(field.whole("pageNumber") or 1 for field in expenses),
        *range(1, len(response.children("identityDocuments")) + 1),
    ]
