"""The character alignment of a reading with the value that it is corrected to."""

from collections import defaultdict
from functools import cached_property
from typing import TypeAlias

from ocrctl import Constraint, Lattice, fold

Edit: TypeAlias = tuple[str, str]
"""The character that was read and the one in the value. The first is "" in an insertion, the second in a deletion."""


class Alignment:
    """A reading and a candidate value, as the review rules see them. The edits are computed once, on first use."""

    def __init__(self, lattice: Lattice, value: str, constraint: Constraint) -> None:
        self.lattice, self.value, self.constraint = lattice, value, constraint
        self.read = lattice.text
        self.value_digits = "" if value.isalpha() else digits_of(value)

    @cached_property
    def edits(self) -> list[Edit]:
        """The edits of a Levenshtein alignment, from left to right."""
        return _align(self.read, self.value)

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
        """Return whether the recognizer did not offer an edit: no node of the lattice has arcs for both its sides."""
        return not any(chars.issuperset(edit) for chars in self._offered)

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
