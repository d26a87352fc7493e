"""Telling a misread value from another one, which the constraint does not know."""

from ocrctl import Lattice, fold

REWRITTEN = "so many letters were changed that it may be another value"
FEWEST, SHARE = 3, 0.25


def doubt_about_letters(value: str, lattice: Lattice) -> str | None:
    """Why a person should look at a value that is far from a reading with no alternatives.

    Text outside the constraint is priced as random. A real word is not, so the posterior overrates such a change.
    """
    if len(lattice.arcs) >= lattice.nodes:
        return None
    from rapidfuzz.distance import Levenshtein

    read, value = fold(lattice.text), fold(value)
    changed = sum(
        (read[edit.src_pos] if edit.tag != "insert" else "a").isalpha()
        and (value[edit.dest_pos] if edit.tag != "delete" else "a").isalpha()
        for edit in Levenshtein.editops(read, value)
    )
    return REWRITTEN if changed >= max(FEWEST, SHARE * len(read)) else None
