"""What is inside an hOCR word: its text, the elements of its characters, and the engine's other choices."""

import math
import re
from dataclasses import dataclass, field

from ocrctl.toolkit.markup import Choices, Node, Text, parse_score
from ocrctl.toolkit.markup._scores import number

_PROPERTY = re.compile(r'(?:"[^"]*"|[^;])+')
_CHARACTERS = {"ocrx_cinfo", "ocr_cinfo", "ocr_glyph"}


def classes(node: Node) -> set[str]:
    return set(node.get("class").split())


def values(node: Node, name: str) -> list[str]:
    """Return the values of one property in an element's `title`."""
    title = node.get("title")
    found = (each.split() for each in _PROPERTY.findall(title)) if name in title else ()
    return next((words[1:] for words in found if words[:1] == [name]), [])


def set_values(node: Node, name: str, new: list[str]) -> None:
    """Change a property that the `title` has. With no values, remove it."""
    if not values(node, name):
        return
    kept = []
    for each in _PROPERTY.findall(node.get("title")):
        if each.split()[:1] != [name]:
            kept.append(each)
        elif new:
            kept.append(each[: each.index(name)] + " ".join([name, *new]))
    node.set("title", ";".join(kept).lstrip())


def score(node: Node, *names: str) -> float | None:
    """Return the first of these percentage properties that an element has, scaled to 0-1."""
    return next((parse_score(found[0], 100) for name in names if (found := values(node, name))), None)


@dataclass(eq=False)
class Content:
    """The inside of a word; or, with no `node`, a run of text that is in no word."""

    node: Node | None
    leaves: list[Text] = field(default_factory=list)
    characters: list[Node] = field(default_factory=list)
    """Empty unless all of the text is in them."""
    groups: list[Node] = field(default_factory=list)
    """Tesseract's lists of choices, about one a character."""
    rejected: list[Node] = field(default_factory=list)
    """The `del` elements."""
    tail: Text | None = None
    """A hyphen that stands just outside the word."""

    @classmethod
    def of(cls, node: Node) -> "Content":
        content = cls(node)
        if content._gather(node):
            content.characters.clear()
        return content

    @property
    def text(self) -> str:
        whole = "".join(leaf.value for leaf in self.leaves)
        return "".join(whole.split()) if self.characters else " ".join(whole.split())

    def _gather(self, parent: Node, *, in_character: bool = False) -> bool:
        """Collect the text and character elements, and return whether any text lies outside the latter."""
        is_loose = False
        for item in parent.items():
            if isinstance(item, Text):
                self.leaves.append(item)
                is_loose |= not in_character and bool(item.value.strip())
            elif isinstance(item, Node):
                if item.tag == "del":
                    self.rejected.append(item)
                elif _is_group(item):
                    self.groups.append(item)
                elif not in_character and classes(item) & _CHARACTERS and len(values(item, "x_bboxes")) <= 4:
                    self.characters.append(item)
                    self._gather(item, in_character=True)
                else:
                    is_loose |= self._gather(item, in_character=in_character)
        return is_loose

    def rivals(self) -> Choices:
        """Return the word's other readings, made by putting each `del` in place of its `ins`."""
        text, rivals = self.text, []
        for node in self.rejected:
            chosen = node.parent.child("ins") if node.parent else None
            if chosen and text.count(part := Content.of(chosen).text) == 1:
                rivals.append((text.replace(part, Content.of(node).text), likelihood(node)))
        return rivals


def likelihood(node: Node) -> float | None:
    """Return a probability from `nlp` (a negative log probability), or else from a confidence."""
    cost = number("".join(values(node, "nlp")))
    return score(node, "x_wconf", "x_conf") if cost is None else math.exp(-max(cost, 0))


def choices(group: Node) -> Choices:
    """Return a character's alternatives. Across LSTM time steps each keeps its best score, and blanks are ignored."""
    leaves = [node for node in group.descendants() if not node.children() and node.text]
    found = [(node.text.strip() or " ", score(node, "x_confs", "x_conf")) for node in leaves]
    return sorted(found, key=lambda choice: -(choice[1] or 0)) if has_steps(group) else found


def has_steps(group: Node) -> bool:
    return "ocr_symbol" in classes(group) or group.get("id").startswith("timestep")


def _is_group(node: Node) -> bool:
    if node.get("id").startswith(("lstm_choices", "timestep")):
        return True
    kinds = _CHARACTERS | {"ocr_symbol"}
    return bool(classes(node) & kinds) and not node.text.strip() and any(classes(c) & kinds for c in node.children())
