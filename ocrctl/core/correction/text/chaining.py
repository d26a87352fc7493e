"""Chain revisers: apply one's changes to a passage, and compose their changes into offsets of the original text."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import prod
from typing import TypeVar

from ocrctl.core.contracts.lattice import Lattice
from ocrctl.core.contracts.passages import Change, Passage, Word, apply_changes

_Span = TypeVar("_Span", Word, tuple[int, int, Lattice])


def revised(passage: Passage, changes: Sequence[Change]) -> Passage:
    """Return the passage after some changes. A changed word's engine data is replaced by the change's alternatives."""
    made = [change for change in changes if change.rivals or change.after != passage.text[change.start : change.end]]
    if not made:
        return passage
    kept = _untouched(passage.words, made)
    words = [word._replace(start=word.start + shift, end=word.end + shift) for word, shift in kept]
    for change, shift in zip(made, _shifts(made), strict=False):
        if change.rivals and change.after:
            start = change.start + shift
            words.append(Word(start, start + len(change.after), change.confidence, change.rivals))
    lines = tuple((start + shift, end + shift, own) for (start, end, own), shift in _untouched(passage.lines, made))
    return Passage(apply_changes(passage.text, made), tuple(sorted(words, key=lambda word: word.start)), lines)


def composed(first: Sequence[Change], then: Sequence[Change], between: str) -> list[Change]:
    """Return one list of changes with the effect of `first` followed by `then`. `between` is the text after `first`."""
    if not first or not then:
        return [*first, *then]
    shifts = _shifts(first)
    spans = [
        (each.start + shift, each.start + shift + len(each.after), True, each)
        for each, shift in zip(first, shifts, strict=False)
    ]
    spans += [(each.start, each.end, False, each) for each in then]
    spans.sort(key=lambda span: span[:2])
    merged, passed, place = [], 0, 0
    while place < len(spans):
        start, end, *_ = spans[place]
        last = place + 1
        while last < len(spans) and spans[last][0] < end:
            end, last = max(end, spans[last][1]), last + 1
        cluster, place = spans[place:last], last
        earlier = sum(is_first for _, _, is_first, _ in cluster)
        later = [
            each._replace(start=low - start, end=high - start) for low, high, is_first, each in cluster if not is_first
        ]
        # A reviser that chose among an earlier change's alternatives, over the same span, has counted its confidence.
        chose = len(cluster) == 2 and cluster[0][:2] == cluster[1][:2] and bool(cluster[0][3].rivals)
        merged.append(
            Change(
                start - shifts[passed],
                end - shifts[passed + earlier],
                apply_changes(between[start:end], later),
                prod(each.confidence for *_, each in cluster[chose:]),
                next((each.doubt for *_, each in cluster if each.doubt), None),
            )
        )
        passed += earlier
    return merged


def _shifts(changes: Sequence[Change]) -> list[int]:
    """Return the cumulative shift of offsets before each change, and after the last."""
    return list(accumulate((len(each.after) - (each.end - each.start) for each in changes), initial=0))


def _untouched(originals: Sequence[_Span], changes: Sequence[Change]) -> Iterator[tuple[_Span, int]]:
    """Yield the spans that no change overlaps, each with the shift of its offsets."""
    shifts, ends = _shifts(changes), [change.end for change in changes]
    for span in originals:
        before = bisect_right(ends, span[0])
        if before == len(changes) or changes[before].start >= span[1]:
            yield span, shifts[before]
