"""Choose a completion's case, accents and separators: as typed as far as the keys go, and from there on as read."""

from rapidfuzz.distance import Levenshtein

from ocrctl.core.base.folding import LIGATURES, fold
from ocrctl.core.wfst.constraint import Constraint
from ocrctl.core.wfst.spelling import respell

_PLAIN = str.maketrans(LIGATURES) | dict.fromkeys(range(0x300, 0x370), "")  # and without the accents that stand alone


def spell(constraint: Constraint, string: str, typed: str, read: str) -> str:
    """Return the value for one of the acceptor's strings. A closed list still imposes its own spelling."""
    value = constraint.spell(string, read)
    if not typed:
        return value
    cut = _covered(typed, value, constraint.separators)
    head, tail = typed, value[cut:]
    if typed[-1] in constraint.separators:
        tail = tail.lstrip(constraint.separators)
    elif constraint.separators and _keeps_layout(constraint, typed):
        head = _laid_out(typed, value[:cut], constraint.separators)
    if constraint.folded and read and (typed.islower() or typed.isupper()):  # nobody holds shift to match the form
        head = _in_case_of(value[:cut], head)
    elif constraint.folded and (tail.isupper() or not read):
        tail = _following(head, tail)
    return constraint.spell(string, head + tail)


def begins_with(value: str, typed: str, separators: str) -> bool:
    """Return whether a value begins with the keys, ignoring case, accents and separators."""
    return _bare(value, separators).startswith(_bare(typed, separators))


def _bare(text: str, separators: str) -> str:
    return "".join(char for char in fold(text).translate(_PLAIN) if char not in separators)


def _covered(typed: str, value: str, separators: str) -> int:
    """Return how many characters of the value the keys stand for."""
    if fold(value).startswith(fold(typed)):
        return len(typed)
    keys = _bare(typed, separators)
    ends = [0, *(place + 1 for place, char in enumerate(value) if char not in separators)]
    near = range(max(min(len(keys), len(ends)) - 3, 0), min(len(keys) + 3, len(ends)))
    best = min(
        near, key=lambda n: (Levenshtein.distance(keys, _bare(value[: ends[n]], separators)), abs(n - len(keys)))
    )
    return ends[best]


def _keeps_layout(constraint: Constraint, typed: str) -> bool:
    """Return whether the separators are mere layout, like an IBAN's spaces, and the typist has left them all out."""
    return not any(char in constraint.acceptor.alphabet or char in typed for char in constraint.separators)


def _laid_out(typed: str, template: str, separators: str) -> str:
    """Return the keys, with a separator wherever the template has one."""
    keys = iter(typed)
    return "".join(char if char in separators else next(keys, "") for char in template) + "".join(keys)


def _in_case_of(template: str, typed: str) -> str:
    """Return the keys in the case of the template, and with the accents of both."""
    cased = respell(typed, template, folded=True, separators="")
    if typed.isascii() or len(cased) != len(typed):
        return cased
    own = (key.upper() if char.isupper() else key.lower() for key, char in zip(typed, cased, strict=True))
    return "".join(key if fold(key) != key.lower() else char for key, char in zip(own, cased, strict=True))


def _following(typed: str, rest: str) -> str:
    """Return the rest of a value, in the case that the keys suggest. One capital suggests none."""
    letters = [char for char in typed if char.lower() != char.upper()]
    if typed.islower():
        return rest.lower()
    if len(letters) < 2:
        return rest
    return rest.upper() if "".join(letters[-2:]).isupper() else (typed[-1] + rest).title()[len(typed[-1].title()) :]
