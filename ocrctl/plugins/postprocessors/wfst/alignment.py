"""The character alignment of a reading with the value that it is corrected to."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from ocrctl import Constraint, Lattice, fold


class Edit(NamedTuple):
    """One substitution, insertion or deletion."""

    read: str
    """The character of the reading, or "" for an insertion."""
    written: str
    """The character of the value, or "" for a deletion."""


class Alignment:
    """A reading and a candidate value, as the review rules see them. Each property is computed once, on first use."""

    def __init__(self, lattice: Lattice, value: str, constraint: Constraint) -> None:
        self.lattice, self.value, self.constraint = lattice, value, constraint
        self.read = lattice.text

    @cached_property
    def edits(self) -> list[Edit]:
        """The edits of a Levenshtein alignment, from left to right."""
        return _align(self.read, self.value)

    @cached_property
    def folded_edits(self) -> list[Edit]:
        """The edits when case and accents are ignored."""
        folded = fold(self.read), fold(self.value)
        return self.edits if folded == (self.read, self.value) else _align(*folded)

    @cached_property
    def guesses(self) -> list[Edit]:
        """The edits that the recognizer did not offer: no node of the lattice has arcs for both of their sides."""
        offered = defaultdict(set)
        for source, _, label, _ in self.lattice.arcs.tolist():
            offered[source].add(chr(label) if label >= 0 else "")
        return [edit for edit in self.edits if not any(chars.issuperset(edit) for chars in offered.values())]

    @cached_property
    def value_digits(self) -> str:
        """The digits of the value, in order."""
        return "" if self.value.isalpha() else digits_of(self.value)

    @property
    def has_alternatives(self) -> bool:
        """Whether the lattice has more than one path."""
        return len(self.lattice.arcs) >= self.lattice.nodes


def _align(read: str, value: str) -> list[Edit]:
    from rapidfuzz.distance import Levenshtein

    return [
        Edit("" if tag == "insert" else read[source], "" if tag == "delete" else value[target])
        for tag, source, target in Levenshtein.editops(read, value).as_list()
    ]


def digits_of(text: str) -> str:
    return "".join(filter(str.isdigit, text))
