"""Identify text in another language by its commonest words."""

import logging
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numpy as np

from ocrctl import cached
from ocrctl.plugins.postprocessors.context.trie import Array
from ocrctl.plugins.postprocessors.context.vocabulary import Vocabulary

log = logging.getLogger("ocrctl")
COMMON = 200  # words of each language
NATIVE_SHARE = 0.4  # a text with this share of the language's own common words needs no further look
FOREIGN = 0.15  # the least share that another language's must have, beyond those that the two have in common
UNKNOWN = "an unknown language"
LONG, FEW, MANY = 50, 0.08, 0.5  # that is a long text with few common words and many unlisted ones
_WORD = re.compile(r"[^\W\d_]{2,}")
_PARAGRAPH = re.compile(r"\S(?:[^\n]+|\n(?![ \t\r]*\n))*+")


class Languages:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        commonest = np.argsort(-vocabulary.chances, kind="stable")[:COMMON]
        self._own = {vocabulary.words[number].rstrip("'") for number in commonest.tolist()}
        self.warned = set[str]()

    def warn(self, language: str) -> str:
        """Warn once that some text is in another language, and return the end of a reason for leaving it alone."""
        looks, ours = language if language == UNKNOWN else f"the language '{language}'", self._vocabulary.language
        if language not in self.warned:
            self.warned.add(language)
            advice = "" if language == UNKNOWN else f" To correct it, use --set language={language}."
            log.warning("Some text looks like %s, not '%s', and is left alone.%s", looks, ours, advice)
        return f"{looks}, not '{ours}', and was left alone"

    def foreign(self, text: str) -> Iterator[tuple[int, int, str]]:
        """Yield the spans that are clearly in another language, with its code: the whole text, or some paragraphs."""
        paragraphs = [match.span() for match in _PARAGRAPH.finditer(text)]
        if paragraphs and (language := self.other(text)):
            yield paragraphs[0][0], paragraphs[-1][1], language
        elif len(paragraphs) > 1:
            for start, end in paragraphs:
                if language := self.other(text[start:end], least=4):
                    yield start, end, language

    def other(self, text: str, least: int = 2) -> str | None:
        """Return a text's language if it is clearly another. At least `least` of its common words must occur."""
        words = Counter(_WORD.findall(text.lower()))
        total, ours = words.total(), {word for word in words if word in self._own}
        if (native := sum(words[word] for word in ours)) >= NATIVE_SHARE * total:
            return None
        present = {code: common.intersection(words) for code, common in _common_words().items()}
        ours |= present.pop(self._vocabulary.language, set())
        code = max(present, key=lambda code: sum(words[word] for word in present[code]))
        theirs, only_ours = present[code] - ours, ours - present[code]
        against, in_favour = (sum(words[word] for word in side) for side in (theirs, only_ours))
        if len(theirs) >= least and against >= FOREIGN * total and against > 2 * in_favour:
            return code
        unlisted = sum(count for word, count in words.items() if word not in self._vocabulary.index)
        return UNKNOWN if total >= LONG and native < FEW * total and unlisted > MANY * total else None


@cache
def _common_words() -> dict[str, set[str]]:
    def build() -> Mapping[str, Array]:
        import wordfreq

        lists = {}
        for code, path in sorted(wordfreq.available_languages("small").items()):
            words = [word for band in wordfreq.read_cBpack(path) for word in band][:COMMON]
            lists[code] = np.frombuffer(" ".join(words).encode(), np.uint8)
        return lists

    arrays = cached("the commonest words of each language", [Path(__file__), version("wordfreq")], build)
    return {code: set(words.tobytes().decode().split()) for code, words in arrays.items()}
