"""Harvest frequent unknown words from OCR output, filtering out the engine's own errors.

A frequent unknown word may be a name or a term. It may also be a word fragment, two words run together, or a systematic
misreading. Each of the three has a filter, and a word must pass them all.
"""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice, pairwise

from ocrctl.core.contracts.protocols import ErrorModel
from ocrctl.toolkit.text.tokens import find_tokens
from ocrctl.training.lexicons.known import Frequencies, frequency, is_suspect
from ocrctl.training.lexicons.systematic_errors import SystematicErrors

SHORTEST = 3  # letters
WORD = re.compile(r"(?:[^\W\d_]|['\u0300-\u036f\u0900-\u0dff])+")
BREAK = re.compile(r"[^\w\s]?\s*")  # what is left of a line's end inside a word
FRAGMENT_SHARE = 0.3  # a word is a fragment if it makes another with its neighbour so often
JOINED = 1e-3, 1e-5  # two words run together are a very common one and a common one
PARTICLE, OFTENER = (
    1e-2,
    5,
)  # ...or, with a capital, a word that the collection has so much oftener, and `of` or the like


class Collection:
    """The counts of a collection's words, taken in one pass."""

    def __init__(self, texts: Iterable[str], known: Frequencies) -> None:
        self.known = known
        self.counts: Counter[str] = Counter()
        self._fragments: Counter[str] = Counter()
        self._capitalised: Counter[str] = Counter()
        for text in texts:
            self._count(text)
        self.size = self.counts.total()

    def _count(self, text: str) -> None:
        tokens = [token for token in find_tokens(text) if not token.fixed]
        words = [token.text.lower() for token in tokens]
        words = [word if word in self.known else word.removesuffix("'s") for word in words]
        self.counts.update(words)
        unknown = {place for place, word in enumerate(words) if word not in self.known}
        self._capitalised.update(words[place] for place in unknown if tokens[place].text[0].isupper())
        fragments = set()
        for place, (first, second) in enumerate(pairwise(tokens)):
            pair = unknown & {place, place + 1}
            if pair and BREAK.fullmatch(text, first.end, second.start):
                fragments |= pair if frequency(words[place] + words[place + 1], self.known) else set()
        self._fragments.update(words[place] for place in fragments)

    def is_name(self, word: str) -> bool:
        return 2 * self._capitalised[word] > self.counts[word]

    def is_fragment(self, word: str) -> bool:
        return self._fragments[word] >= FRAGMENT_SHARE * self.counts[word]

    def is_joined(self, word: str) -> bool:
        return any(self._stand_apart(word[:cut], word[cut:]) for cut in range(1, len(word)))

    def _stand_apart(self, first: str, second: str) -> bool:
        if is_suspect(first, self.known) or is_suspect(second, self.known):
            return False
        if self.is_name(word := first + second):  # many a name is made of two words
            is_particle = len(second) > 1 and self.known.get(second, 0.0) > PARTICLE
            return is_particle and self.counts[first] >= OFTENER * self.counts[word]
        rarer, commoner = sorted(self.known.get(half, 0.0) for half in (first, second))
        return commoner > JOINED[0] and rarer > JOINED[1]


def harvest_words(collection: Collection, errors: ErrorModel, most: int, least: float) -> dict[str, int]:
    """The commonest unknown words that seem real, up to `most` of them, each seen at least `least` times."""
    counts = collection.counts
    unknown = (word for word, count in counts.items() if count >= least and word not in collection.known)
    candidates = [
        word
        for word in sorted(unknown, key=lambda word: (-counts[word], word))
        if len(word) >= SHORTEST and WORD.fullmatch(word)
        if not collection.is_fragment(word) and not collection.is_joined(word)
    ]
    systematic = SystematicErrors(counts, collection.known, candidates, errors)
    return {word: counts[word] for word in islice((word for word in candidates if not systematic.explain(word)), most)}
