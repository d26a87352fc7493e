"""The lines and words of an Azure result."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from ocrctl.toolkit.markup import Token, Transcript, parse_score
from ocrctl.toolkit.markup._responses import SELECTION_MARK, Json

_LOW = 0.5  # for the one confidence that version 2.0 of Read tells: "Low"


def add_result(transcript: Transcript[None], result: Json) -> None:
    read = result.child("readResult")
    pages = [page for key in ("pages", "readResults", "recognitionResults") for page in result.children(key)]
    pages = pages or read.children("pages") or [read or result.child("recognitionResult") or result]
    if not any(block.children("lines") for page in pages for block in _blocks(page)):
        _add_plain(transcript, result)
        return
    paragraphs = sorted(map(_offset, result.children("paragraphs")))
    for page in pages:
        transcript.new_page(page.whole("pageNumber") or page.whole("page"))
        words = sorted(page.children("words"), key=_offset)
        offsets = [_offset(word) for word in words]
        for block in _blocks(page):
            previous = None
            for line in block.children("lines"):
                if (paragraph := bisect_right(paragraphs, _offset(line))) != previous:
                    transcript.new_block()
                previous = paragraph
                transcript.add_line(_tokens(line, line.children("words") or _within(line, words, offsets)))


def _add_plain(transcript: Transcript[None], result: Json) -> None:
    """Add the result for an Office or HTML file, which has text but no lines."""
    for text in [each.text("content") for each in result.children("paragraphs")] or [result.text("content")]:
        transcript.new_block()
        for line in text.splitlines():
            transcript.add_line([Token(SELECTION_MARK.sub("", line), None)])


def _blocks(page: Json) -> list[Json]:
    return page.children("blocks") or page.children("regions") or [page]


def _offset(element: Json) -> int:
    return next(iter(element.children("spans")), element.child("span")).whole("offset") or 0


def _within(line: Json, words: Sequence[Json], offsets: Sequence[int]) -> list[Json]:
    """Find a line's words by their spans, the only link from version 3. Return at most one word per character."""
    found: list[Json] = []
    most = len(line.text("content"))
    for span in line.children("spans"):
        start = span.whole("offset") or 0
        first, last = bisect_left(offsets, start), bisect_left(offsets, start + (span.whole("length") or 0))
        found += words[first : min(last, first + most - len(found))]
    return found


def _tokens(line: Json, words: Sequence[Json]) -> list[Token[None]]:
    """Return a line's words, or the whole line if they do not join up to its text, as in Chinese and Japanese."""
    whole = Token(SELECTION_MARK.sub("", line.text("content", "text")), None)
    tokens = [
        Token(SELECTION_MARK.sub("", word.text("content", "text")), None, confidence=_confidence(word))
        for word in words
    ]
    return tokens if whole.text in ("", " ".join(token.text for token in tokens if token.text)) else [whole]


def _confidence(word: Json) -> float | None:
    written = word.value("confidence")
    return _LOW if written == "Low" else parse_score(written, 1)
