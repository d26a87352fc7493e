"""Amazon Textract's responses: text, layout, forms, queries, expenses and identity documents."""

from collections.abc import Iterator, Sequence

from ocrctl import Document, DocumentFormat, InputError
from ocrctl.markup.responses import SELECTED, UNSELECTED, Json, failure, named_fields, read_responses
from ocrctl.markup.scores import share
from ocrctl.markup.source import EncodingOptions, Reader, Source
from ocrctl.markup.transcript import Token, Transcript

_KIND = "a response of Amazon Textract"
_KEYS = ("blocks", "expenseDocuments", "identityDocuments", "jobStatus", "blockType")

Pairs = Iterator[tuple[str, str]]


class Options(EncodingOptions):
    pass


def build(options: Options) -> DocumentFormat:
    return Reader(_read, options)


def _read(source: Source) -> Document:
    parts: list[Json] = []
    for response in read_responses(source, _KIND, *_KEYS):
        if (status := response.text("jobStatus")) in ("FAILED", "IN_PROGRESS"):
            raise failure(response.text("statusMessage") or f"the job's status is {status}")
        parts += response, *response.children("expenseDocuments"), *response.children("identityDocuments")
    # The blocks of a long document come in several responses, and refer to each other across them.
    graph = _Graph(
        [block for part in parts for block in ([part] if part.has("blockType") else part.children("blocks"))]
    )
    pairs = [*graph.pairs(), *(pair for part in parts for pair in _typed_fields(part))]
    return graph.transcript().document(named_fields(pairs))


class _Graph:
    def __init__(self, blocks: Sequence[Json]) -> None:
        if blocks and not any(block.has("id") for block in blocks):
            raise InputError(f"this is not {_KIND}: its blocks have no ids.")
        self._blocks = blocks
        self._by_id = {block.text("id"): block for block in blocks}

    def transcript(self) -> Transcript[None]:
        transcript: Transcript[None] = Transcript()
        layout = self._layout()
        for number, lines in self._pages():
            transcript.new_page(number)
            previous = None
            for line in sorted(lines, key=lambda line: layout.get(line.text("id"), len(self._blocks))):
                if (part := layout.get(line.text("id"))) != previous:
                    transcript.new_block()
                previous = part
                words = self._related(line, "CHILD")
                is_whole = " ".join(word.text("text") for word in words) == line.text("text") or not line.has("text")
                transcript.add_line(map(_token, words if is_whole else [line]))
        return transcript

    def pairs(self) -> Pairs:
        for block in self._blocks:
            kind = block.text("blockType")
            if kind == "KEY_VALUE_SET" and "KEY" in block.texts("entityTypes"):
                yield self._text(block), " ".join(map(self._text, self._related(block, "VALUE")))
            elif kind == "QUERY":
                answers = [answer.text("text") for answer in self._related(block, "ANSWER")]
                yield from ((block.child("query").text("alias", "text"), answer) for answer in answers or [""])

    def _pages(self) -> list[tuple[int | None, list[Json]]]:
        """Each page's number, if it has one, and its lines. Responses of one page each all call it page 1."""
        pages: list[tuple[int | None, list[Json]]] = []
        numbered: dict[int | None, list[Json]] = {}
        for block in self._blocks:
            kind, number = block.text("blockType"), block.whole("page")
            if kind == "PAGE" or (kind == "LINE" and number not in numbered and (number or not pages)):
                pages.append((None if number in numbered else number, []))
                numbered[number] = pages[-1][1]
            if kind == "LINE":
                (numbered[number] if number else pages[-1][1]).append(block)
        return pages

    def _layout(self) -> dict[str, int]:
        """By a line's id, the place of the first layout block that holds it. Those are in reading order."""
        ranks: dict[str, int] = {}
        for rank, block in enumerate(self._blocks):
            if block.text("blockType").startswith("LAYOUT_"):
                for child in self._related(block, "CHILD"):
                    ranks.setdefault(child.text("id"), rank)
        return ranks

    def _related(self, block: Json, kind: str) -> list[Json]:
        links = [link for link in block.children("relationships") if link.text("type") == kind]
        names = dict.fromkeys(name for link in links for name in link.texts("ids"))
        return [self._by_id[name] for name in names if name in self._by_id]

    def _text(self, block: Json) -> str:
        marks = {"SELECTED": SELECTED, "NOT_SELECTED": UNSELECTED}
        children = self._related(block, "CHILD")
        return " ".join(marks.get(each.text("selectionStatus"), each.text("text")) for each in children) or block.text(
            "text"
        )


def _token(block: Json) -> Token[None]:
    return Token(block.text("text"), None, block.text("id"), share(block.value("confidence"), 100))


def _typed_fields(document: Json) -> Pairs:
    """Those of an invoice, a receipt or an identity document."""
    yield from map(_typed_field, document.children("summaryFields") + document.children("identityDocumentFields"))
    items = [item for group in document.children("lineItemGroups") for item in group.children("lineItems")]
    for number, item in enumerate(items, 1):
        for key, value in map(_typed_field, item.children("lineItemExpenseFields")):
            yield f"LineItems.{number}.{key}", value


def _typed_field(field: Json) -> tuple[str, str]:
    """By its type, after that of its group: `RECEIVER_BILL_TO.NAME`. One of no known type goes by its label."""
    kind, label = field.child("type").text("text"), field.child("labelDetection").text("text")
    groups = [name for group in field.children("groupProperties") for name in group.texts("types")]
    name = (label or kind) if kind in ("", "OTHER") else kind
    return ".".join([*groups[:1], name]), field.child("valueDetection").text("text")
