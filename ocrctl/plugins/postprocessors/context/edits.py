"""Align readings with ground truth, and count their character edits."""

import csv
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import TypeAlias

from rapidfuzz.distance import Levenshtein

from ocrctl.toolkit.text.tokens import Token, find_tokens, plain

Edit: TypeAlias = tuple[str, str]  # read, written
RULE_LENGTH = 3
LEAST_RULE = 1.5  # the count at which an edit of several characters becomes a rule


def edits_between(read: str, written: str) -> Iterator[Edit]:
    """Yield the edits between two strings. A run of substitutions is split into single characters."""
    stretches: list[list[int]] = []
    for tag, start, end, first, last in Levenshtein.opcodes(read, written).as_list():
        if tag != "equal":
            if stretches and stretches[-1][1] == start and stretches[-1][3] == first:
                stretches[-1][1], stretches[-1][3] = end, last
            else:
                stretches.append([start, end, first, last])
    for start, end, first, last in stretches:
        seen, meant = read[start:end], written[first:last]
        if len(seen) == len(meant):
            yield from zip(seen, meant, strict=True)
        elif not seen or not meant:
            yield from ((char, "") if seen else ("", char) for char in seen + meant)
        elif " " in (seen + meant) and len(seen + meant) == 3:  # a space came or went beside another error
            yield (" ", "") if " " in seen else ("", " ")
            if (rest := (seen.replace(" ", ""), meant.replace(" ", ""))) and len(rest[0]) == len(rest[1]):
                yield rest
        elif max(len(seen), len(meant)) <= RULE_LENGTH:
            yield seen, meant


def count_edits(pairs: Mapping[Edit, float]) -> dict[Edit, float]:
    """Count a table for the `confusion` error model from weighted word pairs, correct readings included."""
    counts: dict[Edit, float] = defaultdict(float)
    by_weight = defaultdict(list)
    for (read, written), weight in pairs.items():
        by_weight[round(weight, 1)].append(written + " ")
        if read != written:
            for edit in edits_between(read, written):
                counts[edit] += weight
    table = {edit: count for edit, count in counts.items() if count >= LEAST_RULE or max(map(len, edit)) == 1}

    longer = {written for _, written in table if len(written) > 1}
    occurrences: dict[str, float] = defaultdict(float)
    for weight, words in by_weight.items():
        text = "".join(words)
        for written, count in [*Counter(text).items(), *((each, text.count(each)) for each in longer)]:
            occurrences[written] += weight * count
    for (_, written), misread in table.items():
        occurrences[written] -= misread
    return table | {(written, written): max(count, 0.0) for written, count in sorted(occurrences.items()) if written}


def aligned_words(read: str, truth: str) -> Iterator[Edit]:
    """Yield (read, written) for each word of the ground truth. Words that were merged or split make one pair.

    Numbers are left out, and so are pairs too unlike to tell which character became which.
    """
    for start, end, written in aligned_spans(read, truth):
        seen = " ".join(plain(read[start:end]).split())
        if seen and not any(map(str.isdigit, written)) and Levenshtein.distance(seen, written) <= len(written) / 2 + 1:
            yield seen, written


def aligned_spans(read: str, truth: str) -> Iterator[tuple[int, int, str]]:
    """Yield the span in the reading of each ground-truth word, or of each run of words that the reading merges."""
    seen, meant = find_tokens(read), find_tokens(truth)
    blocks = Levenshtein.opcodes(*([token.text.lower() for token in side] for side in (seen, meant)))
    start = first = 0
    for block in [*blocks.as_matching_blocks()]:
        yield from _aligned_stretch(truth, seen[start : block.a], meant[first : block.b])
        for token, right in zip(
            seen[block.a : block.a + block.size], meant[block.b : block.b + block.size], strict=True
        ):
            yield token.start, token.end, right.text
        start, first = block.a + block.size, block.b + block.size


def _aligned_stretch(truth: str, seen: list[Token], meant: list[Token]) -> Iterator[tuple[int, int, str]]:
    """Cut two runs of unlike words wherever their characters align a space with a space."""
    if not seen or not meant:
        return
    left, right = (" ".join(token.text for token in side) for side in (seen, meant))
    cuts = [(0, 0)]
    for block in Levenshtein.opcodes(left, right).as_matching_blocks():
        for step in range(block.size):
            if left[block.a + step] == " ":
                cuts.append((left.count(" ", 0, block.a + step + 1), right.count(" ", 0, block.b + step + 1)))
    for (start, first), (end, last) in pairwise([*cuts, (len(seen), len(meant))]):
        written = meant[first].text
        for before, token in pairwise(meant[first:last]):
            written += ("'" if truth[before.end : token.start] in ("'", "’") else " ") + token.text
        yield seen[start].start, seen[end - 1].end, written


def write_edits(counts: Mapping[Edit, float], path: Path) -> None:
    """Write a table that the `confusion` error model reads."""
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
        file.write("read,written,count\n")
        for (read, written), count in sorted(counts.items(), key=lambda row: row[0][::-1]):
            if count >= 0.05 and all(len(side) < 2 or side == side.strip() for side in (read, written)):
                table.writerow([read, written, round(count, 2)])
