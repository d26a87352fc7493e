"""The words of an hOCR file, in the order of its elements."""

from ocrctl import InputError
from ocrctl.plugins.formats.hocr.words import Content, choices, classes, likelihood, score, values
from ocrctl.toolkit.markup import Node, Text, Token, Transcript, parse_score
from ocrctl.toolkit.markup._scores import mean
from ocrctl.toolkit.markup._transcript import HYPHENS

_WORDS = {"ocrx_word", "ocr_word"}
_LINES = {"ocr_line", "ocrx_line", "ocr_header", "ocr_footer", "ocr_caption", "ocr_textfloat"}
_BLOCKS = {"ocr_carea", "ocrx_block", "ocr_par", "ocr_column", "ocr_table", "ocr_float"}
_BLOCK_TAGS = {"p", "h1", "h2", "h3", "h4", "h5", "h6", "table", "blockquote"}
_LINE_TAGS = {"br", "div", "li", "tr", "td", "th"}
_UNSEEN = {"head", "script", "style", "del"}


def transcribe(tree: Node) -> Transcript[Content]:
    if not any(map(_is_ocr, tree.descendants())):
        raise InputError("this is not hOCR: no element has a class such as ocr_page or ocr_line.")
    walk = _Walk()
    walk.visit(tree, in_ocr=False)
    walk.end_line(tree)
    return walk.transcript


def _is_ocr(node: Node) -> bool:
    return any(name.startswith(("ocr_", "ocrx_")) for name in classes(node))


class _Walk:
    def __init__(self) -> None:
        self.transcript: Transcript[Content] = Transcript()
        self._line: list[Content] = []

    def visit(self, parent: Node, *, in_ocr: bool, in_line: bool = False) -> None:
        for item in parent.items():
            if isinstance(item, Text) and in_ocr:
                self._add_text(item)
            elif isinstance(item, Node) and item.tag not in _UNSEEN:
                self._add_element(item, in_ocr=in_ocr or _is_ocr(item), in_line=in_line)

    def end_line(self, line: Node) -> None:
        self.transcript.add_line([_token(content, line) for content in self._line], line.get("id"))
        self._line = []

    def _add_element(self, node: Node, *, in_ocr: bool, in_line: bool) -> None:
        kinds = classes(node)
        if kinds & _WORDS:
            self._line.append(Content.of(node))
            return
        is_line = bool(kinds & _LINES)
        is_page = "ocr_page" in kinds
        is_block = is_page or bool(kinds & _BLOCKS) or (node.tag in _BLOCK_TAGS and not is_line and not in_line)
        breaks = is_block or is_line or (node.tag in _LINE_TAGS and not in_line)
        if breaks:
            self.end_line(node.parent or node)
        if is_page:
            self.transcript.new_page()
        elif is_block:
            self.transcript.new_block()
        self.visit(node, in_ocr=in_ocr, in_line=in_line or is_line)
        if breaks:
            self.end_line(node)
        if is_block:
            self.transcript.new_block()

    def _add_text(self, text: Text) -> None:
        last = self._line[-1] if self._line else None
        if last and not last.node:
            last.leaves.append(text)
        elif last and text.previous is last.node and text.value.rstrip() in HYPHENS:
            last.tail = text
        elif text.value.strip():
            self._line.append(Content(None, [text]))


def _token(content: Content, line: Node) -> Token[Content]:
    text = content.text + (content.tail.value if content.tail else "")
    if not (node := content.node):
        return Token(text, content, confidence=score(line, "x_wconf"))
    confidence = score(node, "x_wconf", "x_conf")
    if confidence is None:
        scores = [parse_score(each) for each in values(node, "x_confs")]
        scores += [score(each, "x_conf", "x_confs") for each in content.characters]
        confidence = mean(scores or map(likelihood, node.descendants("ins")))
    return Token(text, content, node.get("id"), confidence, content.rivals(), list(map(choices, content.groups)))
