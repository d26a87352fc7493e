"""Update the text-dependent parts of Transkribus's `custom` attribute: tag offsets and word indices."""

import re
from collections.abc import Sequence

from ocrctl.toolkit.markup import Node
from ocrctl.toolkit.markup._alignment import aligned_runs

_TAG_SPAN = re.compile(r"\b(offset: ?)([0-9]{1,9})(; ?length: ?)([0-9]{1,9})")
_ORDER = re.compile(r"(readingOrder ?\{index: ?)[0-9]+")


def move_tags(node: Node, old: str, new: str) -> None:
    """Keep each tag on the words that it marked."""
    if not _TAG_SPAN.search(node.get("custom")):
        return
    offsets = [
        after.start + step if same else after.stop if step else after.start
        for same, before, after in aligned_runs(old, new)
        for step in range(len(before))
    ] + [len(new)]

    def moved(found: re.Match[str]) -> str:
        start, end = (offsets[min(each, len(old))] for each in (int(found[2]), int(found[2]) + int(found[4])))
        start = start if int(found[2]) else 0
        return f"{found[1]}{start}{found[3]}{end - start}"

    node.set("custom", _TAG_SPAN.sub(moved, node.get("custom")))


def renumber(words: Sequence[Node]) -> None:
    for index, word in enumerate(words):
        if word.get("custom"):
            word.set("custom", _ORDER.sub(rf"\g<1>{index}", word.get("custom")))
