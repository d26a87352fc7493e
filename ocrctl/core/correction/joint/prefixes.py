"""Split and rejoin a field of which a table holds only a prefix, such as the first five digits of a ZIP+4."""

import math
from collections.abc import Sequence

from ocrctl.core.base.folding import letters_and_digits
from ocrctl.core.contracts.lattice import Lattice
from ocrctl.core.contracts.protocols import Candidate

SLACK = 2  # a reading that is no more than this much too long is the beginning alone, misread


def split(lattice: Lattice, length: int) -> tuple[Lattice, str]:
    """Return the prefix's lattice, and the rest as read. A dash or a space near the expected place marks the cut."""
    text = lattice.text
    if sum(map(str.isalnum, text)) <= length + (0 if text[length : length + 1] == "-" else SLACK):
        return lattice, ""
    cut = next((place for place in (length, length + 1, length - 1) if place and text[place] in " -"), length)
    arcs = lattice.arcs.tolist()
    cheapest: dict[int, tuple[float, list[int]]] = {0: (0.0, [])}  # with the node that each character leads to
    for source, target, label, cost in arcs:
        if source in cheapest and (total := cheapest[source][0] + cost) < cheapest.get(target, (math.inf,))[0]:
            cheapest[target] = total, cheapest[source][1] + [target] * (label >= 0)
    end = cheapest[lattice.nodes - 1][1][cut - 1]
    kept = ((source, target, chr(label) if label >= 0 else "", cost) for source, target, label, cost in arcs)
    return Lattice.from_arcs(arc for arc in kept if arc[1] <= end), text[cut:]


def rejoin(beginnings: Sequence[Candidate], rest: str, whole: Sequence[Candidate], length: int) -> list[Candidate]:
    """Append the rest to each corrected prefix, taking it from the field's own candidates for the whole reading."""
    certainty, doubt = 0.5, whole[0].doubt if whole else None
    if whole and not doubt and whole[0].value[length:]:
        rest = whole[0].value[length:]
        same = letters_and_digits(rest)
        certainty = sum(each.confidence for each in whole if letters_and_digits(each.value[length:]) == same)
    return [Candidate(value + rest, share * min(certainty, 1.0), own or doubt) for value, share, own in beginnings]
