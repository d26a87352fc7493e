"""The original case and accents of a list's entries, in arrays that can be memory-mapped from the cache."""

from collections import defaultdict
from collections.abc import Mapping
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ocrctl import fold

_STYLES = (str.upper, str.title, str.lower)


class Spellings:
    """Most entries follow one style of case. Only the others are stored, under a hash of their folded form."""

    def __init__(self, arrays: Mapping[str, NDArray[Any]]) -> None:
        self._style = _STYLES[arrays["spelling_style"][0]]
        self._hashes, self._ends, self._text = (arrays[f"spelling_{part}"] for part in ("hashes", "ends", "text"))

    def of(self, folded: str) -> list[str]:
        """Return the spellings of a folded entry, the commonest first."""
        if len(self._hashes):
            wanted = np.uint64(_hash(folded))
            place = self._hashes.searchsorted(wanted)
            if place < len(self._hashes) and self._hashes[place] == wanted:
                return self._text[self._ends[place] : self._ends[place + 1]].tobytes().decode().split("\0")
        styled = self._style(folded)
        return [styled if len(styled) == len(folded) else folded]

    @staticmethod
    def compile(weights: Mapping[str, float]) -> dict[str, NDArray[Any]]:
        sample = list(weights)[:: len(weights) // 1000 + 1]
        style = max(_STYLES, key=lambda style: sum(style(value) == value for value in sample))
        odd = {folded for value in weights if style(folded := fold(value)) != value}
        groups = defaultdict(list)
        for value in weights if odd else ():
            if (folded := fold(value)) in odd:
                groups[_hash(folded)].append(value)
        hashes = sorted(groups)
        texts = ["\0".join(sorted(groups[key], key=lambda value: -weights[value])).encode() for key in hashes]
        return {
            "spelling_style": np.array([_STYLES.index(style)]),
            "spelling_hashes": np.array(hashes, np.uint64),
            "spelling_ends": np.cumsum([0, *map(len, texts)]),
            "spelling_text": np.frombuffer(b"".join(texts), np.uint8),
        }


def _hash(text: str) -> int:
    return int.from_bytes(blake2b(text.encode(errors="replace"), digest_size=8).digest())
