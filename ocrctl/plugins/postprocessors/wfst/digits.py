"""Telling a digit that the recognizer offered from one that was only guessed."""

from collections import defaultdict

from ocrctl import Lattice


def guesses_a_digit(value: str, lattice: Lattice) -> bool:
    """Whether `value` swaps one digit of the reading for another, or adds or drops one, with no such alternative.

    A letter that becomes a digit is no guess: its shape says which digit it is, or the confidence is low.
    """
    read = lattice.text
    if value.isalpha() or _digits(value) in ([], _digits(read)):
        return False
    from rapidfuzz.distance import Levenshtein

    changes = set()
    for edit in Levenshtein.editops(read, value):
        change = (
            "" if edit.tag == "insert" else read[edit.src_pos],
            "" if edit.tag == "delete" else value[edit.dest_pos],
        )
        if "".join(change).isdigit():
            changes.add(change)
    offers = defaultdict(set)
    for source, _, label, _ in lattice.arcs.tolist():
        offers[source].add(chr(label) if label >= 0 else "")
    return not all(any({*change} <= rivals for rivals in offers.values()) for change in changes)


def _digits(text: str) -> list[str]:
    return list(filter(str.isdigit, text))
