"""Restore the reading's case, accents and separators in a corrected string."""

import re

from ocrctl.core.base.folding import LIGATURES, fold

_CLOSING = (".", ")")  # the separators that may end a value, as in "Jr."; any other there is noise
# Where an l that stands for an i is a misread capital: in Ibrahim, McIntyre and MacIver, not Macias.
_MAY_BE_CAPITAL_I = re.compile(r"(?:\b|\bMc)l|\bMacl(?=[^aeiou])")


def respell(string: str, read: str, *, folded: bool, separators: str) -> str:
    """Return `string` with the inner `separators` of `read` and, if it is `folded`, the case and accents of `read`."""
    if not folded and not separators:
        return string
    if folded and "l" in read and "i" in string.lower():
        read = _restore_capital_i(read, fold(string), separators)
    if folded and (both := read + string).isascii() and both.isalpha():  # the usual case, quickly
        if read.isupper() or read.islower():
            return string.upper() if read.isupper() else string.lower()
        if read.istitle():
            return string.title()
    seen, wanted = fold(read), fold(string)
    if seen == wanted:
        return read if folded else string
    if len(seen) != len(read) or len(wanted) != len(string):  # not NFC, so the places do not correspond
        return string
    pieces = list(read)
    for place in reversed(range(len(seen)) if folded and not read.isascii() else ()):
        pair = LIGATURES.get(seen[place])
        if pair and pair in wanted and seen[place] not in wanted:  # the ß of a name that is listed with ss
            seen = seen[:place] + pair + seen[place + 1 :]
            pieces.insert(place + 1, "")
    chars: list[str] = []
    new: list[int] = []
    end = 0
    for was, now in _align(seen, wanted, separators):
        if now is None:
            if was is not None and seen[was] in separators and (chars or seen[was] == "("):
                chars.append(pieces[was])
        elif folded and was is not None and seen[was] == wanted[now]:
            chars.append(pieces[was])
        else:
            new.append(len(chars))
            chars.append(string[now])
        if now is not None:
            end = len(chars)
    if folded:
        _match_case(chars, new, read)
    return "".join(chars[:end] + [char for char in chars[end:] if char in _CLOSING])


def _restore_capital_i(read: str, wanted: str, separators: str) -> str:
    """Return the reading with `I` for each `l` that is a misread capital of the `wanted` string."""
    places, seen = {match.end() - 1 for match in _MAY_BE_CAPITAL_I.finditer(read)}, fold(read)
    if not places or len(seen) != len(read):
        return read
    places &= {was for was, now in _align(seen, wanted, separators) if now is not None and wanted[now] == "i"}
    return "".join("I" if place in places else char for place, char in enumerate(read))


def _align(seen: str, wanted: str, separators: str) -> list[tuple[int | None, int | None]]:
    """Return a Levenshtein alignment as pairs of indices, with None opposite an inserted or deleted character."""
    from rapidfuzz.distance import Levenshtein

    # A separator that the result lacks is no partner for a changed character, if the rest pairs up without it.
    places = [place for place, char in enumerate(seen) if char not in separators or char in wanted]
    bare = "".join(seen[place] for place in places) if len(places) < len(seen) else seen
    if len(bare) < len(wanted):
        places, bare = list(range(len(seen))), seen
    pairs: list[tuple[int | None, int | None]] = []
    done = 0
    for _, start, stop, first, last in Levenshtein.opcodes(bare, wanted).as_list():
        for step in range(max(stop - start, last - first)):
            was = places[start + step] if start + step < stop else None
            if was is not None:
                pairs.extend((skipped, None) for skipped in range(done, was))
                done = was + 1
            pairs.append((was, first + step if first + step < last else None))
    return pairs + [(skipped, None) for skipped in range(done, len(seen))]


def _match_case(chars: list[str], new: list[int], read: str) -> None:
    """Give the characters at the `new` places the case that their word, or else the reading, suggests."""
    for place in new:
        start, end = place, place + 1
        while start and chars[start - 1].isalpha():
            start -= 1
        while end < len(chars) and chars[end].isalpha():
            end += 1
        body = "".join(chars[other] for other in range(start + 1, end) if other not in new)
        capitals, small = sum(map(str.isupper, body)), sum(map(str.islower, body))
        if capitals == small:
            capitals, small = sum(map(str.isupper, read)), sum(map(str.islower, read))
        upper = capitals >= small
        if place == start and not upper:  # an initial follows what stood there, and a misread digit counts as a capital
            upper = not read.islower() or not read[:1].isalpha()
        cased = chars[place].upper() if upper else chars[place].lower()
        if len(cased) == 1:
            chars[place] = cased
