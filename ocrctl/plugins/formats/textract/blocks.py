"""The blocks of a Textract response: pages, lines, words, layout, key-value sets and queries."""

from collections.abc import Sequence

from ocrctl import InputError, Reading
from ocrctl.plugins.formats.textract.fields import confidence_of, detected, scored
from ocrctl.toolkit.markup import Token, Transcript
from ocrctl.toolkit.markup._responses import Json, Pairs

KIND = "a response of Amazon Textract"


class Graph:
    """Blocks, which refer to each other by id."""

    def __init__(self, blocks: Sequence[Json]) -> None:
        if blocks and not any(block.has("id") for block in blocks):
            raise InputError(f"this is not {KIND}: its blocks have no ids.")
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
                yield self._text(block), self._value(self._related(block, "VALUE"))
            elif kind == "QUERY":
                answers = [scored(answer.text("text"), answer) for answer in self._related(block, "ANSWER")]
                yield from ((block.child("query").text("alias", "text"), answer) for answer in answers or [Reading("")])

    def count_pages(self) -> int:
        return len(self._pages())

    def incomplete_kinds(self) -> set[str]:
        """The types of the blocks that refer to a missing one."""
        return {
            block.text("blockType")
            for block in self._blocks
            for link in block.children("relationships")
            if any(name not in self._by_id for name in link.texts("ids"))
        }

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
        """Map each line's id to the index of the first layout block that holds it. Those are in reading order."""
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

    def _value(self, blocks: Sequence[Json]) -> Reading:
        """Return the text of a key's value blocks, with their lowest confidence and, if all have one, their words'."""
        text = " ".join(map(self._text, blocks))
        children = [child for block in blocks for child in self._related(block, "CHILD")]
        scores = [confidence_of(child) for child in children for _ in detected(child).split()]
        words = [score for score in scores if score is not None]
        whole = min((score for block in blocks if (score := confidence_of(block)) is not None), default=None)
        return Reading(text, confidence=whole, word_confidences=words if 0 < len(words) == len(text.split()) else None)

    def _text(self, block: Json) -> str:
        return " ".join(map(detected, self._related(block, "CHILD"))) or block.text("text")


def _token(block: Json) -> Token[None]:
    return Token(block.text("text"), None, block.text("id"), confidence_of(block))
