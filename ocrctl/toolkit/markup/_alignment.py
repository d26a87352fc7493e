"""Align an old text with a new one by edit distance, over characters or words."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import TypeVar

from rapidfuzz.distance import Indel, Levenshtein

T = TypeVar("T")
Group = tuple[range, range]

_FEW = 32  # edits to expect, which keeps the search in a narrow band
_LONGEST_JOIN = 20  # words


def aligned_runs(old: Sequence[str], new: Sequence[str]) -> Iterator[tuple[bool, range, range]]:
    """Yield the equal and the differing runs of a Levenshtein alignment, as (is equal, old range, new range)."""
    i = j = 0
    for same in Levenshtein.editops(old, new, score_hint=_FEW).as_matching_blocks():
        if (i, j) != (same.a, same.b):
            yield False, range(i, same.a), range(j, same.b)
        i, j = same.a + same.size, same.b + same.size
        if same.size:
            yield True, range(same.a, i), range(same.b, j)


def transfer_values(old: str, values: Sequence[T], new: Sequence[str], filler: T) -> list[list[T]]:
    """Map one value per old character onto the new words' characters. Inserted and changed characters get `filler`."""
    carried = [
        value
        for same, before, after in aligned_runs(old, "".join(new))
        for value in (values[before.start : before.stop] if same else [filler] * len(after))
    ]
    return [carried[start:end] for start, end in pairwise([0, *accumulate(map(len, new))])]


def patch(parts: Sequence[str], new: str) -> list[str]:
    """Edit the parts of a text so that together they read `new`, keeping whitespace wherever `new` has a space."""
    whole = "".join(parts)
    start, end = len(whole) - len(whole.lstrip()), len(whole.rstrip())
    units = list(re.compile(r"\s+|\S").finditer(whole, start, end))
    written = list(whole) or [""]
    for same, before, after in aligned_runs("".join(unit[0].strip() or " " for unit in units), new):
        if same:
            continue
        text = new[after.start : after.stop]
        if before:
            first, last = units[before.start].start(), units[before[-1]].end()
            written[first:last] = [text, *[""] * (last - first - 1)]
        elif before.start:
            written[units[before.start - 1].end() - 1] += text
        else:
            written[start if units else 0] = text + written[start if units else 0]
    if not whole:
        return [*written, *parts[1:]]
    return ["".join(written[first:last]) for first, last in pairwise([0, *accumulate(map(len, parts))])]


def regroup(old: Sequence[str], new: Sequence[str]) -> list[Group]:
    """Return minimal runs of changed old words, each with the run of new words, possibly empty, that replaces it."""
    groups: list[Group] = []
    i = j = 0
    for same in Indel.editops(old, new).as_matching_blocks():
        groups += _cut_at_spaces(old, new, range(i, same.a), range(j, same.b))
        i, j = same.a + same.size, same.b + same.size
        groups += [(range(same.a + k, same.a + k + 1), range(same.b + k, same.b + k + 1)) for k in range(same.size)]
    merged: list[Group] = []
    for before, after in groups:
        if merged and not (before and merged[-1][0]):  # an added word shares the place of its neighbour
            merged[-1] = range(merged[-1][0].start, before.stop), range(merged[-1][1].start, after.stop)
        else:
            merged.append((before, after))
    return [group for group in merged if " ".join(old[k] for k in group[0]) != " ".join(new[k] for k in group[1])]


def _cut_at_spaces(old: Sequence[str], new: Sequence[str], before: range, after: range) -> list[Group]:
    """Split two runs of words at every space that survives in the alignment."""
    if not before or not after:
        return [(before, after)] if before or after else []
    old_spaces, new_spaces = _spaces(old, before), _spaces(new, after)
    cuts = [
        (old_spaces[i], new_spaces[j])
        for same, left, right in aligned_runs(" ".join(old[k] for k in before), " ".join(new[k] for k in after))
        if same
        for i, j in zip(left, right, strict=True)
        if i in old_spaces and j in new_spaces
    ]
    bounds = [(before.start, after.start), *cuts, (before.stop, after.stop)]
    return [
        group
        for (i, j), (next_i, next_j) in pairwise(bounds)
        for group in _split_off_deletions(old, new, range(i, next_i), range(j, next_j))
    ]


def _split_off_deletions(old: Sequence[str], new: Sequence[str], before: range, after: range) -> list[Group]:
    """Split off a run's first or last word as a deletion, if the rest is closer to the new text without it."""
    if not 1 < len(before) <= _LONGEST_JOIN:
        return [(before, after)]
    target = "".join(new[k] for k in after)
    distance = Levenshtein.distance("".join(old[k] for k in before), target, score_hint=_FEW)
    for rest in (before[1:], before[:-1]):
        text = "".join(old[k] for k in rest)
        if len(text) >= len(target) and Levenshtein.distance(text, target, score_hint=_FEW) < distance:
            groups = _split_off_deletions(old, new, rest, after)
            if rest.start > before.start:
                return [(before[:1], range(after.start, after.start)), *groups]
            return [*groups, (before[-1:], range(after.stop, after.stop))]
    return [(before, after)]


def _spaces(words: Sequence[str], run: range) -> dict[int, int]:
    """Map the offset of each space in the joined run to the index of the word after it."""
    return {end - 1: k for k, end in zip(run[1:], accumulate(len(words[k]) + 1 for k in run), strict=False)}
