"""Estimate an OCR engine's systematic errors from the unknown words of a collection."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby, islice

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from ocrctl.core.contracts.protocols import ErrorModel
from ocrctl.training.lexicons.known import Frequencies

MIN_SOURCE_FREQUENCY = 5e-7  # for a word outside the collection to be tried as the source of a misreading
COMMON = 3000  # words, on which the rates of edits are measured
SAMPLE = 10_000  # unknown words, likewise
LEAST_RATE = 1e-4  # of an edit of one character that the collection shows nowhere else
BURST = 1000  # errors cluster in bad pages, so a misreading may be this many times as frequent as its rate says

Edit = tuple[str, str]  # read, written


class SystematicErrors:
    """Edit rates that are estimated from a collection, without ground truth.

    `others` are unknown words that may be real, and so may have misreadings of their own. `errors` gives the rate of an
    edit that the collection is too small to show.
    """

    def __init__(self, counts: Counter[str], known: Frequencies, others: Iterable[str], errors: ErrorModel) -> None:
        self._counts, self._known, self._errors, size = counts, known, errors, counts.total()
        self._rules = {(read, written): chance for read, written, chance in errors.rules()}
        # How often each word was printed. One that the engine always gets wrong goes by its frequency elsewhere.
        printed = {
            word: max(counts[word], chance * size)
            for word, chance in known.items()
            if chance >= MIN_SOURCE_FREQUENCY or word in counts
        }
        commonest = sorted(printed, key=lambda word: (-printed[word], word))[:COMMON]
        self._printed = printed | {word: counts[word] for word in others}
        self._sources = _Neighbours(self._printed)
        self._chances: dict[str, float] = defaultdict(float)
        for word in commonest:
            for length in range(3):
                for start in range(len(word) - length + 1):
                    self._chances[word[start : start + length]] += printed[word]
        self._seen: dict[Edit, Counter[str]] = defaultdict(Counter)
        common = _Neighbours(commonest)
        for read in islice((word for word, _ in counts.most_common() if word not in known), SAMPLE):
            near = [(distance, -printed[word], word) for word, distance in common.of(read)]
            edits = list(_edits(read, min(near)[2])) if near else []
            if len(edits) == 1:
                self._seen[edits[0]][read] = counts[read]

    def explain(self, read: str) -> bool:
        """Return whether misreadings of some other word could account for this word's count."""
        count = self._counts[read]
        for word, _ in self._sources.of(read):
            if word in self._known or self._counts[word] > count:
                rate = math.prod(self._rate(edit, read) for edit in _edits(read, word))
                if self._printed[word] * rate * BURST >= count:
                    return True
        return False

    def _rate(self, edit: Edit, without: str) -> float:
        """Return the leave-one-out rate of an edit, excluding the word `without`."""
        seen, chances = self._seen.get(edit), self._chances.get(edit[1])
        rate = (seen.total() - seen[without]) / chances if seen and chances else 0.0
        return float(max(rate, self._expected(*edit), LEAST_RATE ** Levenshtein.distance(*edit)))

    def _expected(self, read: str, written: str) -> float:
        operations = (
            ("" if op.tag == "insert" else read[op.src_pos], "" if op.tag == "delete" else written[op.dest_pos])
            for op in Levenshtein.editops(read, written)
        )
        return self._rules.get((read, written)) or math.prod(
            self._errors.probability(*operation) for operation in operations
        )


class _Neighbours:
    def __init__(self, words: Iterable[str]) -> None:
        self._by_length: dict[int, list[str]] = defaultdict(list)
        for word in words:
            self._by_length[len(word)].append(word)

    def of(self, read: str) -> Iterator[tuple[str, int]]:
        """The words that are one or two edits away, each with its distance."""
        for length in range(len(read) - 2, len(read) + 3):
            words = self._by_length.get(length, [])
            found = process.extract(read, words, scorer=Levenshtein.distance, score_cutoff=2, limit=None)
            yield from ((word, int(distance)) for word, distance, _ in found if distance)


def _edits(read: str, word: str) -> Iterator[Edit]:
    """Yield the differing spans of two words. Adjacent operations merge, so `ii` for `h` is one edit."""
    for is_same, group in groupby(Levenshtein.opcodes(read, word), lambda block: block.tag == "equal"):
        blocks = list(group)
        if not is_same:
            yield read[blocks[0].src_start : blocks[-1].src_end], word[blocks[0].dest_start : blocks[-1].dest_end]
