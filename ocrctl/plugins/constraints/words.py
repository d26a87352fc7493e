"""The words of a language with their frequencies, mixed with the user's own lists."""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from ocrctl import (
    Acceptor,
    AcceptorBuilder,
    Constraint,
    PluginOptions,
    ProfileError,
    ProfilePaths,
    Share,
    cached,
    fold,
    read_lexicon,
)
from ocrctl.toolkit.text.shipped import dictionary_words

LISTS_SHARE = 0.2  # of all the user's lists together, unless `shares` says otherwise
NAMES_SHARE = 0.02
DICTIONARY_SHARE = 0.6  # of the general list, where a dictionary is shipped
COMMON = 1e-4
RARE = 2e-6  # a word under this frequency may be a misreading that reached the web
MISREAD_RATIO = 1000  # ...if it looks like a word that is this many times as frequent
SHORT = 4  # a rare word of up to this many letters is mostly an abbreviation or noise
SHORT_WORD_FACTOR = 0.1  # multiplies the weight of such words
LOOK_ALIKES = "b:h c:e o:e l:i i:l n:u u:n rn:m li:h ii:u ii:n cl:d f:s vv:w"


class Options(PluginOptions):
    language: str = "en"
    """The language of the general list: any that wordfreq has."""
    general: bool = True
    """With false, only your own lists count."""
    path: ProfilePaths | None = None
    """A list of your own, or several: one value a line, or a table of `value,count`."""
    shares: list[Annotated[Share, Field(gt=0)]] | None = None
    """Each list's share of the probability; the general list has the rest. By default they divide 20% evenly."""
    names: ProfilePaths | None = None
    """Lists of names, in the same format. Together they have 2%."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.shares is not None and len(self.shares) != len(self.path or ()):
            raise ValueError(f"'shares' needs one number for each of the {len(self.path or ())} lists in 'path'")
        if not self.general and not self.path and not self.names:
            raise ValueError("without the general list, give a list in 'path' or 'names'")
        if self.general and sum(self.shares or ()) >= 1:
            raise ValueError("'shares' must sum to less than 1, or the general list has none")
        if self.general and self.code not in (known := _languages()):
            raise ValueError(f"there is no word list for the language '{self.language}'. Known: {', '.join(known)}")
        return self

    @property
    def code(self) -> str:
        """The language without its region."""
        return re.split("[-_]", self.language.lower())[0]


@dataclass(eq=False, kw_only=True)
class Words(Constraint):
    arrays: Mapping[str, Any]

    def entries(self) -> Mapping[str, float]:
        words = self.arrays["words"].tobytes().decode().split("\n")
        return dict(zip(words, self.arrays["weights"].tolist(), strict=True))


def build(options: Options) -> Constraint:
    lists = [*(options.path or ()), "names", *(options.names or ())]
    general = [options.code, version("wordfreq"), dictionary_words(options.code)] if options.general else []
    sources = [Path(__file__), *general, *lists, options.shares]
    arrays = cached(f"the words of '{options.code}'", sources, lambda: _compile(options))
    return Words(Acceptor(arrays), "a known word", folded=True, outside=0.03, arrays=arrays)


def _languages() -> list[str]:
    """List wordfreq's languages from its data folder, since importing it is slow."""
    spec = find_spec("wordfreq")
    files = (Path(spec.origin).parent / "data").glob("small_*") if spec and spec.origin else ()
    return sorted(file.name.removeprefix("small_").split(".")[0] for file in files)


def _compile(options: Options) -> dict[str, Any]:
    paths, names = options.path or [], options.names or []
    shares = options.shares or [LISTS_SHARE / len(paths) for _ in paths]
    layers = [(_user_words(path), share) for path, share in zip(paths, shares, strict=True)]
    layers += [(_user_words(path), NAMES_SHARE / len(names)) for path in names]
    if options.general:
        layers.append((_general(options.code), 1 - sum(shares)))
    weights = _mixed(layers)
    words = sorted(weights)
    folded: dict[str, float] = defaultdict(float)
    for word in words:
        folded[fold(word)] += weights[word]
    builder = AcceptorBuilder()
    builder.final(end := builder.state(), -math.log(0.5))
    builder.values(0, end, folded)
    builder.arc(end, 0, " ", -math.log(0.5))
    return {
        **builder.build().arrays,
        "words": np.frombuffer("\n".join(words).encode(), np.uint8),
        "weights": np.array([weights[word] for word in words], np.float32),
    }


def _mixed(layers: list[tuple[dict[str, float], float]]) -> dict[str, float]:
    whole = sum(share for _, share in layers)
    weights: dict[str, float] = defaultdict(float)
    for counts, share in layers:
        scale = share / whole / sum(counts.values())
        for word, count in counts.items():
            weights[word] += count * scale
    return weights


def _user_words(path: Path) -> dict[str, float]:
    """Count the words of a user's list. A value of several words counts for each of them."""
    counts: dict[str, float] = defaultdict(float)
    for value, count in read_lexicon(path).items():
        for word in re.split(r"[\s\-‐]+", value.lower().replace("’", "'")):
            if word := word.strip('.,;:!?()"'):
                counts[word] += count
    if not counts:
        raise ProfileError(f"{path}: the list has no words")
    return counts


def _general(language: str) -> dict[str, float]:
    """Return wordfreq's frequencies, without words in other scripts, and with likely OCR noise down-weighted."""
    import wordfreq

    listed = {
        re.sub("σ$", "ς", word) if language == "el" else word: 10 ** (-band / 100)
        for band, words in enumerate(wordfreq.read_cBpack(wordfreq.available_languages()[language]))
        for word in words
    }
    # A letter may stand in one word alone, as ù does in French, so a common word counts for several.
    letters = Counter("".join(word * (1 + 2 * (weight > COMMON)) for word, weight in listed.items() if weight >= RARE))
    usual = {char for char, count in letters.items() if count > 2 and unicodedata.category(char)[0] in "LM"} | {"'"}
    dictionary = read_lexicon(path) if (path := dictionary_words(language)) else {}
    weights = {}
    for word, weight in listed.items():
        if usual.issuperset(word):
            if weight < RARE and word not in dictionary:
                if any(listed.get(other, 0) > MISREAD_RATIO * weight for other in _look_alikes(word)):
                    continue
                weight *= SHORT_WORD_FACTOR if len(word) <= SHORT else 1
            weights[word] = weight
    return _mixed([(weights, 1 - DICTIONARY_SHARE), (dictionary, DICTIONARY_SHARE)]) if dictionary else weights


def _look_alikes(word: str) -> Iterator[str]:
    for read, written in _PAIRS:
        place = word.find(read)
        while place >= 0:
            yield word[:place] + written + word[place + len(read) :]
            place = word.find(read, place + 1)


_PAIRS = [pair.split(":") for pair in LOOK_ALIKES.split()]
