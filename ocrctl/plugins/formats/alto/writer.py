"""Apply edits to an ALTO file's `String` elements, and update spaces, hyphens, glyphs and references to match."""

import re
from collections.abc import Sequence
from itertools import pairwise

from ocrctl.plugins.formats.alto.order import update_references
from ocrctl.plugins.formats.alto.reader import FIRST_HALF, SECOND_HALF, WORST_CC, String, character_scores
from ocrctl.toolkit.markup import Edit, Node
from ocrctl.toolkit.markup._alignment import transfer_values
from ocrctl.toolkit.markup._elements import Editor, add_after, neighbour, remove, replace
from ocrctl.toolkit.markup._geometry import Box, PlacedGlyph, Shape, place
from ocrctl.toolkit.markup._transcript import HYPHENS

_BOX = ("HPOS", "VPOS", "WIDTH", "HEIGHT")
_PARTS = ("Shape", "ALTERNATIVE", "Glyph")
_BARE = re.compile(r"\w(?:.*\w)?", re.DOTALL)

Successors = dict[String, Node | None]
"""For each edited half of a broken word, the element that is that half now, if any."""


def write(tree: Node, edits: Sequence[Edit[String]]) -> str:
    editor = Editor(tree, "ID")
    successors: Successors = {}
    for edit in edits:
        old = [token.origin for token in edit.old]
        texts, is_broken = _without_hyp(old, edit.new)
        nodes = _write_strings(editor, edit, texts) if texts else _delete(old)
        successors |= {string: None for string in old if string.half}
        if nodes and old[0].half == SECOND_HALF:
            successors[old[0]] = nodes[0]
        if is_broken and old[-1].half == FIRST_HALF:
            successors[old[-1]] = nodes[-1]
    for string in successors:
        first, second = (string, string.other) if string.half == FIRST_HALF else (string.other, string)
        _substitute(first, second, successors)
    update_references(tree, editor)
    return tree.markup()


def _without_hyp(old: Sequence[String], new: Sequence[str]) -> tuple[list[str], bool]:
    """The contents of the new words, and whether the last is still broken. A `HYP` that is gone is removed."""
    texts, last = list(new), old[-1]
    had_hyphen = last.hyphen_added or last.content.endswith(HYPHENS)
    is_broken = bool(texts) and (not had_hyphen or (len(texts[-1]) > 1 and texts[-1].endswith(HYPHENS)))
    if is_broken and last.hyphen_added and not texts[-1][:-1].endswith((*HYPHENS, " ")):
        texts[-1] = texts[-1][:-1]
    remove(*(string.hyp for string in old if string.hyp and not (string is last and is_broken)))
    return texts, is_broken


def _write_strings(editor: Editor, edit: Edit[String], texts: Sequence[str]) -> list[Node]:
    old = [token.origin.node for token in edit.old]
    shapes = [_shape(node) for node in old]
    scores = _character_scores(old, texts, edit.confidence)
    is_scattered = any(_next_string(left) is not right for left, right in pairwise(old))
    for node in old[1:] if edit.reshapes else ():
        _remove_space(node, forwards=False)
    words = place(shapes, texts)
    glyphs = [editor.glyphs(shapes, word.glyphs, _write_glyph) for word in words]
    nodes = editor.words(old, len(texts), _PARTS)
    for node, word, score, parts in zip(nodes, words, scores, glyphs, strict=True):
        node.set("CONTENT", word.text)
        node.set("CC", score)
        replace(node.children("Glyph"), parts)
        if edit.reshapes:
            _set_box(node, word.box)
            _set_substitute(node, None, None)
            remove(*node.children("ALTERNATIVE"))
    for left, right in pairwise(nodes):
        add_after(left, _space(left, right))
    if is_scattered and (line := nodes[0].parent):
        _remove_stray_spaces(line)
    return nodes


def _next_string(node: Node) -> Node | None:
    after = neighbour(node, forwards=True)
    return _next_string(after) if after and after.tag == "SP" else after


def _remove_stray_spaces(line: Node) -> None:
    """Remove each `SP` that follows no `String`, as after merging words that are adjacent only in reading order."""
    for space in line.children("SP"):
        if not (before := neighbour(space, forwards=False)) or before.tag in ("SP", "Shape"):
            remove(space)


def _delete(old: Sequence[String]) -> list[Node]:
    """Delete words. A line must have a `String`, so its last one is only emptied."""
    for node in (string.node for string in old):
        if not _remove_space(node, forwards=False):
            _remove_space(node, forwards=True)
        beside = neighbour(node, forwards=False), neighbour(node, forwards=True)
        if any(other and other.tag != "Shape" for other in beside):
            remove(node)
        else:
            node.set("CONTENT", "")
            node.set("CC", None)
            _set_substitute(node, None, None)
            remove(*node.children("ALTERNATIVE", "Glyph"))
    return []


def _remove_space(node: Node, *, forwards: bool) -> bool:
    space = neighbour(node, forwards=forwards)
    if not space or space.tag != "SP":
        return False
    remove(space)
    return True


def _space(left: Node, right: Node) -> Node:
    space = Node(f"<{left.written_name.removesuffix('String')}SP/>", "SP", {})
    if (one := _box(left)) and (other := _box(right)):
        start = min(one.right, other.right)
        gap = Box(start, one.top, max(start, one.left, other.left), one.top)
        for name, value in zip(_BOX[:3], gap.size(), strict=False):
            space.set(name, value)
    return space


def _character_scores(old: Sequence[Node], texts: Sequence[str], confidence: float) -> Sequence[str | None]:
    """`CC` for each new word, unless the old ones lacked a digit for each character."""
    if any(len(character_scores(node)) != len(node.get("CONTENT")) for node in old):
        return [None] * len(texts)
    digits = [digit for node in old for digit in character_scores(node)]
    filler = str(round(WORST_CC * (1 - confidence)))
    gap = " " if any(" " in node.get("CC") for node in old) else ""
    return [
        gap.join(each) for each in transfer_values("".join(node.get("CONTENT") for node in old), digits, texts, filler)
    ]


def _shape(node: Node) -> Shape:
    return Shape(node.get("CONTENT"), _box(node), node, [_shape(glyph) for glyph in node.children("Glyph")])


def _box(node: Node) -> Box | None:
    return Box.of_size(map(node.get, _BOX))


def _set_box(node: Node, box: Box | None) -> None:
    if box and box != _box(node):
        for name, value in zip(_BOX, box.size(), strict=True):
            node.set(name, value)
        remove(*node.children("Shape"))


def _write_glyph(node: Node, glyph: PlacedGlyph) -> None:
    _set_box(node, glyph.box)
    if glyph.is_new:
        node.set("CONTENT", glyph.text)
        node.set("GC", None)
        remove(*node.children("Variant"))


def _substitute(first: String | None, second: String | None, successors: Successors) -> None:
    """Make `SUBS_CONTENT` on both halves of a broken word agree with them, or unmark a word that is broken no more."""
    halves = [(string, successors.get(string, string.node)) for string in (first, second) if string]
    whole = None
    if all(node for _, node in halves):
        whole = _whole([(string, node.get("CONTENT")) for string, node in halves if node])
    for string, node in halves:
        if whole is not None and node:
            _set_substitute(node, string.half, whole if string.whole else None)
        elif node and string.hyphen_added and not string.hyp:  # nothing else says that it ends in a hyphen
            _set_substitute(node, string.half, None)
        elif node or string.node.get("SUBS_TYPE") == string.half:
            _set_substitute(node or string.node, None, None)


def _whole(halves: Sequence[tuple[String, str]]) -> str:
    """Return the new `SUBS_CONTENT`, treating the hyphen and punctuation as the old one did."""
    string, whole = halves[0][0], halves[0][0].whole
    old = [_stem(each, each.content) for each, _ in halves]
    new = [_stem(each, content) for each, content in halves]
    if len(halves) == 1:  # the other half is on another page
        if string.half == FIRST_HALF:
            return new[0] + whole.removeprefix(old[0]) if whole.startswith(old[0]) else whole
        return whole.removesuffix(old[0]) + new[0] if whole.endswith(old[0]) else whole
    for hyphen in ("", "-"):
        for trim in (str, _bare):
            if trim(hyphen.join(old)) == whole:
                return trim(hyphen.join(new))
    return "".join(new)


def _stem(string: String, content: str) -> str:
    return content[:-1] if string.half == FIRST_HALF and content.endswith(HYPHENS) else content


def _bare(word: str) -> str:
    return found[0] if (found := _BARE.search(word)) else word


def _set_substitute(node: Node, half: str | None, whole: str | None) -> None:
    node.set("SUBS_TYPE", half)
    node.set("SUBS_CONTENT", whole)
