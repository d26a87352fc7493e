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
    """A piece of the source. A bare one is a comment, a declaration or the like."""

    __slots__ = ("next", "parent", "previous", "raw")

    def __init__(self, raw: str) -> None:
        self.raw = raw
        self.parent: Node | None = None
        self.previous: Item | None = None
        self.next: Item | None = None

    def copy(self) -> Item:
        return Item(self.raw)

    def markup(self) -> str:
        return self.raw

    def insert_after(self, item: Item) -> None:
        assert self.parent
        self.parent.link(item, self, self.next)

    def unlink(self) -> None:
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
        item = self.first
        while item:
            yield item
            item = item.next

    def children(self, *tags: str) -> list[Node]:
        """The child elements with one of these names, or all."""
        return [item for item in self.items() if isinstance(item, Node) and (not tags or item.tag in tags)]

    def child(self, tag: str) -> Node | None:
        return next((item for item in self.items() if isinstance(item, Node) and item.tag == tag), None)

    def descendants(self, *tags: str) -> Iterator[Node]:
        """The elements at any depth with one of these names, or all, in the file's order."""
        waiting = self.children()[::-1]
        while waiting:
            node = waiting.pop()
            if not tags or node.tag in tags:
                yield node
            if node.first:
                waiting += node.children()[::-1]

    def get(self, name: str) -> str:
        return self.attributes.get(name, "")

    def set(self, name: str, value: str | None) -> None:
        """Change, add or with None remove an attribute. The rest of the tag stays as it was written."""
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
        """With its prefix."""
        return found[0][1:] if (found := _TAG_NAME.match(self.raw)) else ""

    @property
    def text(self) -> str:
        """The text directly inside."""
        return "".join(item.value for item in self.items() if isinstance(item, Text))

    def set_text(self, value: str) -> None:
        if value == self.text:
            return
        first, *others = [item for item in self.items() if isinstance(item, Text)] or [Text("", "")]
        for other in others:
            other.unlink()
        first.set(value)
        if not first.parent:
            self.append(first)

    def append(self, item: Item) -> None:
        self.link(item, self.last, None)

    def link(self, item: Item, previous: Item | None, following: Item | None) -> None:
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
        twin = Node(self.raw, self.tag, dict(self.attributes))
        twin.end = self.end
        for item in self.items():
            twin.append(item.copy())
        return twin

    def markup(self) -> str:
        inside = "".join([item.markup() for item in self.items()])
        if inside and not self.end and self.raw.endswith("/>"):
            return f"{self.raw[:-2].rstrip()}>{inside}</{self.written_name}>"
        return self.raw + inside + self.end


def _escape(value: str) -> str:
    return escape(_FORBIDDEN.sub("\ufffd", value), quote=False).replace("\r", "&#13;")
