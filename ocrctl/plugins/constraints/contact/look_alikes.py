"""Tell a misreading of a known name from another name that is merely close to it."""

import re

from ocrctl import fold

_TWINS = {"rn": "m", "nn": "m", "cl": "d", "vv": "w", "1": "l", "i": "l", "0": "o", "5": "s", "c": "e", "q": "g"}
_TWIN = re.compile("|".join(_TWINS))


def look_alike(one: str, other: str) -> bool:
    """Tell whether two strings differ only in characters that engines confuse, as `gmail.corn` and `gmail.com` do."""
    shapes = [_TWIN.sub(lambda match: _TWINS[match[0]], fold(text)) for text in (one, other)]
    return shapes[0] == shapes[1]
