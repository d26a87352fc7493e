"""Write ocrctl/data/names/*.npz: character n-gram models of the world's surnames and given names.

    python scripts/name_spellings.py DATA/lexicons

Each is an interpolated Kneser-Ney model. The rare n-grams are pruned, and their counts go to the back-off weight. A
tenth of the world's names are held out, for benchmarks/clean_names.py.
"""

import re
import sys
import unicodedata
import zlib
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ocrctl import fold, read_lexicon
from ocrctl.core.base.folding import LIGATURES
from ocrctl.core.contracts.options import DATA
from ocrctl.core.wfst.stored_ngram import COLUMNS, STEP, VERSION

LEAST_COUNTS = (0, 0, 0, 0, 2.5, 4.5, 7)  # for each length of n-gram
DISCOUNT = 0.95  # times the square root of a count: power-law discounting, which suits weighted counts
BEARERS = {"fr": 50, "es": 50, "us": 5000}  # a name counts 1 + √(its bearers / this); the US list is in the lexicon too
WORLD_COUNT = 2.4
COMMON = 500  # a name with so many bearers in France or Spain is never held out
LEAST_LETTER_COUNT = 20
BITS = 6  # of a symbol


def words_of(name: str) -> list[str]:
    """Return the folded words of a name. Those that are not in the Latin script are left out."""
    words = re.split(r"[ -]+", re.sub(r"['.]", "", fold(name).translate(str.maketrans(LIGATURES))))
    return [word for word in words if word.isalpha() and (word.isascii() or all(map(_is_latin, word)))]


def _is_latin(char: str) -> bool:
    return unicodedata.name(char, "").startswith("LATIN")


def held_out(lexicons: Path, kind: str) -> dict[str, list[str]]:
    """Return the one-word names of the world's list that are kept for `dev` and for `test`."""
    national = [read_lexicon(lexicons / country / f"{kind}.csv") for country in ("fr", "es")]
    common = {word for names in national for name, count in names.items() if count >= COMMON for word in words_of(name)}
    splits: dict[str, list[str]] = {"dev": [], "test": []}
    for name in read_lexicon(lexicons / "world" / f"{kind}.txt"):
        words = words_of(name)
        if len(words) == 1 and words[0] not in common and (bucket := zlib.crc32(words[0].encode()) % 20) < 2:
            splits["test" if bucket else "dev"].append(name)
    return splits


def training_counts(lexicons: Path, kind: str) -> dict[str, float]:
    counts: dict[str, float] = {}
    for name in read_lexicon(lexicons / "world" / f"{kind}.txt"):
        counts |= dict.fromkeys(words_of(name), WORLD_COUNT)
    for country, unit in BEARERS.items():
        bearers: dict[str, float] = {}
        for name, count in read_lexicon(lexicons / country / f"{kind}.csv").items():
            for word in words_of(name):
                bearers[word] = bearers.get(word, 0.0) + count
        for word, count in bearers.items():
            counts[word] = counts.get(word, 1.0) + (count / unit) ** 0.5
    unseen = {words_of(name)[0] for names in held_out(lexicons, kind).values() for name in names}
    return {word: count for word, count in counts.items() if word not in unseen}


def count_ngrams(counts: Mapping[str, float], alphabet: str) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return, for each length, the sorted n-grams with their counts. An n-gram is packed, its last symbol lowest."""
    numbers = str.maketrans({char: chr(place) for place, char in enumerate(alphabet, 1)})
    symbols = np.frombuffer("".join(f"\0{word}\0" for word in counts).translate(numbers).encode(), np.uint8)
    lengths = np.array([len(word) + 2 for word in counts])
    places = np.arange(len(symbols)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    weights, packed, levels = np.repeat(list(counts.values()), lengths), np.zeros(len(symbols), np.int64), []
    for back in range(len(LEAST_COUNTS)):
        packed += np.roll(symbols, back).astype(np.int64) << BITS * back
        fits = places >= max(back, 1)
        ngrams, index = np.unique(packed[fits], return_inverse=True)
        levels.append((ngrams, np.bincount(index, weights[fits])))
    return levels


def fit(counts: Mapping[str, float]) -> dict[str, np.ndarray]:
    """Return the arrays of a model file."""
    letters = Counter("".join(counts))
    alphabet = "".join(sorted(char for char, count in letters.items() if count >= LEAST_LETTER_COUNT))
    levels = count_ngrams({word: count for word, count in counts.items() if not word.strip(alphabet)}, alphabet)
    columns: dict[str, list[np.ndarray]] = {"symbols": [np.zeros(1)], "costs": [np.zeros(1)]}
    columns |= {"children": [], "backoffs": []}
    histories, lower = np.zeros(1, np.int64), np.array([1 / (len(alphabet) + 1)])
    for back, (ngrams, raw) in enumerate(levels):
        seen = raw.copy()
        if back + 1 < len(levels):  # a longer n-gram that is kept leaves this one only what was discounted from it
            longer, longer_raw = levels[back + 1]
            taken = np.where(longer_raw >= LEAST_COUNTS[back + 1], longer_raw - np.sqrt(longer_raw), 0)
            seen -= np.bincount(ngrams.searchsorted(longer % (1 << BITS * (back + 1))), taken, len(ngrams))
        has_history = np.isin(ngrams >> BITS, histories)
        ngrams, raw, seen = ngrams[has_history], raw[has_history], seen[has_history]
        kept, parents = raw >= LEAST_COUNTS[back], histories.searchsorted(ngrams >> BITS)
        own = kept * (seen - DISCOUNT * np.sqrt(seen)) / np.bincount(parents, seen)[parents]
        backoffs = 1 - np.bincount(parents, own, len(histories))
        ngrams, parents = ngrams[kept], parents[kept]
        lower = own[kept] + backoffs[parents] * lower[histories.searchsorted(ngrams % (1 << BITS * back))]
        columns["symbols"].append(ngrams % (1 << BITS))
        columns["costs"].append(-np.log(lower) / STEP)
        columns["children"].append(np.bincount(parents, minlength=len(histories)))
        columns["backoffs"].append(-np.log(backoffs) / STEP)
        histories = ngrams
    for name in ("children", "backoffs"):
        columns[name].append(np.zeros(len(histories)))
    arrays = {name: np.concatenate(columns[name]).round().clip(0, 255).astype(np.uint8) for name in COLUMNS}
    return arrays | {"version": np.array(VERSION), "alphabet": np.array(list(map(ord, alphabet)), np.int32)}


if __name__ == "__main__":
    for kind in ("surnames", "given_names"):
        arrays = fit(training_counts(Path(sys.argv[1]), kind))
        np.savez_compressed(DATA / "names" / f"{kind}.npz", **arrays)
        print(f"{kind}: {len(arrays['symbols']):,} n-grams")
