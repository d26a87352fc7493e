"""Edits to a PAGE file, made at every level that has text."""

from collections.abc import Sequence
from itertools import groupby, pairwise

from ocrctl.plugins.formats.page.custom import move_tags, renumber
from ocrctl.plugins.formats.page.reader import Origin, equivalents, lines_of, text_of, word_text, word_tokens
from ocrctl.plugins.formats.page.references import update_references
from ocrctl.toolkit.markup import Edit, Node
from ocrctl.toolkit.markup._alignment import patch
from ocrctl.toolkit.markup._elements import Editor, remove, replace
from ocrctl.toolkit.markup._geometry import Box, PlacedGlyph, Shape, place, union
from ocrctl.toolkit.markup._transcript import edits_between

_PARTS = ("AlternativeImage", "Coords", "Glyph", "TextEquiv", "TextStyle", "UserDefined", "Labels")


def write(tree: Node, edits: Sequence[Edit[Origin]]) -> str:
    editor = Editor(tree, "id")
    stale: dict[Node, int] = {}
    for holder, group in groupby(edits, _holder):
        if holder.tag == "TextLine":
            _write_line(editor, holder, list(group))
        else:
            _write_rows(holder, list(group))
        stale |= {region: depth for depth, region in enumerate(_ancestors(holder))}
    for region in sorted(stale, key=lambda region: -stale[region]):
        _rebuild_text(region)
    update_references(tree, editor)
    return tree.markup()


def _holder(edit: Edit[Origin]) -> Node:
    node = edit.old[0].origin.node
    return node.parent if node.tag == "Word" and node.parent else node


def _ancestors(node: Node) -> list[Node]:
    return [*_ancestors(node.parent), node.parent] if node.parent else []


def _write_rows(region: Node, edits: Sequence[Edit[Origin]]) -> None:
    rows = text_of(region).split("\n")
    for edit in edits:
        row = edit.old[0].origin.row
        rows[row] = _respell(rows[row], " ".join(edit.new))
    _set_text(region, "\n".join(rows))


def _write_line(editor: Editor, line: Node, edits: Sequence[Edit[Origin]]) -> None:
    count, text = len(line.children("Word")), text_of(line)
    if edits[0].old[0].origin.node is line:
        new = " ".join(edits[0].new)
        words = word_tokens(line)
        for edit in edits_between(words, new, edits[0].confidence) if words else ():
            _write_words(editor, edit)
    else:
        touching = _touching(line)
        for edit in edits:
            _write_words(editor, edit)
        nodes = _words_with_text(line)
        gaps = ["", *("" if pair in touching else " " for pair in pairwise(nodes))]
        new = "".join(gap + " ".join(word_text(node).split()) for gap, node in zip(gaps, nodes, strict=False))
    if text.strip():
        _set_text(line, _respell(text, new))
    if len(line.children("Word")) != count:
        renumber(line.children("Word"))


def _words_with_text(line: Node) -> list[Node]:
    return [word for word in line.children("Word") if word_text(word)]


def _touching(line: Node) -> set[tuple[Node, Node]]:
    """The neighbouring words that the line's own text has no space between, such as a word and its comma."""
    spaced, done = set(), 0
    for piece in text_of(line).split():
        done += len(piece)
        spaced.add(done)
    touching, done = set(), 0
    for left, right in pairwise(_words_with_text(line)):
        done += len("".join(word_text(left).split()))
        if done not in spaced:
            touching.add((left, right))
    return touching


def _write_words(editor: Editor, edit: Edit[Origin]) -> None:
    old = [token.origin.node for token in edit.old]
    shapes = [Shape(word_text(node), _box(node), node, _glyphs(node)) for node in old]
    words = place(shapes, edit.new)
    glyphs = [editor.glyphs(shapes, word.glyphs, _write_glyph) for word in words]
    for node, word, parts in zip(editor.words(old, len(words), _PARTS), words, glyphs, strict=True):
        has_text = bool(text_of(node).strip())
        replace(node.children("Glyph"), parts)
        if has_text or not parts:
            _set_text(node, word.text)
        if edit.reshapes:
            _set_box(node, word.box)
            remove(*equivalents(node)[1:], *node.children("AlternativeImage"))


def _glyphs(word: Node) -> list[Shape]:
    return [Shape(text_of(glyph).strip(), _box(glyph), glyph) for glyph in word.children("Glyph")]


def _write_glyph(node: Node, glyph: PlacedGlyph) -> None:
    _set_box(node, glyph.box)
    if glyph.is_new:
        _set_text(node, glyph.text)
        equivalents(node)[0].set("conf", None)
        remove(*equivalents(node)[1:], *node.children("Graphemes"))


def _rebuild_text(region: Node) -> None:
    """Rebuild a region's text, if it has any, from its lines or its subregions."""
    if not (old := text_of(region)).strip():
        return
    lines = [text_of(line).strip() or " ".join(map(word_text, _words_with_text(line))) for line in lines_of(region)]
    texts = list(filter(None, lines or [text_of(each).strip() for each in region.children("TextRegion")]))
    rows = old.split("\n")
    if len(rows) == len(texts) and lines:
        _set_text(region, "\n".join(_respell(row, text) for row, text in zip(rows, texts, strict=True)))
    elif texts or lines or region.child("TextRegion"):
        _set_text(region, ("\n" if len(rows) > 1 else " ").join(texts))


def _respell(old: str, new: str) -> str:
    return patch([old], " ".join(new.split()))[0]


def _set_text(node: Node, text: str) -> None:
    """Set the text of the preferred `TextEquiv`, creating it if there is none."""
    move_tags(node, text_of(node), text)
    equivalent = next(iter(equivalents(node)), None) or _add_child(node, "TextEquiv")
    if (plain := equivalent.child("PlainText")) and plain.text:
        plain.set_text(text)
    (equivalent.child("Unicode") or _add_child(equivalent, "Unicode")).set_text(text)


def _add_child(parent: Node, tag: str) -> Node:
    """Add a child after those that the schema puts before text."""
    child = Node(f"<{parent.written_name.removesuffix(parent.tag)}{tag}/>", tag, {})
    if earlier := parent.children("Coords", "Graphemes", "Glyph", "PlainText"):
        earlier[-1].insert_after(child)
    else:
        parent.append(child)
    return child


def _box(node: Node) -> Box | None:
    if not (coords := node.child("Coords")):
        return None
    points = [point.split(",") for point in coords.get("points").split()]
    points += [[point.get("x"), point.get("y")] for point in coords.children("Point")]
    return union(Box.of_corners(point * 2) for point in points)


def _set_box(node: Node, box: Box | None) -> None:
    """Write a box as `points`, or as the `Point` elements of the schemas before 2013."""
    if not box or box == _box(node) or not (coords := node.child("Coords")):
        return
    left, top, right, bottom = box.corners()
    corners = [(left, top), (right, top), (right, bottom), (left, bottom)]
    if not (old := coords.children("Point")):
        coords.set("points", " ".join(map(",".join, corners)))
        return
    points = [old[0].copy() for _ in corners]
    for point, (x, y) in zip(points, corners, strict=True):
        point.set("x", x)
        point.set("y", y)
    replace(old, points)
