"""How a text differs from its truth. Memory grows only with the length of the texts."""

import re
from collections.abc import Iterator
from itertools import groupby

from rapidfuzz.distance import Levenshtein

from ocrctl.core.folding import fold

LONGEST_CONFUSION = 3  # characters on either side; a longer stretch is noise, not a slip
_FEW = 64  # edits. The search starts with a band this wide and widens it, which is quick on long texts that are alike.
_WORD = re.compile(r"[^\W_]+")
_BROKEN = re.compile(r"(?<=\w)[-¬\u00ad\u2010][ \t]*\r?\n\s*")


def words(text: str) -> list[str]:
    """The runs of letters and digits in lower case. A word that a hyphen breaks at a line's end is one."""
    return _WORD.findall(_BROKEN.sub("", text).lower())


def character_edits(text: str, truth: str) -> int:
    return Levenshtein.distance(text, truth, score_hint=_FEW)


def word_edits(text: str, truth: str) -> int:
    return 0 if text == truth else Levenshtein.distance(words(text), words(truth), score_hint=_FEW)


def confusions(text: str, truth: str) -> Iterator[tuple[str, str]]:
    """Each slip as (read, written), such as `("rn", "m")`. Case and accents alone make no slip."""
    seen, written = fold(text), fold(truth)
    if (len(seen), len(written)) != (len(text), len(truth)):
        text, truth = seen, written
    steps = Levenshtein.opcodes(seen, written, score_hint=_FEW)
    for is_equal, run in groupby(steps, lambda step: step.tag == "equal"):
        if is_equal:
            continue
        edits = list(run)
        was, meant = text[edits[0].src_start : edits[-1].src_end], truth[edits[0].dest_start : edits[-1].dest_end]
        if max(len(was), len(meant)) <= LONGEST_CONFUSION:
            yield from zip(was, meant, strict=True) if len(was) == len(meant) else [(was, meant)]
