"""Parse XML with expat and HTML with `html.parser`, both of which report source offsets."""

import re
from html.parser import HTMLParser
from typing import NoReturn
from xml.parsers import expat

from ocrctl import InputError
from ocrctl.toolkit.markup._source import Source
from ocrctl.toolkit.markup._tree import Item, Node, Text

DEPTH = 200

_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)([^#;&]+);")
_CUT_SHORT = {
    expat.errors.codes[message]
    for message in (
        expat.errors.XML_ERROR_NO_ELEMENTS,
        expat.errors.XML_ERROR_UNCLOSED_TOKEN,
        expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
    )
}
_VOID = {"area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track", "wbr"}
_END_OPTIONAL = {"html", "head", "body", "p", "li", "dd", "dt", "tr", "td", "th"}


def parse_xml(source: Source, root: str, kind: str) -> Node:
    """Parse XML into a lossless tree. Entities other than the five predefined ones are refused.

    Args:
        source: The decoded file.
        root: The required name of the root element, without a namespace prefix.
        kind: The format's name, for error messages.

    Returns:
        A nameless document node, whose only child element is the root.

    Raises:
        InputError: The XML is malformed, is nested too deeply, has an entity, or has another root.
    """
    if not source.text.startswith("<"):
        raise InputError(f"this is not {kind}: it does not start as XML does.")
    tree = _Xml(source).parse()
    if (found := tree.children()[0].tag) != root:
        raise InputError(f"this is not {kind}: its root element is <{found}>, not <{root}>.")
    return tree


def parse_html(source: Source) -> Node:
    """Parse HTML or XHTML into a lossless tree, and return its nameless document node.

    Raises:
        InputError: The file is truncated or damaged, is nested too deeply, or declares an entity.
    """
    return _Html(source).parse()


def _refuse_entity(name: str, *_: object) -> NoReturn:
    raise InputError(
        f"it has the entity '{name}', and entities are never expanded. Write out its text and remove the declaration."
    )


class _Builder:
    """Builds a tree from parser events. Each event's source text extends to the start of the next."""

    def __init__(self, source: bytes | str) -> None:
        self.tree = Node("", "", {})
        self.open = [self.tree]
        self._source, self._start = source, 0
        self._latest: Item = self.tree
        self._ended: Node | None = None
        self._text: list[str] = []

    def reach(self, offset: int) -> None:
        piece = self._source[self._start : offset]
        raw, self._start = piece if isinstance(piece, str) else piece.decode(), offset
        if self._ended:
            self._ended.end, self._ended = raw, None
        else:
            self._latest.raw = raw
            if self._text and isinstance(self._latest, Text):
                self._latest.value, self._text = "".join(self._text), []

    def add(self, offset: int, item: Item) -> None:
        self.reach(offset)
        self.open[-1].append(item)
        self._latest = item

    def text(self, offset: int, value: str) -> None:
        if not self._text:
            self.add(offset, Text("", ""))
        self._text.append(value)

    def start(self, offset: int, tag: str, attributes: dict[str, str], *, empty: bool = False) -> None:
        node = Node("", tag.rpartition(":")[2], attributes)
        self.add(offset, node)
        if not empty:
            self.open.append(node)
        if len(self.open) > DEPTH:
            raise InputError(f"its elements are nested more than {DEPTH} levels deep.")

    def end(self, offset: int) -> None:
        self.reach(offset)
        self._ended = self.open.pop()


class _Xml:
    def __init__(self, source: Source) -> None:
        self._source, self._bytes = source, source.text.encode()
        self._builder = _Builder(self._bytes)
        self._parser = expat.ParserCreate("utf-8")

    def parse(self) -> Node:
        parser, builder = self._parser, self._builder
        parser.specified_attributes = True
        parser.StartElementHandler = lambda tag, attributes: builder.start(parser.CurrentByteIndex, tag, attributes)
        parser.EndElementHandler = lambda _: builder.end(parser.CurrentByteIndex)
        parser.CharacterDataHandler = lambda value: builder.text(parser.CurrentByteIndex, value)
        parser.StartCdataSectionHandler = lambda: builder.text(parser.CurrentByteIndex, "")
        parser.EndCdataSectionHandler = lambda: None
        parser.DefaultHandler = lambda _: builder.add(parser.CurrentByteIndex, Item(""))
        parser.EntityDeclHandler = parser.SkippedEntityHandler = _refuse_entity
        try:
            parser.Parse(self._bytes, True)
        except expat.ExpatError as error:
            cause = "it is cut short" if error.code in _CUT_SHORT else expat.ErrorString(error.code)
            line = error.lineno + self._source.first_line - 1
            raise InputError(f"the XML is damaged at line {line}, column {error.offset + 1}: {cause}.") from None
        builder.reach(len(self._bytes))
        if "<!DOCTYPE" in self._source.text:  # with an outside DTD, expat drops an attribute's entities in silence
            for node in builder.tree.descendants():
                if found := _ENTITY.search(node.raw):
                    _refuse_entity(found[1])
        return builder.tree


class _Html(HTMLParser):
    def __init__(self, source: Source) -> None:
        super().__init__()
        self._source, self._builder = source, _Builder(source.text)
        self._lines = [0, *(found.end() for found in re.finditer("\n", source.text))]

    def parse(self) -> Node:
        text, builder = self._source.text, self._builder
        try:
            self.feed(text)  # and no `close`, which takes quadratic time to guess at unfinished tags
        except (AssertionError, ValueError):
            line = self.getpos()[0] + self._source.first_line - 1
            raise InputError(f"the HTML is damaged at line {line}.") from None
        optional = set() if text.startswith("<?xml") else _END_OPTIONAL
        if unclosed := [node.tag for node in builder.open[1:] if node.tag not in optional]:
            raise InputError(f"the file is cut short or damaged: it ends inside <{unclosed[-1]}>.")
        if text.startswith("<", self._offset):
            raise InputError("the file is cut short or damaged: it ends inside a tag or a comment.")
        builder.reach(len(text))
        return builder.tree

    @property
    def _offset(self) -> int:
        line, column = self.getpos()
        return self._lines[line - 1] + column

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _END_OPTIONAL and self._builder.open[-1].tag == tag:
            self._builder.open.pop()
        self._builder.start(self._offset, tag, _attributes(attrs), empty=tag in _VOID)

    def handle_startendtag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._builder.start(self._offset, tag, _attributes(attrs), empty=True)

    def handle_endtag(self, tag: str) -> None:
        opened, tag = self._builder.open, tag.rpartition(":")[2]
        for depth in range(len(opened) - 1, 0, -1):
            if opened[depth].tag == tag:
                del opened[depth + 1 :]
                self._builder.end(self._offset)
                return
        self.handle_comment(tag)

    def handle_data(self, data: str) -> None:
        self._builder.text(self._offset, data.replace("\r\n", "\n").replace("\r", "\n"))

    def handle_comment(self, data: str) -> None:
        self._builder.add(self._offset, Item(""))

    def handle_pi(self, data: str) -> None:
        self.handle_comment(data)

    def handle_decl(self, decl: str) -> None:
        if "[" in decl and (found := re.search(r"<!ENTITY\s+(?:%\s+)?(\S+)", self._source.text)):
            _refuse_entity(found[1])
        self.handle_comment(decl)

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))
        else:
            self.handle_comment(data)


def _attributes(pairs: list[tuple[str, str | None]]) -> dict[str, str]:
    """Convert attribute pairs to a dict. In HTML the first of two duplicates wins."""
    return {name: value or "" for name, value in reversed(pairs)}
