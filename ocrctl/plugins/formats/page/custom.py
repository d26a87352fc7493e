"""What Transkribus keeps in the `custom` attribute that depends on the text: tagged stretches, and word numbers."""

import re
from collections.abc import Sequence

from ocrctl.toolkit.markup import Node
from ocrctl.toolkit.markup._alignment import stretches

_STRETCH = re.compile(r"\b(offset: ?)([0-9]{1,9})(; ?length: ?)([0-9]{1,9})")
_ORDER = re.compile(r"(readingOrder ?\{index: ?)[0-9]+")


def move_tags(node: Node, old: str, new: str) -> None:
    """Keep each tag on the words that it marked."""
    if not _STRETCH.search(node.get("custom")):
        return
    offsets = [
        after.start + step if same else after.stop if step else after.start
        for same, before, after in stretches(old, new)
        for step in range(len(before))
    ] + [len(new)]

    def moved(found: re.Match[str]) -> str:
        start, end = (offsets[min(each, len(old))] for each in (int(found[2]), int(found[2]) + int(found[4])))
        start = start if int(found[2]) else 0
        return f"{found[1]}{start}{found[3]}{end - start}"

    node.set("custom", _STRETCH.sub(moved, node.get("custom")))


def renumber(words: Sequence[Node]) -> None:
    for index, word in enumerate(words):
        if word.get("custom"):
            word.set("custom", _ORDER.sub(rf"\g<1>{index}", word.get("custom")))
