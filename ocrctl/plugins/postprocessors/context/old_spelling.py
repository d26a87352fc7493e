"""Detect historical spelling, which is to be kept: modernising it is not a correction."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

from ocrctl import Change
from ocrctl.plugins.postprocessors.context.vocabulary import Vocabulary

MIN_SHARE, LEAST = 0.01, 3  # the share of a text's words that must be spelled in the old way, and their number
MIN_RATIO = 20  # a word is so spelled if its modern form is this many times as frequent

SIGNS = {
    "es": {
        "ss": "s",
        "x": "j",
        "qu(?=[ao])": "cu",
        "ç": "z",
        "z(?=[ei])": "c",
        "ph": "f",
        "^v(?=[nls])": "u",
        "^à$": "a",
        "^ò$": "o",
        "ſ+|f(?=[tpcmq])|^f(?=us?$)": "s",
    }
}
"""Old spellings that no engine makes of modern print, with what is written today."""

_WORD = re.compile(r"[^\W\d_]+")


def is_old(texts: Iterable[str], vocabulary: Vocabulary) -> bool:
    if not (signs := SIGNS.get(vocabulary.language)):
        return False

    def chance(word: str) -> float:
        return float(vocabulary.chances[vocabulary.index[word]]) if word in vocabulary.index else 0.0

    words = Counter(word for text in texts for word in _WORD.findall(text.lower()))
    old = (count for word, count in words.items() if chance(_modern(word, signs)) > MIN_RATIO * chance(word))
    return sum(old) >= max(LEAST, MIN_SHARE * words.total())


def restores_long_s(change: Change, text: str) -> bool:
    """Return whether a change only restores an s read as f. In an old text, other changes harm as often as help."""
    read = text[change.start : change.end]
    pairs = zip(read, change.after, strict=True)
    return len(read) == len(change.after) and all(one == other or one + other == "fs" for one, other in pairs)


def _modern(word: str, signs: Mapping[str, str]) -> str:
    for pattern, replacement in signs.items():
        word = re.sub(pattern, replacement, word)
    return word
