"""Turn scan files into records: read the pages in parallel, then collate them into forms."""

import logging
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import chain, groupby, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ocrctl.core.base.errors import InputError
from ocrctl.core.base.pool import Pool
from ocrctl.core.contracts.reading import Reading
from ocrctl.core.contracts.records import Place, Record, Unread
from ocrctl.core.io.folders import Found
from ocrctl.core.pipeline.spool import Spool
from ocrctl.forms.collation import collate
from ocrctl.forms.page_log import PageLog, PageSummary
from ocrctl.forms.pages import Page, pages_of
from ocrctl.forms.template import EmptyPageError, PageFields, Template

if TYPE_CHECKING:
    from ocrctl.core.pipeline.workers import Cores

AHEAD = 4  # pages in hand for each core
MIXED = "pages near it are missing or out of order, so its own may come from different forms"
log = logging.getLogger("ocrctl")


class ScannedPage(NamedTuple):
    """A page of a file, with its content or its error."""

    id: str
    name: str
    """The file's name. `id` is the file's too."""
    number: int
    is_alone: bool
    """Whether the file has no other page."""
    content: PageFields | None = None
    error: str | None = None
    is_empty: bool = False
    place: int = 0
    """The index in the page log, if there is one."""

    @property
    def stack(self) -> str:
        """The key of the pages that may be collated together: their file, or their folder for single-page files."""
        return f"{Path(self.name).parent}{os.sep}" if self.is_alone else self.name


def read_scanned_page(template: Template, task: tuple[ScannedPage, Page]) -> ScannedPage:
    scanned, page = task
    try:
        return scanned._replace(content=template.read(page))
    except InputError as error:
        cause, is_empty = str(error).removeprefix(f"{page.path}: "), isinstance(error, EmptyPageError)
    except Exception as error:  # whatever one odd page does to OpenCV, the others go on
        cause, is_empty = f"the page could not be aligned ({type(error).__name__})", False
    where = scanned.name if scanned.is_alone else f"{scanned.name}: page {scanned.number}"
    return scanned._replace(error=f"{where}: {cause}", is_empty=is_empty)


class Scans:
    def __init__(self, template: Template, jobs: "Cores", page_log: PageLog | None = None) -> None:
        self._template, self._jobs, self._page_log = template, jobs, page_log
        self._read = partial(read_scanned_page, template)
        self._wanted = sorted(set(template.page_of.values()))

    def records(self, files: Iterable[Found]) -> Iterator[Record]:
        """A record for each form, and one with an error for each file or page that could not be read."""
        with closing(Pool(self._read, self._jobs if isinstance(self._jobs, int) else 1)) as pool:
            for _, stack in groupby(self._useful(self._read_pages(files, pool)), lambda scanned: scanned.stack):
                for scanned, record in _named(self._forms(stack)):
                    if self._page_log:  # records are in the order of their first pages
                        self._page_log.settle_before(scanned.place)
                    yield record

    def _read_pages(
        self, files: Iterable[Found], pool: Pool[tuple[ScannedPage, Page], ScannedPage]
    ) -> Iterator[ScannedPage]:
        waiting: deque[ScannedPage | Callable[[], ScannedPage]] = deque()
        jobs = self._jobs
        for count, (scanned, page) in enumerate(chain.from_iterable(map(_listed, files))):
            place, summary = self._page_log.next_page() if self._page_log else (0, None)
            scanned = scanned._replace(place=place)
            if summary:
                yield self._restored(scanned, summary)
            elif page is None:
                waiting.append(scanned)
            elif not isinstance(jobs, int):
                waiting.append(jobs.submit_page((scanned, page)))
            else:  # the first is read here, so that a lone page starts no worker
                waiting.append(pool.submit((scanned, page)) if count and jobs > 1 else self._read((scanned, page)))
            if len(waiting) > (AHEAD * jobs if isinstance(jobs, int) else jobs.ahead):
                yield self._arrived(waiting.popleft())
        yield from map(self._arrived, waiting)

    def _arrived(self, awaited: ScannedPage | Callable[[], ScannedPage]) -> ScannedPage:
        scanned = awaited if isinstance(awaited, ScannedPage) else awaited()
        if self._page_log:
            self._page_log.add(
                scanned.place, (scanned.content.page if scanned.content else None, scanned.error, scanned.is_empty)
            )
        return scanned

    def _restored(self, scanned: ScannedPage, summary: PageSummary) -> ScannedPage:
        """Restore a page that an earlier run read, as a placeholder for collation."""
        number, error, is_empty = summary
        cells = {name: Unread("it was read earlier") for name, page in self._template.page_of.items() if page == number}
        return scanned._replace(
            content=PageFields(number, cells, {}, {}) if number else None, error=error, is_empty=is_empty
        )

    def _useful(self, scanned_pages: Iterator[ScannedPage]) -> Iterator[ScannedPage]:
        skipped = 0
        for scanned in scanned_pages:
            if (
                not scanned.content.cells
                if scanned.content
                else scanned.is_empty and self._template.keys.skip_empty_pages
            ):
                skipped += 1
            else:
                yield scanned
        if skipped:
            log.info("Pages skipped, as they are empty or the blank has no box on them: %s.", f"{skipped:,}")

    def _forms(self, stack: Iterator[ScannedPage]) -> Iterator[tuple[ScannedPage, Record]]:
        """Yield each record with its first page. Ordered, whole forms stream; after any other, collate the rest."""
        held: list[ScannedPage] = []
        for scanned in stack:
            held.append(scanned)
            numbers = [each.content.page for each in held if each.content]
            if numbers != self._wanted[: len(numbers)]:
                break
            if len(numbers) in (0, len(self._wanted)):
                yield from self._form(held)
                held = []
        if held:
            yield from self._collated(chain(held, stack))

    def _collated(self, stack: Iterable[ScannedPage]) -> Iterator[tuple[ScannedPage, Record]]:
        with closing(Spool()) as spool:
            numbers, places = [], []
            for place, scanned in enumerate(stack):
                spool.add([_packed(scanned)])
                if scanned.content:
                    numbers.append(scanned.content.page)
                    places.append(place)
            runs, scanned_pages = collate(numbers, len(self._wanted)), map(_unpacked, spool)
            is_short = [len(run) < len(self._wanted) for run in runs]
            any_short, done = any(is_short), 0
            for place, run in enumerate(runs):
                own, end = numbers[run.start : run.stop], places[run[-1]] + 1
                is_between_short = 0 < place < len(runs) - 1 and is_short[place - 1] and is_short[place + 1]
                is_unsure = len(runs) > 1 and len(run) > 1 and (is_between_short or (any_short and own != sorted(own)))
                yield from self._form(list(islice(scanned_pages, end - done)), is_unsure)
                done = end
            for scanned in scanned_pages:
                yield from self._form([scanned])

    def _form(
        self, scanned_pages: Sequence[ScannedPage], is_unsure: bool = False
    ) -> Iterator[tuple[ScannedPage, Record]]:
        """Yield the record of one form, and an error record for each of its pages that failed, in page order."""
        first = next((scanned for scanned in scanned_pages if scanned.content), None)
        for place, scanned in enumerate(scanned_pages):
            if scanned is first:  # two failures within it may be its own last page and the first of the next
                lost = sum(not (each.content or each.is_empty) for each in scanned_pages[place:])
                yield scanned, self._record(scanned_pages[place:], MIXED if is_unsure or lost > 1 else None)
            elif scanned.error:
                cells = dict.fromkeys(self._template.page_of, "")
                yield scanned, Record(scanned.id, cells, scanned.name, error=scanned.error, places={})

    def _record(self, scanned_pages: Sequence[ScannedPage], doubt: str | None) -> Record:
        first = scanned_pages[0]
        cells = {name: Unread(f"page {page} of the form is missing") for name, page in self._template.page_of.items()}
        places, doubts = dict[str, Place](), dict[str, str]()
        for scanned in scanned_pages:
            if content := scanned.content:
                cells |= content.cells
                other = None if scanned.name == first.name else scanned.name
                places |= {name: Place(scanned.number, corners, other) for name, corners in content.corners.items()}
                doubts |= content.doubts | (dict.fromkeys(content.cells, doubt) if doubt else {})
        return Record(first.id, cells, first.name, places=places, doubts=doubts)


def _listed(found: Found) -> Iterator[tuple[ScannedPage, Page | None]]:
    try:
        pages = pages_of(found.path)
    except InputError as error:
        yield ScannedPage(found.id, str(found.path), 1, True, error=str(error)), None
    else:
        yield from ((ScannedPage(found.id, str(found.path), page.number, len(pages) == 1), page) for page in pages)


def _named(forms: Iterator[tuple[ScannedPage, Record]]) -> Iterator[tuple[ScannedPage, Record]]:
    """Assign ids: a file's only form takes the file's id, and any other record adds `#` and its first page number."""
    held: list[tuple[ScannedPage, Record]] = []
    count = 0
    for scanned, record in forms:
        held.append((scanned, record))
        count += not record.error
        if count > 1 or scanned.is_alone:
            yield from (_with_id(record, scanned, scanned.is_alone) for scanned, record in held)
            held = []
    yield from (_with_id(record, scanned, not record.error) for scanned, record in held)


def _with_id(record: Record, scanned: ScannedPage, is_plain: bool) -> tuple[ScannedPage, Record]:
    record.id = scanned.id if is_plain else f"{scanned.id}#{scanned.number}"
    record.cells = {"id": record.id, **record.cells}
    return scanned, record


def _packed(scanned: ScannedPage) -> tuple[Any, ...]:
    """Serialise a page to plain values, for the spool."""
    content = scanned.content and tuple(
        scanned.content._replace(cells={name: _plain(x) for name, x in scanned.content.cells.items()})
    )
    return (*scanned[:4], content, *scanned[5:])


def _plain(cell: Any) -> tuple[Any, ...]:
    if isinstance(cell, Reading):
        return "reading", cell.text, cell.alternatives, cell.doubt
    return ("unread", cell.reason) if isinstance(cell, Unread) else ("image", cell.tobytes(), cell.shape)


def _unpacked(packed: tuple[Any, ...]) -> ScannedPage:
    scanned = ScannedPage(*packed)
    if not scanned.content:
        return scanned
    content = PageFields(*scanned.content)
    return scanned._replace(
        content=content._replace(cells={name: _cell(*plain) for name, plain in content.cells.items()})
    )


def _cell(kind: str, *values: Any) -> Any:
    if kind == "reading":
        return Reading(values[0], values[1], doubt=values[2])
    return Unread(*values) if kind == "unread" else np.frombuffer(values[0], np.uint8).reshape(values[1]).copy()
