"""What a run remembers of its scanned pages, so that it can be resumed without aligning them again."""

from collections import deque
from collections.abc import Iterable

Outline = tuple[int | None, str | None, bool]
"""Which page of the blank a page is, or else its error and whether it is empty. That is enough to tell its form."""


class PageLog:
    """Pages are counted from 0 through the whole run. One is settled once all its records have been given."""

    def __init__(self, known: Iterable[Outline] = ()) -> None:
        self._known = iter(known)
        self._count = 0
        self._read: deque[tuple[int, Outline]] = deque()
        self._settled: list[Outline] = []

    def next_page(self) -> tuple[int, Outline | None]:
        """The next page's place, and its outline if an earlier run settled it."""
        self._count += 1
        return self._count - 1, next(self._known, None)

    def add(self, place: int, outline: Outline) -> None:
        self._read.append((place, outline))

    def settle_before(self, place: int) -> None:
        while self._read and self._read[0][0] < place:
            self._settled.append(self._read.popleft()[1])

    def take_settled(self) -> list[Outline]:
        taken, self._settled = self._settled, []
        return taken
