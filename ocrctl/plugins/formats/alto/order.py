"""The reading order of an ALTO file: following `ReadingOrder` and `IDNEXT`, and updating them after edits."""

from collections.abc import Iterator, Mapping
from itertools import count

from ocrctl.toolkit.markup import Node
from ocrctl.toolkit.markup._elements import Editor
from ocrctl.toolkit.markup._references import References, prune

_BLOCKS = ("TextBlock", "ComposedBlock", "Illustration", "GraphicalElement")
_GROUPS = ("ReadingOrder", "OrderedGroup", "UnorderedGroup")
_LAST = 1 << 62


def reading_ranks(tree: Node) -> dict[str, int]:
    """Return the rank of each id in `ReadingOrder`. The first mention counts."""
    orders = tree.children()[0].children("ReadingOrder")
    return dict(zip(dict.fromkeys(name for order in orders for name in _named(order)), count()))


def strings_in_order(page: Node, ranks: Mapping[str, int]) -> list[Node]:
    """The `String` elements of a page. One with no rank stays beside its neighbour in the block, or else comes last."""
    ranked: list[tuple[int, Node]] = []
    for block in _chained(page):
        strings = [string for line in block.children("TextLine") for string in line.children("String")]
        found = [_rank(string, ranks) if ranks else None for string in strings]
        rank = next((each for each in found if each is not None), _LAST)
        for string, own in zip(strings, found, strict=True):
            rank = rank if own is None else own
            ranked.append((rank, string))
    return [string for _, string in sorted(ranked, key=lambda each: each[0])]


def update_references(tree: Node, editor: Editor) -> None:
    """Update `ReadingOrder` and `IDNEXT`: follow merged words, list all parts of split ones, and drop deleted ones."""
    references = References(tree, editor)
    for order in tree.children()[0].children("ReadingOrder"):
        for group in order.children():  # each may be another order of the same words
            listed = {name for node in group.descendants("ElementRef") for name in node.get("REF").split()}
            for node in [group, *group.descendants()]:
                _add_parts(node, editor)
                if node.tag != "ElementRef":
                    references.redirect(node, "REF")
                elif references.redirect(node, "REF", listed):
                    prune(node, _GROUPS)
    for block in tree.descendants(*_BLOCKS):
        references.redirect(block, "IDNEXT")


def _add_parts(node: Node, editor: Editor) -> None:
    old = node.get("REF").split()
    if (new := [part for name in old for part in (name, *editor.split.get(name, ()))]) != old:
        node.set("REF", " ".join(new))


def _named(group: Node) -> Iterator[str]:
    """Yield a group's ids. Its own `REF` comes after its members, to place whatever they leave out."""
    for member in group.children():
        yield from _named(member)
    yield from group.get("REF").split()


def _rank(string: Node, ranks: Mapping[str, int]) -> int | None:
    """Return the rank of a word or its glyphs, or else of its nearest ranked ancestor."""
    named = [ranks[name] for node in (string, *string.children("Glyph")) if (name := node.get("ID")) in ranks]
    node = string.parent
    while not named and node:
        if node.get("ID") in ranks:
            return ranks[node.get("ID")]
        node = node.parent
    return min(named, default=None)


def _chained(page: Node) -> list[Node]:
    """The blocks in the file's order, but each followed by those that it holds and then by its `IDNEXT`."""
    blocks = _blocks_in(page)
    everything = [node for block in blocks for node in _nested(block)]
    by_id = {block.get("ID"): block for block in everything if block.get("ID")}
    following = {
        block: found for block in everything if (found := by_id.get(block.get("IDNEXT").strip(), block)) is not block
    }
    followers = set(following.values())
    starts = [block for block in blocks if block not in followers]
    waiting = [*starts, *everything][::-1]  # a cycle has no start
    ordered: dict[Node, None] = {}
    while waiting:
        if (block := waiting.pop()) not in ordered:
            ordered[block] = None
            waiting.append(following.get(block, block))
            waiting += [inner for inner in _blocks_in(block) if inner not in followers][::-1]
    return list(ordered)


def _nested(block: Node) -> list[Node]:
    return [block, *(node for inner in _blocks_in(block) for node in _nested(inner))]


def _blocks_in(node: Node) -> list[Node]:
    """Return the outermost blocks inside an element."""
    children = [child for child in node.children() if child.tag != "TextLine"]
    return [block for child in children for block in ([child] if child.tag in _BLOCKS else _blocks_in(child))]
