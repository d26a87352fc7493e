"""Parts of acceptors that these constraints share: fixed layouts, runs of characters and a letter bigram."""

import math
import string
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path
from typing import TypeAlias

from ocrctl import Acceptor, AcceptorBuilder, cached

Layout: TypeAlias = tuple[str, ...]
"""The characters that may stand at each position of a value."""

DIGITS, LETTERS = string.digits, string.ascii_lowercase
SHIPPED = Path(__file__).parents[3] / "data"
_FLAT_SHARE = 0.15  # of a uniform distribution in the letter bigram, for the languages that it has not seen


class Graph(AcceptorBuilder):
    """An `AcceptorBuilder` whose own methods take probabilities, not costs."""

    def chars(self, source: int, target: int, chars: str, chance: float = 1.0) -> None:
        """Add an arc for each of `chars`, which share the probability; or an epsilon arc if there are none."""
        for char in chars or [""]:
            self.arc(source, target, char, math.log(max(len(chars), 1) / chance))

    def words(self, source: int, target: int, weights: Mapping[str, float], chance: float = 1.0) -> None:
        """Add weighted strings, of which one may be empty."""
        self.layouts(source, target, {tuple(word): weight for word, weight in weights.items()}, chance)

    def layouts(self, source: int, target: int, weights: Mapping[Layout, float], chance: float = 1.0) -> None:
        """Add weighted layouts, as a trie."""
        total, states = sum(weights.values()), dict[Layout, int]({(): source})
        for layout, weight in weights.items():
            for end in range(1, len(layout) + 1):
                if layout[:end] not in states:
                    states[layout[:end]] = self.state()
                    self.chars(states[layout[: end - 1]], states[layout[:end]], layout[end - 1])
            self.chars(states[layout], target, "", chance * weight / total)

    def run(self, source: int, target: int, chars: str, chance: float = 1.0, more: float = 0.5) -> None:
        """Add one or more of `chars`. Another follows each with the probability `more`."""
        inside = self.state()
        self.chars(source, inside, chars, chance)
        self.chars(inside, inside, chars, more)
        self.chars(inside, target, "", 1 - more)

    def letters(self, source: int, target: int, examples: Iterable[str], chance: float = 1.0) -> None:
        """Add any word of the letters a to z, weighted by a bigram of the examples.

        Unlike `ngram`, it accepts no digit or sign, and knows too little of one language to respell another.
        """
        counts: dict[str, Counter[str]] = defaultdict(Counter)
        for word in examples:
            for before, after in pairwise(f" {word} "):
                counts[before][after] += 1
        states = {letter: self.state() for letter in LETTERS}
        for before, state in {" ": source, **states}.items():
            following = LETTERS if before == " " else f"{LETTERS} "
            total = sum(counts[before][after] for after in following) or 1
            for after in following:
                share = (1 - _FLAT_SHARE) * counts[before][after] / total + _FLAT_SHARE / len(following)
                self.chars(state, states.get(after, target), after.strip(), share * (chance if before == " " else 1))


def compiled(name: str, packages: Sequence[str], sources: Sequence[object], add: Callable[[Graph], None]) -> Acceptor:
    """Return the acceptor that `add` draws, cached by this code, the versions of the packages and the sources."""

    def build() -> Acceptor:
        add(graph := Graph())
        return graph.build()

    code = sorted(Path(__file__).parent.glob("*.py"))
    return Acceptor(cached(name, [name, *code, *map(version, packages), *sources], lambda: build().arrays))
