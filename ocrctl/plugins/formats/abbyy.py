"""ABBYY FineReader's XML, versions 6 to 12."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from ocrctl import Document, DocumentFormat, InputError
from ocrctl.toolkit.markup import (
    Choices,
    DocumentReader,
    EncodingOptions,
    Node,
    Source,
    Text,
    Token,
    Transcript,
    parse_score,
    parse_xml,
)
from ocrctl.toolkit.markup._scores import mean

_KIND = "ABBYY FineReader XML"
_SUSPICIOUS = 0.5  # the confidence of a character that is marked so and has no score


class Options(EncodingOptions):
    pass


class _Character(NamedTuple):
    text: str
    confidence: float | None = None
    variants: Choices = ()
    word_variants: Choices = ()
    """ABBYY's alternatives for the word that starts at this character."""


def build(options: Options) -> DocumentFormat:
    return DocumentReader(_read, options)


def _read(source: Source) -> Document:
    root = parse_xml(source, "document", _KIND).children()[0]
    if not root.child("page") and "FineReader" not in root.raw:
        raise InputError(f"this is not {_KIND}: it has no <page>.")
    transcript: Transcript[None] = Transcript()
    for node in root.descendants("page", "par", "line"):
        if node.tag == "page":
            transcript.new_page()
        elif node.tag == "par":
            transcript.new_block()
        else:
            runs = groupby(_characters(node), lambda character: character.text.isspace())
            transcript.add_line(_token(list(run)) for is_space, run in runs if not is_space)
    return transcript.document()


def _characters(line: Node) -> Iterator[_Character]:
    """Yield a line's characters. An export without character attributes has plain text in `formatting`."""
    word_variants: Choices = ()
    for run in line.children("formatting") or [line]:
        is_plain = not run.child("charParams")
        for item in run.items():
            if isinstance(item, Text) and is_plain:
                yield from map(_Character, item.value)
            elif isinstance(item, Node) and item.tag == "wordRecVariants":
                word_variants = [(_variant_text(each), None) for each in item.descendants("variantText")]
            elif isinstance(item, Node) and item.tag == "charParams":
                variants = [(each.text.strip(), _confidence(each)) for each in item.descendants("charRecVariant")]
                yield _Character(item.text.strip() or " ", _confidence(item), variants, word_variants)
                word_variants = ()


def _variant_text(variant: Node) -> str:
    return variant.text.strip() or "".join(each.text.strip() for each in variant.children("charParams"))


def _confidence(node: Node) -> float | None:
    """Return a character's confidence. -1 and 255 both mean that there is none."""
    confidence = parse_score(node.get("charConfidence"), 100)
    return _SUSPICIOUS if confidence is None and node.get("suspicious") in ("1", "true") else confidence


def _token(word: list[_Character]) -> Token[None]:
    return Token(
        "".join(each.text for each in word),
        None,
        confidence=mean(each.confidence for each in word),
        rivals=word[0].word_variants,
        slots=[[(each.text, each.confidence), *each.variants] for each in word],
    )
