"""Matching without regard to case and accents."""

import unicodedata

# Letters whose mark is part of the glyph, so that Unicode does not decompose them, and typographic twins.
_PLAIN = dict(zip("øłđħŧıς’‘‐‑", "oldhtiσ''--", strict=True))
# Letters that lists spell as two. They keep their place when folded, and the search reads them as either.
LIGATURES = {"ß": "ss", "æ": "ae", "œ": "oe", "þ": "th", "ĳ": "ij", "ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl"}


class _Folds(dict[int, str]):
    def __missing__(self, code: int) -> str:
        parts = unicodedata.normalize("NFD", chr(code))
        is_accented = all("\u0300" <= mark <= "\u036f" for mark in parts[1:])
        lower = (parts[0] if is_accented else chr(code)).lower()[0]
        folded = self[code] = _PLAIN.get(lower, lower)
        return folded


_FOLDS = _Folds()
_SPELLED_OUT = str.maketrans(LIGATURES)


def fold(text: str) -> str:
    """`text` in lower case and without accents. Composed (NFC) text keeps its length, character for character."""
    return text.lower() if text.isascii() else unicodedata.normalize("NFC", text).translate(_FOLDS)


def letters_and_digits(text: str) -> str:
    """Return only the letters and digits of `text`, folded, with ligatures expanded."""
    folded = text.lower() if text.isascii() else fold(text).translate(_SPELLED_OUT)
    return folded if folded.isalnum() else "".join(filter(str.isalnum, folded))
