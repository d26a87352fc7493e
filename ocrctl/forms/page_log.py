"""A log of the pages already read, so that a resumed run need not register them again."""

from collections import deque
from collections.abc import Iterable

PageSummary = tuple[int | None, str | None, bool]
"""A page's number in the template, or its error and whether it is empty. That is enough to collate it."""


class PageLog:
    """Pages are indexed from 0 through the whole run. A page is settled once all its records have been yielded."""

    def __init__(self, known: Iterable[PageSummary] = ()) -> None:
        self._known = iter(known)
        self._count = 0
        self._read: deque[tuple[int, PageSummary]] = deque()
        self._settled: list[PageSummary] = []

    def next_page(self) -> tuple[int, PageSummary | None]:
        """The next page's place, and its outline if an earlier run settled it."""
        self._count += 1
        return self._count - 1, next(self._known, None)

    def add(self, place: int, summary: PageSummary) -> None:
        self._read.append((place, summary))

    def settle_before(self, place: int) -> None:
        while self._read and self._read[0][0] < place:
            self._settled.append(self._read.popleft()[1])

    def take_settled(self) -> list[PageSummary]:
        taken, self._settled = self._settled, []
        return taken
