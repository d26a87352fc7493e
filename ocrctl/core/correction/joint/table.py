"""The constraint of a group: weighted rows, in arrays that can be mapped from the cache."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from hashlib import blake2b
from typing import Any

import numpy as np

from ocrctl.core.base.cache import Arrays
from ocrctl.core.base.folding import fold, letters_and_digits
from ocrctl.core.wfst.acceptor import Acceptor
from ocrctl.core.wfst.builder import AcceptorBuilder
from ocrctl.core.wfst.ngram import CharacterNgram, encode
from ocrctl.core.wfst.search.jit import Array

CACHE_SIZE = 4096  # texts, with their values
TRIGRAM_SYMBOLS = 48  # the boundary, each of the commonest characters, and one for all the rest
TRIGRAM_SMOOTHING = 4.0
UNSEEN_CHARACTERS = 30  # characters that the column lacks, which share the last symbol with its rare ones


@dataclass(eq=False)
class Table:
    """What the fields of a group may hold together. A group's constraint builds one from the arrays of `compile`."""

    arrays: Arrays
    """The result of `compile`. Its layout is not public."""
    outside: float = 0.01
    """The prior probability that a record is unrelated to the table, and that any one field departs from its row."""
    keep_spelling: Collection[str] = ()
    """The fields that keep the reading's case and accents. The others are spelled as the table spells them."""
    prefixes: Mapping[str, int] = field(default_factory=dict)
    """For a field of which the table holds only the beginning, the number of characters that it holds."""

    @staticmethod
    def compile(
        fields: Sequence[str], rows: Mapping[tuple[str, ...], float], forms: Callable[[str, str], Mapping[str, float]]
    ) -> dict[str, Array]:
        """Compile weighted rows into the arrays of a table.

        Args:
            fields: The names of the group's fields.
            rows: The weight of each row, which has a value for every field.
            forms: Given a field and a value, returns every way to write the value, itself included, each with a weight.

        Returns:
            The arrays to store with `cached`, and to pass to `Table`.
        """
        ordered = sorted(rows, key=lambda row: -rows[row])
        weights = np.array([rows[row] for row in ordered], float)
        arrays = {"weights": weights / weights.sum()}
        for place, name in enumerate(fields):
            cells = [row[place] for row in ordered]
            spellings = {value: forms(name, value) if value else {} for value in dict.fromkeys(cells)}
            arrays |= _under(f"{name}/", _compile_column(cells, arrays["weights"], spellings))
        return arrays


class Column:
    """One field's part of a table. Its distinct values are numbered, and so are their forms: the ways to write them."""

    def __init__(self, table: Table, name: str) -> None:
        own = _within(f"{name}/", table.arrays)
        self.listed = Acceptor(_within("listed/", own))
        """A trie of all the forms, folded and equally likely."""
        self.unlisted = CharacterNgram("".join(map(chr, own["trigram_alphabet"])), own["trigram_costs"])
        """A character trigram of the forms, which scores text that is not listed."""
        self.cells: Array = own["cells"]
        """The value in each row."""
        self.shares: Array = own["shares"]
        """The weight of each value."""
        self.forms = own["first_form"], own["chances"], own["first_symbol"], own["symbols"]
        self.index: tuple[Array, Array] = own["first_row"], own["rows"]
        """The rows that hold each value, the heaviest first."""
        self.values = lru_cache(CACHE_SIZE)(self._values)
        """Returns the values that may be written as some text, ignoring case, accents and separators."""
        self._hashes, self._hashed = own["hashes"].data, own["hashed"].data
        self._text, self._first_byte = own["text"].data, own["first_byte"].data

    def _values(self, text: str) -> list[int]:
        wanted = _hash(text)
        return list(self._hashed[bisect_left(self._hashes, wanted) : bisect_right(self._hashes, wanted)])

    def text(self, form: int) -> str:
        return str(self._text[self._first_byte[form] : self._first_byte[form + 1]], "utf-8")


def _compile_column(cells: list[str], weights: Array, spellings: Mapping[str, Mapping[str, float]]) -> dict[str, Array]:
    numbers = {value: number for number, value in enumerate(spellings)}
    numbered = np.array([numbers[cell] for cell in cells], np.int32)
    texts = [text for forms in spellings.values() for text in forms]
    counts = [len(forms) for forms in spellings.values()]
    folded = [fold(text) for text in texts]
    listed = _acceptor(folded)
    codes = np.frombuffer("".join(folded).encode("utf-32-le"), np.int32)
    hashes = np.array([_hash(text) for text in texts], np.uint64)
    encoded = [text.encode() for text in texts]
    by_hash = np.argsort(hashes, kind="stable")
    return {
        **_under("listed/", listed.arrays),
        **_compile_trigram(dict.fromkeys(folded)),
        "cells": numbered,
        "shares": np.bincount(numbered, weights),
        "rows": np.argsort(numbered, kind="stable").astype(np.int32),
        "first_row": _starts(np.bincount(numbered)),
        "first_form": _starts(counts),
        "chances": np.array([each / sum(forms.values()) for forms in spellings.values() for each in forms.values()]),
        "symbols": (np.searchsorted(listed.arrays["alphabet"], codes) + 2).astype(np.int32),
        "first_symbol": _starts([len(text) for text in folded]),
        "text": np.frombuffer(b"".join(encoded), np.uint8),
        "first_byte": _starts([len(text) for text in encoded]),
        "hashes": hashes[by_hash],
        "hashed": np.repeat(np.arange(len(counts), dtype=np.int32), counts)[by_hash],
    }


def _compile_trigram(strings: Collection[str]) -> dict[str, Array]:
    seen = Counter("".join(strings))
    common = "".join(char for char, _ in seen.most_common(TRIGRAM_SYMBOLS - 2))
    alphabet, weights = "\0" + common, np.ones(len(strings))
    table = CharacterNgram.fit(strings, weights, alphabet, TRIGRAM_SYMBOLS, 3, smoothing=TRIGRAM_SMOOTHING)[-1]
    table[..., -1] /= len(seen) - len(common) + UNSEEN_CHARACTERS
    return {"trigram_alphabet": encode([alphabet])[0], "trigram_costs": -np.log(table, dtype=np.float32)}


def _acceptor(strings: Iterable[str]) -> Acceptor:
    builder = AcceptorBuilder()
    builder.final(end := builder.state())
    builder.values(0, end, dict.fromkeys(strings, 1.0))
    return builder.build()


def _starts(lengths: Any) -> Array:
    """Return the offsets of concatenated items of these lengths, and the end of the last."""
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int64)


def _hash(text: str) -> int:
    return int.from_bytes(blake2b((letters_and_digits(text) or text).encode(errors="replace"), digest_size=8).digest())


def _under(prefix: str, arrays: Arrays) -> dict[str, Array]:
    return {prefix + name: array for name, array in arrays.items()}


def _within(prefix: str, arrays: Arrays) -> dict[str, Array]:
    return {name.removeprefix(prefix): array for name, array in arrays.items() if name.startswith(prefix)}
