"""The character alignment of a reading with the value that it is corrected to."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import zip_longest
from typing import TypeAlias

from ocrctl import Field, Lattice, fold

# A confusion counts as evidence if it has this probability, or twice that of two letters with nothing in common.
LOOK_ALIKE, UNLIKE_LETTERS = 0.002, ("x", "q")
SAME = 0.5  # the least probability of a confusion between characters that the recognizer cannot tell apart

Edit: TypeAlias = tuple[str, str]
"""The character that was read and the one in the value. The first is "" in an insertion, the second in a deletion."""


class Alignment:
    """A reading and a candidate value, as the review rules see them. The edits are computed once, on first use."""

    def __init__(self, lattice: Lattice, value: str, field: Field, rivals: Sequence[str] = ()) -> None:
        """`rivals` are the other valid candidates."""
        self.lattice, self.value, self.rivals = lattice, value, rivals
        self.constraint, self._error_model = field.constraint, field.error_model
        self.read = lattice.text
        self.value_digits = "" if value.isalpha() else digits_of(value)

    @cached_property
    def edits(self) -> list[Edit]:
        """The edits of a Levenshtein alignment, from left to right."""
        return _align(self.read, self.value)

    @cached_property
    def guesses(self) -> list[Edit]:
        """The edits that the recognizer did not offer."""
        return list(filter(self.is_guess, self.edits))

    @cached_property
    def pairs(self) -> list[Edit]:
        """The whole alignment, with the characters that stay. An edit that the recognizer offered counts as read."""
        from rapidfuzz.distance import Levenshtein

        pairs = [
            pair
            for _, start, stop, first, last in Levenshtein.opcodes(self.read, self.value).as_list()
            for pair in zip_longest(self.read[start:stop], self.value[first:last], fillvalue="")
        ]
        return [pair if pair[0] == pair[1] or self.is_guess(pair) else (pair[1], pair[1]) for pair in pairs]

    @cached_property
    def folded_edits(self) -> list[Edit]:
        """The edits when case and accents are ignored."""
        folded = fold(self.read), fold(self.value)
        return self.edits if folded == (self.read, self.value) else _align(*folded)

    @property
    def folded_distance(self) -> int:
        """The number of `folded_edits`, which is much cheaper than the edits themselves."""
        from rapidfuzz.distance import Levenshtein  # a run that changes no value does not pay for this import

        return Levenshtein.distance(fold(self.read), fold(self.value))

    @property
    def has_alternatives(self) -> bool:
        """Whether the lattice has more than one path."""
        return len(self.lattice.arcs) >= self.lattice.nodes

    def is_guess(self, edit: Edit) -> bool:
        """Return whether the recognizer did not offer an edit: no node of the lattice has arcs for both its sides.

        An arc for O offers 0 as well, if the error model says that the recognizer cannot tell them apart.
        """
        read, written = edit
        offered = (char for chars in self._offered if read in chars for char in chars if char != read)
        return not any(char == written or self._error_model.probability(char, written) >= SAME for char in offered)

    def is_look_alike(self, edit: Edit) -> bool:
        """Return whether the error model knows an edit as a usual confusion, whatever its level of noise."""
        probability = self._error_model.probability
        return probability(*edit) >= min(LOOK_ALIKE, 2 * probability(*UNLIKE_LETTERS))

    def is_valid(self, text: str) -> bool:
        """Return whether a text is in the constraint's language, and passes its check."""
        constraint = self.constraint
        string = "".join(c for c in (fold(text) if constraint.folded else text) if c not in constraint.separators)
        return constraint.acceptor.cost(string) < math.inf and constraint.check(string)

    @cached_property
    def _offered(self) -> list[set[str]]:
        by_node = defaultdict(set)
        for source, _, label, _ in self.lattice.arcs.tolist():
            by_node[source].add(chr(label) if label >= 0 else "")
        return list(by_node.values())


def digits_of(text: str) -> str:
    return "".join(filter(str.isdigit, text))


def _align(read: str, value: str) -> list[Edit]:
    from rapidfuzz.distance import Levenshtein

    return [
        ("" if edit.tag == "insert" else read[edit.src_pos], "" if edit.tag == "delete" else value[edit.dest_pos])
        for edit in Levenshtein.editops(read, value)
    ]
