"""Norvig's spelling corrector, as Paliza (2016) adapted it to OCR.

An unknown word becomes the most frequent entry in the nearest tier of edits. It knows no error model and no context,
and never changes a word that is listed.
"""

import math
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Annotated

import pydantic

from ocrctl import (
    Candidate,
    Change,
    Constraint,
    Field,
    Lattice,
    Passage,
    PluginOptions,
    ProfileError,
    ProfilePaths,
    Share,
    apply_changes,
    fold,
    read_lexicon,
)
from ocrctl.plugins.postprocessors.norvig.dictionary import KNOWN, UNKNOWN, Dictionary, Guess
from ocrctl.toolkit.text.tokens import Token, find_tokens, replace_span, replace_token

SPANISH_CLASSES = ("fiíjklrtIJLT1!", "abdgoópqOQ690", "eécCG", "vxyVYX", "sS35", "zZ", "EFPRK", "úu")  # the thesis's
CLASSES = ("iíîïlrtfIJLT1!", "eéèêëocóôCGOQD0", "aàáânuùúû", "bh6", "vyjVY", "sS58", "zZ2", "BEFHKPR", "gq9")
CANDIDATES = 5  # for a field
NO_ENTRY = "no entry of the list is near"


class Options(PluginOptions):
    language: str = "en"
    """It only chooses the default `classes`."""
    classes: list[str] | None = None
    """Classes of characters that the engine takes for one another. Case counts, and none may be in two."""
    max_distance: int = pydantic.Field(2, ge=1, le=2)
    """The most characters to change, add or drop in a word."""
    max_change: Annotated[Share, pydantic.Field(gt=0)] = 0.5
    """The same limit, as a share of the word's length."""
    min_length: int = pydantic.Field(3, ge=1)
    """Shorter words are left alone."""
    names: ProfilePaths | None = None
    """Lists of names. A capitalised word beside one of them is corrected against these lists alone."""

    @pydantic.field_validator("classes")
    @classmethod
    def _disjoint(cls, classes: list[str] | None) -> list[str] | None:
        classes = classes and [unicodedata.normalize("NFC", alike) for alike in classes]
        for char, count in Counter(char for alike in classes or () for char in set(alike)).items():
            if count > 1:
                raise ValueError(f"'{char}' is in {count} classes; join them, or leave it in one")
        return classes


class Norvig:
    def __init__(self, options: Options) -> None:
        self._options = options
        usual = SPANISH_CLASSES if options.language.lower()[:2] == "es" else CLASSES
        self._classes = usual if options.classes is None else options.classes
        names = [entry for path in options.names or () for entry in read_lexicon(path).items()]
        parts = ((part, weight) for name, weight in names for part in name.replace("-", " ").split())
        self._names = Dictionary(parts, fold, self._classes)
        self._dictionary = lru_cache(maxsize=None)(self._load)

    def revise(self, passage: Passage, field: Field, /) -> Sequence[Change]:
        words = self._dictionary(field.constraint, _lower)
        if not words:
            raise ProfileError(f"fields.{field.name}: norvig needs a constraint with a list, such as 'words'")
        return [
            change
            for token, guesses in self._unknown(find_tokens(passage.text), words)
            if guesses
            for change in replace_token(passage.text, token, *guesses[0])
        ]

    def __call__(self, lattice: Lattice, candidates: Sequence[Candidate], field: Field, /) -> Sequence[Candidate]:
        constraint = field.constraint
        words = self._dictionary(constraint, fold if constraint.folded else _lower)
        if not words or not candidates:
            return [each._replace(doubt=each.doubt or "the field has no list to look in") for each in candidates]
        read, _, doubt = candidates[0]
        found = self._whole(read, words, constraint) or self._word_by_word(read, words, constraint)
        return [each._replace(doubt=doubt or each.doubt) for each in found]

    def _load(self, constraint: Constraint, plain: Callable[[str], str]) -> Dictionary:
        return Dictionary(constraint.entries().items(), plain, self._classes)

    def _whole(self, read: str, words: Dictionary, constraint: Constraint) -> list[Candidate]:
        """Correct the value as a single entry, such as `O'Brien` or `New York`."""
        bare = "".join(char for char in read if char not in constraint.separators)
        guesses = [Guess(each, KNOWN) for each in (read, bare) if each in words][:1]
        tokens = find_tokens(read)
        if not guesses and any(token.text not in words for token in tokens):
            if len(tokens) > 1 and words.has_phrases:
                guesses = self._guesses(read, words)
            elif [token.text for token in tokens] == [read] and not tokens[0].fixed:
                guesses = self._guesses(bare, words)
        return [Candidate(_spell(entry, read, constraint), confidence) for entry, confidence in guesses]

    def _word_by_word(self, read: str, words: Dictionary, constraint: Constraint) -> list[Candidate]:
        tokens = find_tokens(read)
        unknown = [token for token in tokens if token.text not in words and token.text not in self._names]
        changed = {token: guesses[0] for token, guesses in self._unknown(tokens, words) if guesses}
        changes = [
            change
            for token, (entry, _) in changed.items()
            for change in replace_span(read, token.start, token.end, _spell(entry, token.text, constraint), 1.0)
        ]
        left = len(unknown) - len(changed) if tokens else 1
        confidence = math.prod(guess.confidence for guess in changed.values())
        confidence *= KNOWN ** (len(tokens) - len(unknown)) * UNKNOWN**left
        return [Candidate(apply_changes(read, changes), confidence, NO_ENTRY if left else None)]

    def _unknown(self, tokens: Sequence[Token], words: Dictionary) -> Iterator[tuple[Token, list[Guess]]]:
        """Yield each out-of-vocabulary word with its candidate corrections."""
        for place, token in enumerate(tokens):
            read = token.text
            if token.fixed or read in words or read.removesuffix("'s") in words or read in self._names:
                continue
            beside = (*tokens[max(place - 1, 0) : place], *tokens[place + 1 : place + 2])
            is_name = not read.islower() and any(map(self._is_name, beside))
            yield token, self._guesses(read, self._names if is_name else words)

    def _is_name(self, token: Token) -> bool:
        return token.text[0].isupper() and token.text in self._names

    def _guesses(self, read: str, words: Dictionary) -> list[Guess]:
        if len(read) < self._options.min_length:
            return []
        distance = min(self._options.max_distance, int(len(read) * self._options.max_change))
        return words.guesses(read, distance, CANDIDATES)


def _lower(word: str) -> str:
    return word.lower().replace("’", "'")


def _spell(entry: str, read: str, constraint: Constraint) -> str:
    return constraint.spell(fold(entry), read)


def build(options: Options) -> Norvig:
    return Norvig(options)
