"""Find the doubtful words of a passage, and build the texts in which the language model scores their alternatives."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import ocrctl

MOST_RIVALS = 7
WINDOW, LEAD = 500, 100  # characters: places that start within a window share one pass, with this much before it
MOST_PLACES = 40  # in one pass
FOLLOWING, REACH = 2, 40  # the words after a place that are scored with it, within this many characters

_WORD = re.compile(r"\w+(?:[-¬]\r?\n\w+)?")
_BROKEN = re.compile(r"(?<=\w)[-¬\u00ad\u2010][ \t]*\r?\n\s*")
_CAPITALS = re.compile(r"\b[A-Z]{2,}\b")


class Place(NamedTuple):
    start: int
    end: int
    choices: list[tuple[str, float]]
    """The current text and then its n-best alternatives, with their probabilities so far."""


def places_of(passage: ocrctl.Passage, faintest: float) -> Iterator[Place]:
    done = 0
    for word in passage.words:
        text = passage.text[word.start : word.end]
        rivals = [each for each in word.rivals if each[1] >= faintest and each[0] != text and "\n" not in each[0]]
        if rivals and text and "\n" not in text and word.start >= done:
            own = 1 - sum(chance for _, chance in word.rivals) if word.confidence is None else word.confidence
            yield Place(word.start, word.end, [(text, own), *sorted(rivals, key=lambda each: -each[1])[:MOST_RIVALS]])
            done = word.end


def windows(places: Sequence[Place]) -> Iterator[Sequence[Place]]:
    first = 0
    for number, place in enumerate(places):
        if place.start >= places[first].start + WINDOW or number == first + MOST_PLACES:
            yield places[first:number]
            first = number
    if places:
        yield places[first:]


def variants(text: str, window: Sequence[Place]) -> list[list[str]]:
    """Return, for each choice of each place, the text from before the window to a little after the place."""
    start = max(window[0].start - LEAD, 0)
    start = start and (text.find(" ", start, window[0].start) + 1 or start)
    groups = []
    for place in window:
        ends = [word.end() for word in _WORD.finditer(text, place.end, place.end + REACH)][:FOLLOWING]
        before, after = text[start : place.start], text[place.end : ends[-1] if ends else place.end + 3]
        groups.append([_as_prose(before + choice + after) for choice, _ in place.choices])
    return groups


def _as_prose(text: str) -> str:
    """Join broken lines and recase words in capitals, since the model has seen few of either."""
    return " " + _CAPITALS.sub(lambda word: word[0].capitalize(), " ".join(_BROKEN.sub("", text).split()))
