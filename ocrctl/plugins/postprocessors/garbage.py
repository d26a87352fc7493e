"""Marks or drops the strings that an engine makes of stamps, rules and pictures, such as `#j;/Wi^,x`."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Literal

from ocrctl import Candidate, Change, Constraint, Field, Lattice, Passage, PluginOptions, apply_changes, fold

RIGHT_AS_READ = 0.02  # the chance that such a string is what was printed
NOTHING_PRINTED = 0.3  # the chance that it stands for no word at all; most are words beyond repair
DOUBT = "a string is no word, number or code"

STRING = re.compile(r"\S+")
ADDRESS = re.compile(r"://|www\.|\w@[\w-]+\.\w|\w\.[a-z]{2,}[/:?]|^\W?(?:[A-Za-z]:\\|~?/\w+/)|\w=[\w\"']")
ALNUM = re.compile(r"[^\W_]+")
# The punctuation and signs of ordinary text, and the shapes that they take between two words with no space.
_OPEN, _CLOSE = r"""[(\[{<"'“‘„«‹¿¡*_]""", r"""[)\]}>"'”’»›.,;:!?…*_%‰°†‡®™′″+#$£€¥¢]"""
_DASH, _SIGN = r"[-‐‑–—−/¬]", r"[$£€¥¢§¶#№@&+±~≈≤≥=.]"
EDGE = re.compile(rf"(?:{_OPEN}|{_CLOSE}|{_DASH}|{_SIGN}|[|\\•])*+")
BETWEEN = re.compile(rf"{_CLOSE}{{0,3}}{_DASH}{{0,3}}{_OPEN}{{0,2}}{_SIGN}?|[.…]+|[×·\\|^⁄]")
OF_ABBREVIATIONS = set(".,-'’()")
LONG = 8  # letters; a shorter run may be an abbreviation, whatever it looks like
REPEATED_LETTER = re.compile(r"([^IXMCxmc])\1{4}")  # the exceptions are Roman numerals


class Options(PluginOptions):
    action: Literal["mark", "drop"] = "mark"
    """`mark` leaves the string, for a person to look at. `drop` takes it out."""


def is_symbol_noise(string: str) -> bool:
    """Return whether a string has more misplaced symbols than a word, a number, a code or an abbreviation can have."""
    runs, gaps = ALNUM.findall(string), ALNUM.split(string)
    if not runs:
        return len(set(string)) > 2 and not EDGE.fullmatch(string)
    before, *inner, after = gaps
    shapes = [(EDGE, before), (EDGE, after), *((BETWEEN, gap) for gap in inner)]
    stray = sum(len(set(gap)) for shape, gap in shapes if not shape.fullmatch(gap))
    longest = max(map(len, runs))
    if stray > 1 and any(map(str.isdigit, string)):
        return stray > max(longest, 2)
    is_fragmented = longest < 4 and len(set("".join(inner)) - OF_ABBREVIATIONS) > 2 and "".join(runs).isalpha()
    return is_fragmented or stray >= max(longest, 2)


def is_letter_noise(word: str) -> bool:
    """Return whether a long word repeats a letter five times or keeps changing case. One in capitals may be a code."""
    if len(word) < LONG or word.isupper() or not word.isalpha():
        return False
    cases = "".join("A" if char.isupper() else "a" for char in word)
    alternates_case = cases.count("aA") > 2 and "aAA" in cases and "aaa" not in cases
    return bool(alternates_case or REPEATED_LETTER.search(word))


class Garbage:
    def __init__(self, options: Options) -> None:
        self._drops = options.action == "drop"
        self._listed = lru_cache(maxsize=None)(_listed)

    def __call__(self, lattice: Lattice, candidates: Sequence[Candidate], field: Field, /) -> Sequence[Candidate]:
        merged: dict[str, Candidate] = {}
        for value, confidence, doubt in candidates:
            if changes := list(self._changes(value, field.constraint)):
                left = " ".join(apply_changes(value, changes).split())
                if self._drops and left:
                    value, confidence = left, confidence * NOTHING_PRINTED
                else:
                    confidence, doubt = confidence * RIGHT_AS_READ, doubt or DOUBT
            same = merged.get(value, Candidate(value, 0.0, doubt))
            merged[value] = same._replace(confidence=min(same.confidence + confidence, 1.0))
        return sorted(merged.values(), key=lambda each: -each.confidence)

    def revise(self, passage: Passage, field: Field, /) -> Sequence[Change]:
        return list(self._changes(passage.text, field.constraint))

    def _changes(self, text: str, constraint: Constraint) -> Iterator[Change]:
        for match in STRING.finditer(text):
            if self._is_garbage(match[0], constraint):
                if self._drops:
                    yield Change(*match.span(), "", NOTHING_PRINTED)
                else:
                    yield Change(*match.span(), match[0], RIGHT_AS_READ, DOUBT)

    def _is_garbage(self, string: str, constraint: Constraint) -> bool:
        if not string.isascii():  # accents, vowel signs and joiners belong to their letters
            string = "".join(char for char in string if unicodedata.category(char) not in ("Mn", "Mc", "Cf"))
        words = ALNUM.findall(string)
        suspects = [string] if is_symbol_noise(string) else words if all(map(is_letter_noise, words)) else []
        if not suspects or ADDRESS.search(string):
            return False
        return self._listed(constraint).isdisjoint(map(fold, suspects))


def _listed(constraint: Constraint) -> frozenset[str]:
    return frozenset(map(fold, constraint.entries()))


def build(options: Options) -> Garbage:
    return Garbage(options)
