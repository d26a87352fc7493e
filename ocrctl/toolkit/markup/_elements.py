"""Adding, removing and copying the elements of words and glyphs, with their indentation and with unique ids."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence

from ocrctl.toolkit.markup._geometry import PlacedGlyph, Shape
from ocrctl.toolkit.markup._tree import Item, Node, Text

_BLANK = " \t\r\n"


def add_after(anchor: Item, node: Node, indent: str | None = None) -> None:
    """Insert `node` after `anchor`, with the same indentation unless `indent` is given."""
    indent = _indent(anchor) if indent is None else indent
    anchor.insert_after(node)
    if indent:
        anchor.insert_after(Text(indent, indent.replace("\r\n", "\n")))


def _indent(item: Item) -> str:
    raw = item.previous.raw if isinstance(item.previous, Text) else ""
    return raw[len(raw.rstrip(_BLANK)) :]


def remove(*nodes: Node) -> None:
    """Remove elements and their indentation."""
    for node in nodes:
        if isinstance(before := node.previous, Text):
            before.raw, before.value = before.raw.rstrip(_BLANK), before.value.rstrip(_BLANK)
            if not before.raw:
                before.unlink()
        node.unlink()


def replace(old: Sequence[Node], new: Iterable[Node]) -> None:
    """Insert `new` at the position of the last of `old`, and remove `old`."""
    if old:
        anchor, indents = old[-1], {node.raw: _indent(node) for node in old}
        for node in new:
            add_after(anchor, node, indents.get(node.raw, indents[old[-1].raw]))
            anchor = node
        remove(*old)


def neighbour(node: Node, *, forwards: bool) -> Node | None:
    """The next or the previous element beside it."""
    item = node.next if forwards else node.previous
    while item and not isinstance(item, Node):
        item = item.next if forwards else item.previous
    return item if isinstance(item, Node) else None


class Editor:
    """Makes the elements that an edit needs. `key` is the format's attribute for ids."""

    def __init__(self, tree: Node, key: str) -> None:
        self.key = key
        self.original_ids = frozenset(node.get(key) for node in tree.descendants())
        self.joined: dict[str, Node] = {}
        """Maps the id of each word that a merge removed to the word that absorbed it."""
        self.split: dict[str, list[str]] = {}
        """Maps the id of each split word to the ids of its further parts."""
        self._taken = set(self.original_ids)
        self._copies: Counter[str] = Counter()

    def clone(self, node: Node) -> Node:
        """Copy an element, adding a numeric suffix to each id to keep it unique."""
        duplicate = node.copy()
        for each in [duplicate, *duplicate.descendants()]:
            if stem := each.get(self.key):
                fresh = stem
                while fresh in self._taken:
                    self._copies[stem] += 1
                    fresh = f"{stem}_{self._copies[stem] + 1}"
                self._taken.add(fresh)
                each.set(self.key, fresh)
        return duplicate

    def words(self, old: Sequence[Node], count: int, known: Collection[str] | None = None, gap: str = "") -> list[Node]:
        """`count` elements in place of `old`: those themselves, then copies of the last.

        If the format's own kinds of children are `known`, other kinds and comments survive a join. `gap` parts
        elements that are not indented.
        """
        nodes = list(old[:count])
        while len(nodes) < count:
            duplicate = self.clone(old[-1])
            add_after(nodes[-1], duplicate, _indent(nodes[-1]) or gap)
            nodes.append(duplicate)
            self.split.setdefault(old[-1].get(self.key), []).append(duplicate.get(self.key))
        for spare in old[count:]:
            if nodes:
                self.joined[spare.get(self.key)] = nodes[-1]
            for item in spare.items() if nodes and known else ():
                if not isinstance(item, Text) and not (isinstance(item, Node) and item.tag in (known or ())):
                    nodes[-1].append(item.copy())
            remove(spare)
        return nodes

    def glyphs(
        self, old: Sequence[Shape], placed: Sequence[PlacedGlyph], write: Callable[[Node, PlacedGlyph], None]
    ) -> list[Node]:
        """Return an element for each glyph of a new word, or none unless all the old words have glyph elements.

        `write` is called to update each element that differs from the one it was copied from.
        """
        models = [word.glyphs[0].node if word.glyphs else None for word in old]
        if not (all(models) and (model := models[0])):
            return []
        nodes = []
        for glyph in placed:
            node = glyph.old.node.copy() if glyph.old and glyph.old.node else self.clone(model)
            if not glyph.old or (glyph.text, glyph.box) != (glyph.old.text, glyph.old.box):
                write(node, glyph)
            nodes.append(node)
        return nodes
