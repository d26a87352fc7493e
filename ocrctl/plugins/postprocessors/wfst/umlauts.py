"""Detect a change that may have turned a name with a lost umlaut into another name."""

import re

from ocrctl import fold
from ocrctl.plugins.postprocessors.wfst.alignment import Alignment

# What an engine that lacks the umlauts reads for them, between or after letters, and the vowels that each may be.
_MISREADINGS = {"6": "o", "8": "oa", "5": "o", "&": "ao", "ii": "u", "ti": "u", "fi": "u", "?": "aou", "\ufffd": "aou"}
_MISREADING = re.compile(rf"(?<=[^\W\d])(?=({'|'.join(map(re.escape, _MISREADINGS))}))")
MAX_RIVAL_COST = 9.0  # over the value's: the lists are American, and underrate a name with an umlaut by far


def loses_umlaut(alignment: Alignment) -> bool:
    """Detect a change such as M8ller or Miiller to Miller, where an umlaut in that place makes a likely name too."""
    constraint, read, value = alignment.constraint, alignment.read, fold(alignment.value)
    if not constraint.folded or alignment.value_digits or not (matches := list(_MISREADING.finditer(read))):
        return False
    rivals = {
        fold(read[: match.start()] + vowel + read[match.end(1) :])
        for match in matches
        if value.count(match[1]) < read.count(match[1])
        for vowel in _MISREADINGS[match[1]]
    }
    if not rivals or value in rivals:
        return False
    return min(map(constraint.acceptor.cost, rivals)) < constraint.acceptor.cost(value) + MAX_RIVAL_COST
