"""Levenshtein alignment of a text with its ground truth, for CER, WER and confusions, in linear memory."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein

from ocrctl.core.base.folding import fold
from ocrctl.core.contracts.records import Revision
from ocrctl.core.io.cells import tidy

LONGEST_CONFUSION = 3  # characters on either side; a longer span is noise
_FIRST_BAND = (
    64  # edits. The search starts with a band this wide and widens it, which is quick on long texts that are alike.
)
_WORD = re.compile(r"[^\W_]+")
_BROKEN = re.compile(r"(?<=\w)[-¬\u00ad\u2010][ \t]*\r?\n\s*")
_WHOLE_WORD = re.compile(rf"[^\W_](?:[^\W_]|[\u0300-\u036f]|{_BROKEN.pattern})*")


def words(text: str) -> list[str]:
    """Split text into lower-case runs of letters and digits. A word that is hyphenated across lines counts as one."""
    return _WORD.findall(_BROKEN.sub("", text).lower())


def matched(ours: Sequence[str], theirs: Sequence[str]) -> NDArray[np.bool_]:
    """Flag each word of `ours` that is aligned with an equal word of `theirs`."""
    return np.array(list(map(str.__eq__, ours, aligned_words(ours, theirs))), np.bool_)


def aligned_words(ours: Sequence[str], theirs: Sequence[str]) -> list[str]:
    """Return, for each word of `ours`, the word of `theirs` that is aligned with it, or an empty string."""
    paired = [""] * len(ours)
    for step in Levenshtein.opcodes(ours, theirs, score_hint=_FIRST_BAND):
        if step.tag in ("equal", "replace"):
            paired[step.src_start : step.src_end] = theirs[step.dest_start : step.dest_end]
    return paired


def changes_right(value: str, changes: Sequence[Revision], truth: str) -> list[bool]:
    """Tell for each change whether the words that it touches now match the ground truth."""
    spans = [found.span() for found in _WHOLE_WORD.finditer(value)]
    hits = matched(["".join(words(tidy(value[start:end]))) for start, end in spans], words(truth))
    starts, ends = [start for start, _ in spans], [end for _, end in spans]
    right, shift = [], 0
    for change in changes:
        start, shift = change.start + shift, shift + len(change.after) - len(change.before)
        first, last = bisect_right(ends, start), bisect_left(starts, change.end + shift)
        right.append(bool((hits[first:last] if first < last else hits[max(first - 1, 0) : last + 1]).all()))
    return right


def character_edits(text: str, truth: str) -> int:
    return Levenshtein.distance(text, truth, score_hint=_FIRST_BAND)


def word_edits(text: str, truth: str) -> int:
    return 0 if text == truth else Levenshtein.distance(words(text), words(truth), score_hint=_FIRST_BAND)


def confusions(text: str, truth: str) -> Iterator[tuple[str, str]]:
    """Yield each confusion as (read, written), such as `("rn", "m")`. Differences of case or accent are ignored."""
    seen, written = fold(text), fold(truth)
    if (len(seen), len(written)) != (len(text), len(truth)):
        text, truth = seen, written
    steps = Levenshtein.opcodes(seen, written, score_hint=_FIRST_BAND)
    for is_equal, run in groupby(steps, lambda step: step.tag == "equal"):
        if is_equal:
            continue
        edits = list(run)
        was, meant = text[edits[0].src_start : edits[-1].src_end], truth[edits[0].dest_start : edits[-1].dest_end]
        if max(len(was), len(meant)) <= LONGEST_CONFUSION:
            yield from zip(was, meant, strict=True) if len(was) == len(meant) else [(was, meant)]
