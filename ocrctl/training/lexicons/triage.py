"""Rating documents by how much of their text looks misread."""

import re
import string
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from ocrctl.batch.inputs import StrPath, as_names
from ocrctl.core.base.errors import InputError
from ocrctl.profile import Profile, plan_of
from ocrctl.toolkit.text.tokens import Token, find_tokens
from ocrctl.training.lexicons.known import Frequencies, frequency, is_suspect, known_words
from ocrctl.training.lexicons.texts import Text, read_texts

GOOD, GARBAGE = 0.05, 0.3
PUNCTUATION = string.punctuation + "“”‘’„«»¿¡…–—"
SPECKS = re.compile(r"(?<!\S)(?=\S*[\\^~¦¬■□\ufffd])[^\w\s]+(?!\S)")  # a string of symbols that print rarely has


@dataclass(frozen=True)
class Rating:
    """One document, and the measures behind its rating. The shares are of its words, and 0 if it has none."""

    id: str
    file: str
    rating: Literal["garbage", "correctable", "good"]
    words: int
    suspect: float
    """The share that is unknown, or too rare for its length. It decides the rating."""
    unknown: float
    """The share that no list has."""
    alphanumeric: float
    """Of the strings between spaces, the share that is letters and digits alone, but for punctuation at its ends."""


def triage(
    inputs: StrPath | Iterable[StrPath],
    profile: Profile,
    *,
    good: float = GOOD,
    garbage: float = GARBAGE,
    input_format: str | None = None,
    report: Callable[[str], None] | None = None,
) -> Iterator[Rating]:
    """Rate each document, and each row of a table, by its share of unknown or implausibly rare words.

    Args:
        inputs: Files and folders.
        profile: A running-text profile, whose word lists are used.
        good: The greatest share of suspect words in a `good` document.
        garbage: A document with a greater share, or with no words, is `garbage`.
        input_format: The format of the inputs. By default it is detected.
        report: Called with a message for each unreadable file, which is then skipped.

    Raises:
        InputError: The thresholds are out of order, or a file is unreadable and there is no `report`.
        ProfileError: The profile has no running-text field with a word list.
    """
    if not 0 <= good <= garbage <= 1:
        raise InputError(f"the limit for good, {good:.1%}, must be from 0 to the limit for garbage, {garbage:.1%}")
    plan = plan_of(profile)
    known = known_words(plan)
    return (_rate(each, known, good, garbage) for each in read_texts(plan, as_names(inputs), report, input_format))


def _is_abbreviation(token: Token, text: str, known: Frequencies) -> bool:
    """A listed word before a full stop may be an initial or the like, however rare. It passes, as numbers do."""
    return text.startswith(".", token.end) and token.text.lower() in known


def _rate(document: Text, known: Frequencies, good: float, garbage: float) -> Rating:
    text = document.text
    tokens, specks, strings = find_tokens(text), len(SPECKS.findall(text)), text.split()
    judged = [token.text.lower() for token in tokens if not token.fixed and not _is_abbreviation(token, text, known)]
    suspects = [word for word in judged if is_suspect(word, known)]
    words = len(tokens) + specks

    def share(count: int, total: int = words) -> float:
        return round(count / total, 4) if total else 0.0

    suspect = share(len(suspects) + specks)
    return Rating(
        document.id,
        document.file,
        "garbage" if suspect > garbage or not tokens else "correctable" if suspect > good else "good",
        words,
        suspect,
        share(sum(not frequency(word, known) for word in suspects) + specks),
        share(sum(each.strip(PUNCTUATION).isalnum() for each in strings), len(strings)),
    )
