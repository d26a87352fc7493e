"""Which characters of a reading are in doubt."""

import math
from collections.abc import Sequence
from itertools import groupby

from rapidfuzz.distance import Levenshtein

from ocrctl.core.base.folding import fold
from ocrctl.core.contracts.lattice import Lattice
from ocrctl.core.contracts.records import Alternative

UNSURE = 0.8  # a character that the recognizer gives less is marked
LIKELY_SHARE = 0.1  # a candidate marks what it would change if it has this much of the best one's confidence

Run = tuple[str, bool]  # some text, and whether it is in doubt. An empty one stands where something may be missing.


def marked(read: str, candidates: Sequence[Alternative], lattice: Lattice | None = None) -> list[Run]:
    """Split a reading into runs, marking the characters that have low confidence or that a likely candidate changes."""
    doubtful, gaps = _unsure(read, lattice) if lattice else set(), set[int]()
    for value, confidence in candidates:
        if confidence >= LIKELY_SHARE * candidates[0].confidence:
            for edit in Levenshtein.editops(
                *((fold(read), fold(value)) if len(fold(read)) == len(read) else (read, value))
            ):
                (gaps if edit.tag == "insert" else doubtful).add(edit.src_pos)
    pieces: list[Run] = []
    for place in range(len(read) + 1):
        pieces += [("", True)] * (place in gaps and not doubtful & {place - 1, place})
        pieces += [(char, place in doubtful) for char in read[place : place + 1]]
    return [("".join(text for text, _ in run), mark) for mark, run in groupby(pieces, key=lambda piece: piece[1])]


def _unsure(read: str, lattice: Lattice) -> set[int]:
    """Return the positions of the low-probability characters on the lattice's best path."""
    paths: dict[int, tuple[float, tuple[tuple[str, float], ...]]] = {0: (0.0, ())}
    for source, target, label, cost in lattice.arcs.tolist():
        if source in paths and (total := paths[source][0] + cost) < paths.get(target, (math.inf,))[0]:
            paths[target] = total, paths[source][1] + (((chr(label), cost),) if label >= 0 else ())
    path = paths[lattice.nodes - 1][1]
    blocks = Levenshtein.opcodes("".join(char for char, _ in path), read).as_matching_blocks()
    sure = {b + step for a, b, size in blocks for step in range(size) if path[a + step][1] <= -math.log(UNSURE)}
    return set(range(len(read))) - sure
