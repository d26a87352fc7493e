"""The words of an ALTO file."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from ocrctl.plugins.formats.alto.order import reading_ranks, strings_in_order
from ocrctl.toolkit.markup import Choices, Node, Token, Transcript, parse_score
from ocrctl.toolkit.markup._elements import neighbour
from ocrctl.toolkit.markup._scores import mean
from ocrctl.toolkit.markup._transcript import HYPHENS

FIRST_HALF, SECOND_HALF = "HypPart1", "HypPart2"
WORST_CC = 9


@dataclass(eq=False)
class String:
    """A `String` as it was read."""

    node: Node
    content: str
    hyp: Node | None
    hyphen_added: bool
    """Whether the passage shows a hyphen that is not in `content`."""
    half: str
    """`FIRST_HALF` or `SECOND_HALF` of a broken word, or empty."""
    whole: str
    """Its `SUBS_CONTENT`."""
    other: String | None = None
    """The other half, if the file has it."""


def transcribe(tree: Node) -> Transcript[String]:
    transcript: Transcript[String] = Transcript()
    ranks = reading_ranks(tree)
    everything: list[String] = []
    for page in _outermost(tree, "Page") or [tree]:
        transcript.new_page()
        block = None
        spelled = [node for node in strings_in_order(page, ranks) if node.get("CONTENT").strip()]
        for line, run in groupby(spelled, lambda node: node.parent):
            assert line
            if line.parent is not block:
                transcript.new_block()
            block, nodes = line.parent, list(run)
            strings = [_string(node, is_last=node is nodes[-1]) for node in nodes]
            everything += strings
            transcript.add_line(map(_token, strings), line.get("ID"))
    _pair_halves(everything)
    return transcript


def character_scores(node: Node) -> list[str]:
    """Return the digits of `CC`, which engines write with or without spaces."""
    return list(node.get("CC").replace(" ", ""))


def _pair_halves(strings: Iterable[String]) -> None:
    """Link the halves of hyphenated words. With words such as a running head between, `SUBS_CONTENT` must match."""
    first = previous = None
    for string in strings:
        if string.half == FIRST_HALF:
            first = string
        elif string.half == SECOND_HALF and first and (first is previous or first.whole == string.whole):
            first.other, string.other, first = string, first, None
        previous = string


def _outermost(node: Node, tag: str) -> list[Node]:
    return [found for child in node.children() for found in ([child] if child.tag == tag else _outermost(child, tag))]


def _string(node: Node, *, is_last: bool) -> String:
    content = node.get("CONTENT").strip()
    after = neighbour(node, forwards=True)
    if after and after.tag == "SP":
        after = neighbour(after, forwards=True)
    hyp = after if after and after.tag == "HYP" else None
    half = node.get("SUBS_TYPE") if node.get("SUBS_TYPE") in (FIRST_HALF, SECOND_HALF) else ""
    is_broken = hyp is not None or (is_last and half == FIRST_HALF)
    return String(node, content, hyp, is_broken and not content.endswith(HYPHENS), half, node.get("SUBS_CONTENT"))


def _token(string: String) -> Token[String]:
    node = string.node
    confidence = parse_score(node.get("WC"))
    if (
        confidence is None
        and (doubt := mean(parse_score(digit, WORST_CC) for digit in character_scores(node))) is not None
    ):
        confidence = 1 - doubt
    # One with a purpose is a modern spelling or the like, not another reading.
    rivals = [(each.text, None) for each in node.children("ALTERNATIVE") if not each.get("PURPOSE")]
    hyphen = "-" * string.hyphen_added
    return Token(
        string.content + hyphen,
        string,
        node.get("ID"),
        confidence,
        [(text.strip() + hyphen, score) for text, score in rivals if text.strip()],
        [_choices(glyph) for glyph in node.children("Glyph")],
    )


def _choices(glyph: Node) -> Choices:
    variants = [
        (each.get("CONTENT") or each.text.strip(), parse_score(each.get("VC"))) for each in glyph.children("Variant")
    ]
    return [(glyph.get("CONTENT"), parse_score(glyph.get("GC"))), *variants]
