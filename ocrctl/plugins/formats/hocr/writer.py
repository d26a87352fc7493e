"""Edits to the words of an hOCR file, and to their characters' boxes, scores and choices."""

from collections.abc import Sequence
from functools import partial
from urllib.parse import unquote

from ocrctl.plugins.formats.hocr.words import Content, choices, classes, set_values, values
from ocrctl.toolkit.markup import Edit, Node, Text
from ocrctl.toolkit.markup._alignment import patch, transfer_values
from ocrctl.toolkit.markup._elements import Editor, remove, replace
from ocrctl.toolkit.markup._geometry import Box, PlacedGlyph, PlacedWord, Shape, characters, place
from ocrctl.toolkit.markup._references import References
from ocrctl.toolkit.markup._scores import assign

_BY_CHARACTER = ("cuts", "x_bboxes", "x_confs", "nlp")
_ID_LISTS = (
    *("for", "headers", "itemref", "aria-activedescendant", "aria-controls", "aria-describedby", "aria-details"),
    *("aria-errormessage", "aria-flowto", "aria-labelledby", "aria-owns"),
)


def write(tree: Node, edits: Sequence[Edit[Content]]) -> str:
    editor = Editor(tree, "id")
    for edit in edits:
        old = [token.origin for token in edit.old]
        if edit.reshapes or len(edit.new[0]) != len(edit.old[0].text):
            for content in old:
                _forget_characters(content)
        texts = _without_tail(old, edit.new)
        if nodes := [content.node for content in old if content.node]:
            _write_words(editor, edit, nodes, texts)
        for index, content in enumerate(old):
            if not content.node:
                _distribute_text(content.leaves, "" if nodes or index else " ".join(texts))
    _update_references(tree, editor)
    return tree.markup()


def _update_references(tree: Node, editor: Editor) -> None:
    """Update links within the file, and HTML attributes that hold ids."""
    references = References(tree, editor)
    for node in tree.descendants():
        for name, value in list(node.attributes.items()):
            if name in _ID_LISTS:
                references.redirect(node, name)
            elif name in ("href", "xlink:href") and value.startswith("#"):
                old = unquote(value[1:])
                if old and (new := references.target(old)) != old:
                    node.set(name, f"#{new}" if new else None)


def _forget_characters(content: Content) -> None:
    """Drop a line's per-character properties, which an edit would misalign."""
    holder = (content.node or content.leaves[0]).parent
    if holder and classes(holder) & {"ocr_line", "ocrx_line", "ocr_cinfo", "ocrx_cinfo"}:
        for name in _BY_CHARACTER:
            set_values(holder, name, [])


def _without_tail(old: Sequence[Content], new: Sequence[str]) -> list[str]:
    """Leave a hyphen that lies outside the last word in place, if the new text still ends in it."""
    texts = list(new)
    for content in old:
        if tail := content.tail:
            if content is old[-1] and texts and len(texts[-1]) > 1 and texts[-1][-1] == tail.value[0]:
                texts[-1] = texts[-1][:-1]
            else:
                tail.set(tail.value[1:])
    return texts


def _write_words(editor: Editor, edit: Edit[Content], old: Sequence[Node], texts: Sequence[str]) -> None:
    contents = [Content.of(node) for node in old]
    shapes = [_shape(node, content) for node, content in zip(old, contents, strict=True)]
    groups = _groups(contents, shapes)
    model = next(filter(None, groups), None)
    percent = f"{100 * edit.confidence:.0f}"
    scores = _character_scores(old, shapes, texts, edit.confidence)
    words = place(shapes, texts)
    spans = [editor.glyphs(shapes, word.glyphs, partial(_write_character, percent)) for word in words]
    for node, word, own, score in zip(editor.words(old, len(words), gap=" "), words, spans, scores, strict=True):
        content = Content.of(node)
        if edit.reshapes:
            remove(*content.rejected)
            set_values(node, "bbox", word.box.corners() if word.box else values(node, "bbox"))
            set_values(node, "poly", [])
        _write_lists(node, word, score)
        parts = []
        for index, glyph in enumerate(word.glyphs):
            parts += own[index : index + 1]
            if not glyph.is_new and (kept := groups[glyph.rank]):
                parts.append(kept.copy())
            elif model:
                parts.append(_only_choice(editor.clone(model), glyph.text, percent))
        if own and content.characters:
            replace([*content.groups, *content.characters], parts)
        else:
            replace(content.groups, [part for part in parts if part not in own])
            _set_word_text(node, word.text)


def _shape(node: Node, content: Content) -> Shape:
    glyphs = [Shape(Content.of(each).text, _box(each), each) for each in content.characters]
    letters, corners = characters(content.text), values(node, "x_bboxes")
    if not glyphs and len(corners) == 4 * len(letters):
        glyphs = [Shape(letter, Box.of_corners(corners[4 * k : 4 * k + 4])) for k, letter in enumerate(letters)]
    return Shape(content.text, Box.of_corners(values(node, "bbox")), node, glyphs)


def _box(character: Node) -> Box | None:
    return Box.of_corners(values(character, "x_bboxes") or values(character, "bbox"))


def _groups(contents: Sequence[Content], shapes: Sequence[Shape]) -> list[Node | None]:
    """The list of choices of each old glyph, where it has one."""
    groups: list[Node | None] = []
    for content, shape in zip(contents, shapes, strict=True):
        letters = [glyph.text for glyph in shape.glyphs] or characters(shape.text)
        groups += [None if k is None else content.groups[k] for k in assign(letters, [*map(choices, content.groups)])]
    return groups


def _character_scores(
    old: Sequence[Node], shapes: Sequence[Shape], texts: Sequence[str], confidence: float
) -> list[list[str]]:
    """`x_confs` for each new word, on the scale of the old ones, if those had a score for each character."""
    scores = [each for node in old for each in values(node, "x_confs")]
    before = "".join(shape.text for shape in shapes)
    if len(scores) != len(before):
        return [[] for _ in texts]
    is_share = all(each.startswith(("0.", "1.0")) for each in scores)
    return transfer_values(before, scores, texts, f"{confidence:.2f}" if is_share else f"{100 * confidence:.0f}")


def _write_lists(node: Node, word: PlacedWord, scores: list[str]) -> None:
    """Update a word's per-character properties."""
    boxes = [glyph.box for glyph in word.glyphs if glyph.box]
    corners = [each for box in boxes for each in box.corners()] if len(boxes) == len(word.glyphs) else []
    set_values(node, "x_bboxes", corners)
    set_values(node, "x_confs", scores)
    set_values(node, "cuts", [])


def _write_character(percent: str, node: Node, glyph: PlacedGlyph) -> None:
    for name in ("x_bboxes", "bbox"):
        set_values(node, name, glyph.box.corners() if glyph.box else [])
    if glyph.is_new:
        remove(*Content.of(node).rejected)
        _set_word_text(node, glyph.text)
        for name in ("x_conf", "x_confs"):
            set_values(node, name, [percent])


def _only_choice(group: Node, text: str, percent: str) -> Node:
    """Reduce a list of character alternatives to one."""
    node = group
    while children := node.children():
        remove(*children[1:])
        node = children[0]
    node.set_text(text)
    set_values(node, "x_confs", [percent])
    return group


def _set_word_text(node: Node, text: str) -> None:
    content = Content.of(node)
    if content.characters:  # the spaces between them are no part of the word
        _distribute_text([leaf for leaf in content.leaves if leaf.value.strip()] or content.leaves, text)
    elif content.leaves:
        _distribute_text(content.leaves, text)
    else:
        node.set_text(text)


def _distribute_text(leaves: Sequence[Text], text: str) -> None:
    """Distribute new text over the old text nodes, so that italics and other inline markup stay in place."""
    for leaf, value in zip(leaves, patch([leaf.value for leaf in leaves], text), strict=True):
        leaf.set(value)
