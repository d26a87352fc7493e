"""Google Cloud Vision's responses to `TEXT_DETECTION` and `DOCUMENT_TEXT_DETECTION`."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ocrctl import Document, DocumentFormat
from ocrctl.toolkit.markup import DocumentReader, EncodingOptions, Source, Token, Transcript, parse_score
from ocrctl.toolkit.markup._responses import Json, document_of, error_in, failure, one_line, read_responses

_KEYS = ("fullTextAnnotation", "textAnnotations", "responses")
_BREAKS = {"1": "SPACE", "2": "SURE_SPACE", "3": "EOL_SURE_SPACE", "4": "HYPHEN", "5": "LINE_BREAK"}
_LINE_ENDS = ("EOL_SURE_SPACE", "HYPHEN", "LINE_BREAK")


class Options(EncodingOptions):
    pass


def build(options: Options) -> DocumentFormat:
    return DocumentReader(_read, options)


def _read(source: Source) -> Document:
    transcript: Transcript[None] = Transcript()
    responses = read_responses(source, "a response of Google Vision", *_KEYS)
    for response in responses:
        _add_response(source, transcript, response)
    _check_pages(source, responses)
    return document_of(responses, transcript)


def _check_pages(source: Source, responses: Sequence[Json]) -> None:
    """Warn if pages are missing. The service reads five pages of a file at a time, and reports the total."""
    files: dict[tuple[str, int], int] = defaultdict(int)
    for file in (each for response in responses for each in (response, *response.children("responses"))):
        address = file.child("inputConfig").child("gcsSource").text("uri")
        files[address, file.whole("totalPages") or 0] += len(file.children("responses"))
    for (_, stated), present in files.items():
        if present < stated:
            source.warn(f"the response is cut short: it holds {present} of the document's {stated} pages.")


def _add_response(source: Source, transcript: Transcript[None], response: Json) -> None:
    """Add the response for an image, or the nested responses for a batch or a file."""
    annotation = response.child("fullTextAnnotation")
    pages = [page for page in annotation.children("pages") if _has_symbols(page)]
    plain = annotation.text("text") or "".join(
        each.text("description") for each in response.children("textAnnotations")[:1]
    )
    number = response.child("context").whole("pageNumber")
    if error := error_in(response):
        error = f"page {number}: {error}" if number else error
        if not pages and not plain:
            raise failure(error)
        source.warn(f"the service failed on part of the document: {one_line(error)}.")
    for page in pages:
        transcript.new_page(number)
        for paragraph in (each for block in page.children("blocks") for each in block.children("paragraphs")):
            transcript.new_block()
            for line in _lines(paragraph):
                transcript.add_line(line)
    if not pages and not response.has("responses"):
        transcript.new_page(number)
        for text in plain.splitlines():
            transcript.add_line([Token(text, None)])
    for inner in response.children("responses"):
        _add_response(source, transcript, inner)


def _has_symbols(page: Json) -> bool:
    """Return whether a page has text. A field mask can keep its blocks but drop their symbols."""
    paragraphs = (each for block in page.children("blocks") for each in block.children("paragraphs"))
    return any(text for paragraph in paragraphs for text, _, _ in _symbols(paragraph))


def _lines(paragraph: Json) -> Iterator[list[Token[None]]]:
    """Yield lines of tokens, split only at detected breaks, since the service treats punctuation as separate words."""
    line: list[Token[None]] = []
    pieces: list[str] = []
    scores: list[float] = []
    for text, score, gap in _symbols(paragraph):
        pieces += text, "-" if gap == "HYPHEN" and text != "-" else ""
        scores += [score] if score else []  # a client that writes defaults gives 0 for none
        if gap:
            line.append(Token("".join(pieces), None, confidence=min(scores, default=None)))
            pieces, scores = [], []
        if gap in _LINE_ENDS:
            yield line
            line = []


def _symbols(paragraph: Json) -> Iterator[tuple[str, float | None, str]]:
    """Each symbol with the confidence of its word, and the break after it."""
    for word in paragraph.children("words"):
        confidence = parse_score(word.value("confidence"), 1)
        for symbol in word.children("symbols"):
            gap, is_prefix = _break(symbol)
            if is_prefix:
                yield "", None, gap
            yield (
                symbol.text("text"),
                confidence or parse_score(symbol.value("confidence"), 1),
                "" if is_prefix else gap,
            )
        yield "", None, _break(word)[0]
    yield "", None, "LINE_BREAK"


def _break(holder: Json) -> tuple[str, bool]:
    found = holder.child("property").child("detectedBreak")
    kind = str(found.value("type"))
    return kind if kind in _BREAKS.values() else _BREAKS.get(kind, ""), bool(found.value("isPrefix"))
