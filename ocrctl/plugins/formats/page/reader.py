"""The text of a PAGE file, which may stand at the level of regions, lines, words and glyphs at once."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ocrctl.toolkit.markup import Choices, Node, Token, Transcript, parse_score
from ocrctl.toolkit.markup._scores import number


class Origin(NamedTuple):
    """A word, a line, or one row of the text of a region that has no lines."""

    node: Node
    row: int = 0


def transcribe(tree: Node) -> Transcript[Origin]:
    transcript: Transcript[Origin] = Transcript()
    for page in tree.children()[0].children("Page"):
        transcript.new_page()
        for region in _regions(page):
            transcript.new_block()
            if lines := [(line, tokens) for line in lines_of(region) if (tokens := _line_tokens(line))]:
                for line, tokens in lines:
                    transcript.add_line(tokens, line.get("id"))
            elif not any(map(text_of, region.descendants("TextRegion", "TextLine"))):
                for row, text in enumerate(text_of(region).split("\n")):
                    transcript.add_line([Token(text, Origin(region, row))], region.get("id"))
    return transcript


def by_index(nodes: Sequence[Node]) -> list[Node]:
    """Sort elements by `index`. Those without one come last, in document order."""
    return sorted(nodes, key=lambda node: math.inf if (index := number(node.get("index"))) is None else index)


def lines_of(region: Node) -> list[Node]:
    return by_index(region.children("TextLine"))


def equivalents(node: Node) -> list[Node]:
    """Return an element's `TextEquiv` children, the preferred reading first."""
    return by_index(node.children("TextEquiv"))


def text_of(node: Node) -> str:
    return next(map(_text, equivalents(node)), "")


def word_text(word: Node) -> str:
    return text_of(word).strip() or "".join(text_of(glyph).strip() for glyph in word.children("Glyph"))


def word_tokens(line: Node) -> list[Token[Origin]]:
    return [_token(word, text) for word in line.children("Word") if (text := word_text(word))]


def _line_tokens(line: Node) -> list[Token[Origin]]:
    """Return a line's words, or the whole line if its text differs: editors save corrections in the line alone."""
    words, text = word_tokens(line), text_of(line)
    letters = "".join(text.split())
    if letters and letters != "".join(word.text for word in words).replace(" ", ""):
        return [_token(line, text)]
    return words


def _token(node: Node, text: str) -> Token[Origin]:
    own, *rivals = _choices(node) or [(text, None)]
    slots = [_choices(glyph) for glyph in node.children("Glyph")]
    return Token(text, Origin(node), node.get("id"), own[1], rivals, slots)


def _choices(node: Node) -> Choices:
    return [(_text(each), parse_score(each.get("conf"))) for each in equivalents(node)]


def _text(equivalent: Node) -> str:
    return next(filter(None, (each.text for tag in ("Unicode", "PlainText") for each in equivalent.children(tag))), "")


def _regions(page: Node) -> list[Node]:
    """Return the text regions in reading order. An unlisted one follows its parent region, or else comes last."""
    ranks: dict[str, int] = {}
    for order in page.children("ReadingOrder"):
        for name in _references(order):
            ranks.setdefault(name, len(ranks))

    def ranked(node: Node, rank: int) -> Iterator[tuple[int, Node]]:
        rank = ranks.get(node.get("id"), rank)
        if node.tag == "TextRegion" or node.child("TextLine"):
            yield rank, node
        for child in node.children():
            if child.tag != "TextLine":
                yield from ranked(child, rank)

    return [region for _, region in sorted(ranked(page, len(ranks)), key=lambda each: each[0])]


def _references(group: Node) -> Iterator[str]:
    for member in by_index(group.children()):
        if member.get("regionRef"):
            yield member.get("regionRef")
        yield from _references(member)
