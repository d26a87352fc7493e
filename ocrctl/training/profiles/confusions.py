"""Count an engine's character confusions, from readings aligned with their ground truth."""

import csv
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from ocrctl.core.base.folding import fold

Edit = tuple[str, str]  # read, written
Pair = tuple[str, str, float]  # a reading, what was or may have been written, and how much that counts

UNRELATED = 0.6  # of a value's characters: with more edits than this, an alignment tells nothing
LONGEST_RULE = 3
MIN_OCCURRENCES = 2  # of an edit of several characters, for it to become a rule


def count_confusions(pairs: Iterable[Pair]) -> dict[Edit, float]:
    """Return the count of each `(read, written)`, right readings included, for the `confusion` error model."""
    counts: dict[Edit, float] = defaultdict(float)
    blocks: dict[Edit, float] = defaultdict(float)
    texts: dict[str, float] = defaultdict(float)
    for read, written, weight in pairs:
        seen, meant = fold(read), fold(written)
        if (len(seen), len(meant)) != (len(read), len(written)):
            continue
        if Levenshtein.distance(seen, meant) > max(UNRELATED * len(meant), 2):
            continue
        written = "".join(map(_unaccented, written, meant))
        texts[written] += weight
        for edit in _aligned(read, written, seen, meant):
            (blocks if max(map(len, edit)) > 1 else counts)[edit] += weight

    for (read, written), weight in blocks.items():
        is_short = max(len(read), len(written)) <= LONGEST_RULE and len(read) + len(written) < 2 * LONGEST_RULE - 1
        if weight >= MIN_OCCURRENCES and read and written and is_short:
            counts[read, written] += weight
        else:
            for edit in _one_by_one(read, written):
                counts[edit] += weight
    _count_right_runs(counts, texts)
    return dict(counts)


def write_confusions(counts: dict[Edit, float], path: Path) -> None:
    """Write the counts as CSV: the errors first, the commonest at the top."""
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        table.writerow(["read", "written", "count"])
        for edit in sorted(counts, key=lambda edit: (edit[0] == edit[1], -counts[edit], edit)):
            count = round(counts[edit], 3)
            if (count or edit[0] == edit[1]) and "".join(edit).isprintable():
                table.writerow([*edit, int(count) if count == int(count) else count])


def _aligned(read: str, written: str, seen: str, meant: str) -> Iterator[Edit]:
    """Yield each matching character, and each span between matches as one edit. Case and accents are ignored."""
    was = now = 0
    for start, first, size in Levenshtein.opcodes(seen, meant).as_matching_blocks():
        if was < start or now < first:
            yield read[was:start], written[now:first]
        for char in read[start : start + size]:
            yield char, char
        was, now = start + size, first + size


def _one_by_one(read: str, written: str) -> Iterator[Edit]:
    for place in range(max(len(read), len(written))):
        yield read[place : place + 1], written[place : place + 1]


def _count_right_runs(counts: dict[Edit, float], texts: dict[str, float]) -> None:
    """For each run of characters that a rule writes, count the times that it stood there with no such error.

    The prior's own rules write pairs, so those that are common are counted too.
    """
    runs: dict[str, float] = defaultdict(float)
    for text, weight in texts.items():
        for size in range(2, LONGEST_RULE + 1):
            for start in range(len(text) - size + 1):
                runs[text[start : start + size]] += weight
    wrong: dict[str, float] = defaultdict(float)
    for (_, written), count in counts.items():
        wrong[written] += count
    for run, count in runs.items():
        if run in wrong or (len(run) == 2 and count >= 100):
            counts[run, run] = max(count - wrong.get(run, 0.0), 0.0)


def _unaccented(char: str, folded: str) -> str:
    capital = folded.upper()
    return capital if char.isupper() and len(capital) == 1 else folded
