"""A tree of XML or HTML that keeps every character of its source, so that an edit changes nothing else.

lxml and ElementTree forget quotes, character references and the spacing inside tags, and write them their own way.
Siblings are linked, so that an edit takes the same time in a line of any length.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from html import escape

_TAG_NAME = re.compile(r"<[^\s/>]+")
_ATTRIBUTE = re.compile(r"""(\s*)([^\s=/>]+)(?:(\s*=\s*)("[^"]*"|'[^']*'|[^\s>]*))?""")
_FORBIDDEN = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Item:
    """A span of the source. A plain `Item` is a comment, a declaration or a processing instruction.

    Attributes:
        raw: Its source text.
        parent: The element that contains it, or None.
        previous: Its previous sibling, or None.
        next: Its next sibling, or None.
    """

    __slots__ = ("next", "parent", "previous", "raw")

    def __init__(self, raw: str) -> None:
        self.raw = raw
        self.parent: Node | None = None
        self.previous: Item | None = None
        self.next: Item | None = None

    def copy(self) -> Item:
        """Return a deep copy with no parent."""
        return Item(self.raw)

    def markup(self) -> str:
        """Return the source text, with any edits."""
        return self.raw

    def insert_after(self, item: Item) -> None:
        """Insert `item` as the next sibling."""
        assert self.parent
        self.parent.link(item, self, self.next)

    def unlink(self) -> None:
        """Remove this item from its parent."""
        assert self.parent
        self.parent.join(self.previous, self.next)
        self.parent = self.previous = self.next = None


class Text(Item):
    """Character data. `raw` is as written in the file, and `value` has its character references resolved."""

    __slots__ = ("value",)

    def __init__(self, raw: str, value: str) -> None:
        super().__init__(raw)
        self.value = value

    def copy(self) -> Text:
        return Text(self.raw, self.value)

    def set(self, value: str) -> None:
        """Replace the text, escaping it and keeping the original style of line end."""
        if value != self.value:
            newline = "\r\n" if "\r\n" in self.raw else "\n"
            self.raw, self.value = _escape(value).replace("\n", newline), value


class Node(Item):
    """An element. `raw` is its start tag, `end` its end tag if it has one, and `tag` its name without a prefix."""

    __slots__ = ("attributes", "end", "first", "last", "tag")

    def __init__(self, raw: str, tag: str, attributes: dict[str, str]) -> None:
        super().__init__(raw)
        self.tag, self.attributes, self.end = tag, attributes, ""
        self.first: Item | None = None
        self.last: Item | None = None

    def items(self) -> Iterator[Item]:
        """Yield all the children: elements, text and comments."""
        item = self.first
        while item:
            yield item
            item = item.next

    def children(self, *tags: str) -> list[Node]:
        """Return the child elements with one of these names, or all of them if none is given."""
        return [item for item in self.items() if isinstance(item, Node) and (not tags or item.tag in tags)]

    def child(self, tag: str) -> Node | None:
        """Return the first child element with this name, or None."""
        return next((item for item in self.items() if isinstance(item, Node) and item.tag == tag), None)

    def descendants(self, *tags: str) -> Iterator[Node]:
        """Yield the descendant elements with one of these names, or all of them, in document order."""
        waiting = self.children()[::-1]
        while waiting:
            node = waiting.pop()
            if not tags or node.tag in tags:
                yield node
            if node.first:
                waiting += node.children()[::-1]

    def get(self, name: str) -> str:
        """Return an attribute's value, or "" if it is absent."""
        return self.attributes.get(name, "")

    def set(self, name: str, value: str | None) -> None:
        """Set an attribute, or remove it with None. The rest of the tag stays as it was written."""
        if value == self.attributes.get(name):
            return
        start = end = len(self.written_name) + 1
        space, written, equals, quote = " ", name, "=", '"'
        for found in _ATTRIBUTE.finditer(self.raw, start):
            start = end = found.end()
            if name in (found[2], found[2].lower()):
                start, space, written, equals = found.start(), found[1], found[2], found[3] or "="
                quote = "'" if (found[4] or "").startswith("'") else '"'
                break
        if value is None:
            del self.attributes[name]
            attribute = ""
        else:
            self.attributes[name] = value
            escaped = _escape(value).replace(quote, "&quot;" if quote == '"' else "&#39;")
            attribute = f"{space}{written}{equals}{quote}{escaped}{quote}"
        self.raw = self.raw[:start] + attribute + self.raw[end:]

    @property
    def written_name(self) -> str:
        """The tag name with its namespace prefix."""
        return found[0][1:] if (found := _TAG_NAME.match(self.raw)) else ""

    @property
    def text(self) -> str:
        """The text directly inside this element, without that of its descendants."""
        return "".join(item.value for item in self.items() if isinstance(item, Text))

    def set_text(self, value: str) -> None:
        """Replace the text directly inside this element. Child elements are kept."""
        if value == self.text:
            return
        first, *others = [item for item in self.items() if isinstance(item, Text)] or [Text("", "")]
        for other in others:
            other.unlink()
        first.set(value)
        if not first.parent:
            self.append(first)

    def append(self, item: Item) -> None:
        """Add `item` as the last child."""
        self.link(item, self.last, None)

    def link(self, item: Item, previous: Item | None, following: Item | None) -> None:
        """Insert `item` between two adjacent children. None stands for the start or the end."""
        item.parent = self
        self.join(previous, item)
        self.join(item, following)

    def join(self, previous: Item | None, following: Item | None) -> None:
        """Make two children neighbours. None stands for an end."""
        if previous:
            previous.next = following
        else:
            self.first = following
        if following:
            following.previous = previous
        else:
            self.last = previous

    def copy(self) -> Node:
        duplicate = Node(self.raw, self.tag, dict(self.attributes))
        duplicate.end = self.end
        for item in self.items():
            duplicate.append(item.copy())
        return duplicate

    def markup(self) -> str:
        inside = "".join([item.markup() for item in self.items()])
        if inside and not self.end and self.raw.endswith("/>"):
            return f"{self.raw[:-2].rstrip()}>{inside}</{self.written_name}>"
        return self.raw + inside + self.end


def _escape(value: str) -> str:
    return escape(_FORBIDDEN.sub("\ufffd", value), quote=False).replace("\r", "&#13;")
