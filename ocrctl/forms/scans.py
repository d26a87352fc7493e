"""From the files of a run to its forms: the pages are read on several cores, and then put together."""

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
from ocrctl.forms.page_log import Outline, PageLog
from ocrctl.forms.pages import Page, pages_of
from ocrctl.forms.template import EmptyPageError, Side, Template

if TYPE_CHECKING:
    from ocrctl.core.pipeline.workers import Cores

AHEAD = 4  # pages in hand for each core
MIXED = "pages near it are missing or out of order, so its own may come from different forms"
log = logging.getLogger("ocrctl")


class Sheet(NamedTuple):
    """A page of a file, and what became of it."""

    id: str
    name: str
    """With `id`: those of the file."""
    number: int
    is_alone: bool
    """Whether the file has no other page."""
    side: Side | None = None
    error: str | None = None
    is_empty: bool = False
    place: int = 0
    """In the trail, if there is one."""

    @property
    def pile(self) -> str:
        """Pages can make a form together if they are in one file, or are each a file in one folder."""
        return f"{Path(self.name).parent}{os.sep}" if self.is_alone else self.name


def read_sheet(template: Template, task: tuple[Sheet, Page]) -> Sheet:
    sheet, page = task
    try:
        return sheet._replace(side=template.read(page))
    except InputError as error:
        cause, is_empty = str(error).removeprefix(f"{page.path}: "), isinstance(error, EmptyPageError)
    except Exception as error:  # whatever one odd page does to OpenCV, the others go on
        cause, is_empty = f"the page could not be aligned ({type(error).__name__})", False
    where = sheet.name if sheet.is_alone else f"{sheet.name}: page {sheet.number}"
    return sheet._replace(error=f"{where}: {cause}", is_empty=is_empty)


class Scans:
    def __init__(self, template: Template, jobs: "Cores", page_log: PageLog | None = None) -> None:
        self._template, self._jobs, self._page_log = template, jobs, page_log
        self._read = partial(read_sheet, template)
        self._wanted = sorted(set(template.page_of.values()))

    def records(self, files: Iterable[Found]) -> Iterator[Record]:
        """A record for each form, and one with an error for each file or page that could not be read."""
        with closing(Pool(self._read, self._jobs if isinstance(self._jobs, int) else 1)) as pool:
            for _, pile in groupby(self._useful(self._sheets(files, pool)), lambda sheet: sheet.pile):
                for sheet, record in _named(self._forms(pile)):
                    if self._page_log:  # records are in the order of their first pages
                        self._page_log.settle_before(sheet.place)
                    yield record

    def _sheets(self, files: Iterable[Found], pool: Pool[tuple[Sheet, Page], Sheet]) -> Iterator[Sheet]:
        waiting: deque[Sheet | Callable[[], Sheet]] = deque()
        jobs = self._jobs
        for count, (sheet, page) in enumerate(chain.from_iterable(map(_listed, files))):
            place, outline = self._page_log.next_page() if self._page_log else (0, None)
            sheet = sheet._replace(place=place)
            if outline:
                yield self._outlined(sheet, outline)
            elif page is None:
                waiting.append(sheet)
            elif not isinstance(jobs, int):
                waiting.append(jobs.submit_page((sheet, page)))
            else:  # the first is read here, so that a lone page starts no worker
                waiting.append(pool.submit((sheet, page)) if count and jobs > 1 else self._read((sheet, page)))
            if len(waiting) > (AHEAD * jobs if isinstance(jobs, int) else jobs.ahead):
                yield self._arrived(waiting.popleft())
        yield from map(self._arrived, waiting)

    def _arrived(self, awaited: Sheet | Callable[[], Sheet]) -> Sheet:
        sheet = awaited if isinstance(awaited, Sheet) else awaited()
        if self._page_log:
            self._page_log.add(sheet.place, (sheet.side.page if sheet.side else None, sheet.error, sheet.is_empty))
        return sheet

    def _outlined(self, sheet: Sheet, outline: Outline) -> Sheet:
        """A page that an earlier run read. It takes its place among the others, and holds nothing."""
        number, error, is_empty = outline
        cells = {name: Unread("it was read earlier") for name, page in self._template.page_of.items() if page == number}
        return sheet._replace(side=Side(number, cells, {}, {}) if number else None, error=error, is_empty=is_empty)

    def _useful(self, sheets: Iterator[Sheet]) -> Iterator[Sheet]:
        skipped = 0
        for sheet in sheets:
            if not sheet.side.cells if sheet.side else sheet.is_empty and self._template.keys.skip_empty_pages:
                skipped += 1
            else:
                yield sheet
        if skipped:
            log.info("Pages skipped, as they are empty or the blank has no box on them: %s.", f"{skipped:,}")

    def _forms(self, pile: Iterator[Sheet]) -> Iterator[tuple[Sheet, Record]]:
        """Each record with its first page. Whole forms in order go at once; after any other, the whole pile decides."""
        held: list[Sheet] = []
        for sheet in pile:
            held.append(sheet)
            numbers = [each.side.page for each in held if each.side]
            if numbers != self._wanted[: len(numbers)]:
                break
            if len(numbers) in (0, len(self._wanted)):
                yield from self._form(held)
                held = []
        if held:
            yield from self._collated(chain(held, pile))

    def _collated(self, pile: Iterable[Sheet]) -> Iterator[tuple[Sheet, Record]]:
        with closing(Spool()) as spool:
            numbers, places = [], []
            for place, sheet in enumerate(pile):
                spool.add([_packed(sheet)])
                if sheet.side:
                    numbers.append(sheet.side.page)
                    places.append(place)
            runs, sheets = collate(numbers, len(self._wanted)), map(_unpacked, spool)
            is_short = [len(run) < len(self._wanted) for run in runs]
            any_short, done = any(is_short), 0
            for place, run in enumerate(runs):
                own, end = numbers[run.start : run.stop], places[run[-1]] + 1
                is_hemmed = 0 < place < len(runs) - 1 and is_short[place - 1] and is_short[place + 1]
                is_unsure = len(runs) > 1 and len(run) > 1 and (is_hemmed or (any_short and own != sorted(own)))
                yield from self._form(list(islice(sheets, end - done)), is_unsure)
                done = end
            for sheet in sheets:
                yield from self._form([sheet])

    def _form(self, sheets: Sequence[Sheet], is_unsure: bool = False) -> Iterator[tuple[Sheet, Record]]:
        """The form that some pages make, and in their places the records of those among them that failed."""
        first = next((sheet for sheet in sheets if sheet.side), None)
        for place, sheet in enumerate(sheets):
            if sheet is first:  # two failures within it may be its own last page and the first of the next
                lost = sum(not (each.side or each.is_empty) for each in sheets[place:])
                yield sheet, self._record(sheets[place:], MIXED if is_unsure or lost > 1 else None)
            elif sheet.error:
                cells = dict.fromkeys(self._template.page_of, "")
                yield sheet, Record(sheet.id, cells, sheet.name, error=sheet.error, places={})

    def _record(self, sheets: Sequence[Sheet], doubt: str | None) -> Record:
        first = sheets[0]
        cells = {name: Unread(f"page {page} of the form is missing") for name, page in self._template.page_of.items()}
        places, doubts = dict[str, Place](), dict[str, str]()
        for sheet in sheets:
            if side := sheet.side:
                cells |= side.cells
                other = None if sheet.name == first.name else sheet.name
                places |= {name: Place(sheet.number, corners, other) for name, corners in side.corners.items()}
                doubts |= side.doubts | (dict.fromkeys(side.cells, doubt) if doubt else {})
        return Record(first.id, cells, first.name, places=places, doubts=doubts)


def _listed(found: Found) -> Iterator[tuple[Sheet, Page | None]]:
    try:
        pages = pages_of(found.path)
    except InputError as error:
        yield Sheet(found.id, str(found.path), 1, True, error=str(error)), None
    else:
        yield from ((Sheet(found.id, str(found.path), page.number, len(pages) == 1), page) for page in pages)


def _named(forms: Iterator[tuple[Sheet, Record]]) -> Iterator[tuple[Sheet, Record]]:
    """The only form in a file has the file's id. Any other record in a file of several pages adds its first page."""
    held: list[tuple[Sheet, Record]] = []
    count = 0
    for sheet, record in forms:
        held.append((sheet, record))
        count += not record.error
        if count > 1 or sheet.is_alone:
            yield from (_with_id(record, sheet, sheet.is_alone) for sheet, record in held)
            held = []
    yield from (_with_id(record, sheet, not record.error) for sheet, record in held)


def _with_id(record: Record, sheet: Sheet, is_plain: bool) -> tuple[Sheet, Record]:
    record.id = sheet.id if is_plain else f"{sheet.id}#{sheet.number}"
    record.cells = {"id": record.id, **record.cells}
    return sheet, record


def _packed(sheet: Sheet) -> tuple[Any, ...]:
    """As plain values, for the spool."""
    side = sheet.side and tuple(sheet.side._replace(cells={name: _plain(x) for name, x in sheet.side.cells.items()}))
    return (*sheet[:4], side, *sheet[5:])


def _plain(cell: Any) -> tuple[Any, ...]:
    if isinstance(cell, Reading):
        return "reading", cell.text, cell.alternatives, cell.doubt
    return ("unread", cell.reason) if isinstance(cell, Unread) else ("image", cell.tobytes(), cell.shape)


def _unpacked(packed: tuple[Any, ...]) -> Sheet:
    sheet = Sheet(*packed)
    if not sheet.side:
        return sheet
    side = Side(*sheet.side)
    return sheet._replace(side=side._replace(cells={name: _cell(*plain) for name, plain in side.cells.items()}))


def _cell(kind: str, *values: Any) -> Any:
    if kind == "reading":
        return Reading(values[0], values[1], doubt=values[2])
    return Unread(*values) if kind == "unread" else np.frombuffer(values[0], np.uint8).reshape(values[1]).copy()
