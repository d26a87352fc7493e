"""Words that a line break splits. Each is reviewed as one item, typed on one line, and exported with its break."""

import re
import unicodedata
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace

from rapidfuzz.distance import Levenshtein

from ocrctl.core.contracts.passages import Change, apply_changes
from ocrctl.core.contracts.records import WHOLE, Result, Revision
from ocrctl.core.io.cells import names_image
from ocrctl.toolkit.text.tokens import APOSTROPHES, HYPHENS, SYMBOLS

_BREAK = re.compile(rf"([{HYPHENS}]?)[^\S\n]*\n\s*")
_HYPHENATION = re.compile(rf"[{HYPHENS}][^\S\n]*\n\s*")
_LINE = re.compile(r"\S(?:[^\n]*\S)?")

Key = tuple[str, int]  # a field, and the number of one of its changes


def on_one_line(text: str) -> str:
    """Join hyphenated words, and replace any other line break with a space."""
    return _BREAK.sub(lambda found: "" if found[1] else " ", text)


def with_breaks(typed: str, before: str) -> str:
    """Text that was typed on one line, broken where the stretch that it replaces is. A document keeps its lines.

    A break gets a hyphen if it falls inside a word, and none if it falls between two.
    """
    if typed.count("\n") == before.count("\n"):
        return typed
    typed = " ".join(typed.split())
    blocks = Levenshtein.opcodes(on_one_line(before), typed)
    rest, end = "", len(typed)
    for found in reversed(list(_BREAK.finditer(before))):
        old = len(on_one_line(before[: found.start()]))
        aligned = (min(x.dest_start + old - x.src_start, x.dest_end) for x in blocks if old < x.src_end)
        cut = _cut_near(typed[:end], min(next(aligned, end), end))
        head, tail = typed[:cut], typed[cut:end]
        is_inside = head[-1:].strip(f" {HYPHENS}") and typed[cut : cut + 1].strip()
        rest = tail.lstrip() + rest if tail.strip() else rest.lstrip(HYPHENS)  # a line with no text has no hyphen
        rest = ((found[1] or "-") if is_inside else "") + found[0].removeprefix(found[1]) + rest
        end = len(head.rstrip())
    return typed[:end] + rest


def _cut_near(text: str, place: int) -> int:
    """Adjust a break: move it to a hyphen or space one letter away, and never before a hyphen or combining mark."""
    if not {*text[max(place - 1, 0) : place + 1]} & {" ", *HYPHENS}:
        near = (cut for cut in (place + 2, place - 1) if 0 < cut < len(text) and text[cut - 1] in f" {HYPHENS}")
        place = next(near, place)
    while place < len(text) and (text[place] in HYPHENS or _is_mark(text[place])):
        place += 1
    return place


def join_split_words(result: Result, decided: Container[Key] = ()) -> tuple[Result, dict[Key, int]]:
    """The result with one change for each split word that any change touches, and the new number of each change.

    Changes that are `decided` stay as they are, and so do those that judge a whole line.
    """
    fields, numbers = {}, dict[Key, int]()
    marks = {key: mark for key, mark in (result.reviewed or {}).items() if key[1] == WHOLE}
    for name, field in result.fields.items():
        if not field.changes or "\n" not in field.read:
            continue
        is_image = name in (result.images or ()) or names_image(result.source.get("input", ""))
        lines = {line.span() for line in _LINE.finditer(field.read) if is_image or " " in line[0]}
        fixed = {n for n, each in enumerate(field.changes) if each[:2] in lines or (name, n) in decided}
        changes: list[Revision] = []
        for start, end, members in _groups(field.read, field.changes, fixed):
            parts = [field.changes[number] for number in members]
            given = [(result.reviewed or {}).get((name, number)) for number in members]
            if all(mark or part.status != "review" for mark, part in zip(given, parts, strict=True)) and any(given):
                marks[name, len(changes)] = max(filter(None, given))  # `unreadable` outweighs the others
            numbers |= {(name, number): len(changes) for number in members}
            changes.append(_joined(field.read, start, end, parts))
        fields[name] = field._replace(changes=tuple(changes))
    if not fields:
        return result, {}
    marks |= {key: mark for key, mark in (result.reviewed or {}).items() if key[0] not in fields}
    return replace(result, fields=result.fields | fields, reviewed=marks or None), numbers


def _groups(text: str, changes: Sequence[Revision], fixed: set[int]) -> Iterator[tuple[int, int, list[int]]]:
    """The start and end of each new change, and the numbers of the changes that it takes in."""
    spans = [(each.start, each.end, [number]) for number, each in enumerate(changes)]
    spans += [(start, end, []) for start, end in _split_words(text, changes)]
    merged: list[tuple[int, int, list[int]]] = []
    for start, end, members in sorted(spans):
        if merged and start < merged[-1][1]:
            first, last, earlier = merged.pop()
            start, end, members = first, max(last, end), earlier + members
        merged.append((start, end, members))
    for start, end, members in merged:
        if fixed.intersection(members):
            yield from ((changes[number].start, changes[number].end, [number]) for number in members)
        elif members:
            yield start, end, members


def _split_words(text: str, changes: Sequence[Revision]) -> Iterator[tuple[int, int]]:
    """The stretches around each hyphen that ends a line inside a word, or that a change puts there."""
    breaks = [found.span() for found in _HYPHENATION.finditer(text)]
    for each in changes:
        if each.after.endswith(tuple(HYPHENS)) and (found := _BREAK.match(text, each.end)):
            breaks.append((each.end - 1, found.end()))
    for first, last in breaks:
        start, end = first, last
        while start and _is_in_word(text[start - 1]):
            start -= 1
        while end < len(text) and (
            _is_in_word(text[end]) or (text[end] in APOSTROPHES and text[end + 1 : end + 2].isalpha())
        ):
            end += 1
        if start < first and last < end:
            yield start, end


def _is_in_word(char: str) -> bool:
    return char.isalnum() or char in SYMBOLS or _is_mark(char)


def _is_mark(char: str) -> bool:
    return unicodedata.category(char)[0] == "M"


def _joined(text: str, start: int, end: int, parts: Sequence[Revision]) -> Revision:
    """Merge the changes to one word. They share one choice's confidence, so take the minimum and not the product."""
    before = text[start:end]
    after = apply_changes(before, (Change(x.start - start, x.end - start, x.after, x.confidence) for x in parts))
    worst = min(parts, key=lambda part: (part.status == "accepted", part.confidence))
    return Revision(start, end, before, after, min(part.confidence for part in parts), worst.status, worst.reason)
