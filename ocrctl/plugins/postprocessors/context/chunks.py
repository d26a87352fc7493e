"""Split a passage into chunks, so that time is linear in its length and memory is bounded."""

import re
from bisect import bisect_left
from collections.abc import Iterator

from ocrctl import Passage

CHUNK_SIZE = 20_000  # characters
_BORDERS = [
    re.compile(pattern) for pattern in (r"\n[ \t\r]*\n", r"(?<=\w{3}[.!?])\s+(?=[^\Wa-z])", r"(?<=\w)\s", r"\s")
]


def chunks_of(passage: Passage) -> Iterator[tuple[int, Passage]]:
    """Yield each chunk with its offset. A cut falls between paragraphs if it can, or else between sentences."""
    text, start = passage.text, 0
    while start < len(text):
        end = len(text)
        if end - start > CHUNK_SIZE:
            borders = (border.search(text, start + CHUNK_SIZE * 3 // 4, start + CHUNK_SIZE) for border in _BORDERS)
            end = next((border.end() for border in borders if border), start + CHUNK_SIZE)
        first, last = (bisect_left(passage.words, place, key=lambda word: word.start) for place in (start, end))
        words = [word for word in passage.words[first:last] if word.end <= end]
        moved = [word._replace(start=word.start - start, end=word.end - start) for word in words] if start else words
        yield start, Passage(text[start:end], moved)
        start = end
