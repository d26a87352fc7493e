"""Correct a stream of records and gate the results, in order and in constant cache."""

import hashlib
import logging
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.records import Place, Record, Result, Unread, failed, place_of
from ocrctl.core.contracts.summary import FieldSummary, Summary
from ocrctl.core.correction.field import CERTAIN
from ocrctl.core.io.cells import Exact, image_in, image_named, names_image
from ocrctl.core.io.fingerprints import file_hash
from ocrctl.core.pipeline.adaptation import Sample, take_sample
from ocrctl.core.pipeline.estimates import Estimates, as_source, summarize
from ocrctl.core.pipeline.gate import batch_threshold, single_threshold
from ocrctl.core.pipeline.kinds import kind_of
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.pipeline.provenance import provenance
from ocrctl.core.pipeline.spool import Packed, Row, Spool, image_of, images_of, pack, unpack, with_image
from ocrctl.core.pipeline.workers import Column, Cores, Task, Workers, workers_on

if TYPE_CHECKING:
    from ocrctl.batch.audit import Audit
    from ocrctl.batch.resuming.checkpoint import Checkpoint

CHUNK, IMAGE_CHUNK, SCAN_CHUNK = 256, 32, 8  # records
TEXT_CHUNK = 100_000  # characters
CACHE_SIZE = 16_000  # readings, in each of two generations
MOST_LOGGED = 20  # failures that are logged one by one

Slot = list[Packed]  # empty until the result arrives
log = logging.getLogger("ocrctl")


class _ColumnSlot:
    """A view of one column's result within the slot of a bundle."""

    def __init__(self, slot: Slot, place: int) -> None:
        self._slot, self._place = slot, place

    def __getitem__(self, index: int) -> Any:
        return self._slot[index][self._place]


class _ResultCache:
    """A cache of recent tasks' result slots, so that a repeated reading is corrected once. Two generations bound its
    size.
    """

    def __init__(self) -> None:
        self._young: dict[object, Slot] = {}
        self._old: dict[object, Slot] = {}

    def slot(self, task: Task) -> tuple[Slot, bool]:
        """Return the slot for a task's result, and whether it is new."""
        owner, cell, _ = task
        if isinstance(cell, str) and len(cell) <= 100 and not names_image(cell):
            key: object = owner, cell, type(cell)
        elif isinstance(cell, dict) or (not isinstance(owner, Column) and all(map(_is_plain, cell))):
            key = hashlib.blake2b(repr(task).encode(errors="replace"), digest_size=16).digest()
        else:
            return [], True
        if (slot := self._young.get(key)) is not None:
            return slot, False
        if len(self._young) >= CACHE_SIZE:
            self._old, self._young = self._young, {}
        slot = self._old.pop(key, None)
        self._young[key] = [] if slot is None else slot
        return self._young[key], slot is None


def _is_plain(cell: Any) -> bool:
    """Tell whether a cell's `repr` shows its whole content, and so can serve as a cache key."""
    return cell is None or isinstance(cell, str | int | float | dict)


def ungated(
    plan: Plan, records: Iterable[Record], jobs: Cores = 1, chunk: int = CHUNK, sample: Sample | None = None
) -> Generator[list[Row], None, None]:
    """Yield the ungated rows of some records, a chunk at a time. Without a `sample`, it is taken from them."""
    cache, stream = _ResultCache(), iter(records)
    if sample is None:
        sample, stream = take_sample(plan, stream)
    waiting: deque[Callable[[], list[Row]]] = deque()
    with workers_on(jobs, plan, sample) as workers:
        for some in _chunks(plan, stream, chunk):
            waiting.append(_start(plan, some, cache, workers))
            if len(waiting) > workers.ahead:
                yield waiting.popleft()()
        while waiting:
            yield waiting.popleft()()


def _chunks(plan: Plan, stream: Iterator[Record], most: int) -> Iterator[list[Record]]:
    """Group records into chunks of at most `most`. Slow records, with images or long texts, make smaller chunks."""
    for first in stream:
        has_image = most > IMAGE_CHUNK and any(image_in(cell) is not None for cell in first.cells.values())
        size = min(most, SCAN_CHUNK) if first.places is not None else IMAGE_CHUNK if has_image else most
        some, characters = [], 0
        for record in chain([first], islice(stream, size - 1)):
            some.append(record)
            if (characters := characters + _text_length(plan, record)) >= TEXT_CHUNK:
                break
        yield some


def _text_length(plan: Plan, record: Record) -> int:
    """Count the characters of running text in a record."""
    if not plan.text_fields:  # the usual case, which this keeps quick
        return 0
    passages = (plan.kind(column).passage(cell) for column, cell in record.cells.items())
    return sum(len(passage.text) for passage in passages if passage)


def _start(plan: Plan, records: list[Record], cache: _ResultCache, workers: Workers) -> Callable[[], list[Row]]:
    """Submit a chunk's new readings, and return a function that waits for its rows. Call these functions in order."""
    task: Task
    tasks: list[Task] = []
    new, parts = [], []
    for record in records:
        slots: dict[str, Slot | _ColumnSlot] = {}
        bundled: dict[str, _ColumnSlot] = {}
        extra = {}
        cells = (
            record.cells | {name: Exact(record.cells[name]) for name in record.exact} if record.exact else record.cells
        )
        for bundle in () if record.error else plan.bundles(tuple(record.cells)):
            slot, is_new = cache.slot(task := (bundle, [cells[name] for name in bundle.columns], record.input))
            bundled |= {column: _ColumnSlot(slot, place) for place, column in enumerate(bundle.columns)}
            if is_new:
                tasks.append(task)
                new.append(slot)
        fields = plan.fields_among(tuple(record.cells))
        for column, cell in record.cells.items():
            if (field := fields.get(column)) is None:
                if column != "id":
                    extra[column] = cell
            elif record.error:
                slots[column] = [pack(failed(cell, record.error))]
            elif column in bundled:
                slots[column] = bundled[column]
            else:
                slot, is_new = cache.slot(task := (Column(column, field), cells[column], record.input))
                slots[column] = slot
                if is_new:
                    tasks.append(task)
                    new.append(slot)
        parts.append((record, slots, extra))
    wait = workers.submit(tasks)

    def finish() -> list[Row]:
        for slot, packed in zip(new, wait(), strict=True):
            slot.append(packed)
        return [_row(record, {name: slot[0] for name, slot in slots.items()}, extra) for record, slots, extra in parts]

    return finish


def _row(record: Record, fields: dict[str, Packed], extra: dict[str, Any]) -> Row:
    for column, doubt in record.doubts.items() if record.doubts else ():
        if (result := unpack(fields[column])).status != "error":
            fields[column] = with_image(pack(result._replace(status="review", reason=doubt)), image_of(fields[column]))
    for column, path in _image_files(record, fields):
        if unpack(packed := fields[column]).status != "error":
            fields[column] = with_image(packed, image_of(packed)._replace(hash=file_hash(path)))
    places = None if record.places is None else {column: tuple(place) for column, place in record.places.items()}
    return record.id, fields, extra, record.input, record.line, record.error, places


def _image_files(record: Record, columns: Iterable[str]) -> Iterator[tuple[str, Path]]:
    """Yield each of the columns that was read from an image file or a scan, with that file."""
    for column in columns:
        cell = record.cells[column]
        if record.places and (place := record.places.get(column)):
            yield column, Path(place.input or record.input)
        elif (not isinstance(cell, str) or names_image(cell)) and (
            path := image_named(cell, Path(record.input).parent)
        ):
            yield column, path


class Run:
    """A batch in two passes: `take` corrects and spools every record, and `results` gates them at the batch's
    thresholds.
    """

    def __init__(self, plan: Plan, spool: "Spool | Checkpoint") -> None:
        self.summary = Summary()
        self._plan, self._spool = plan, spool
        self._confidences: dict[str, Counter[float]] = defaultdict(Counter)
        self._estimates: Estimates = {}
        self._joint: set[str] = set()  # columns that were in a group or a check, which their calibration does not cover
        self._has_images: dict[str, bool] = {}  # by column, going by its first cell that holds anything

    def take(self, records: Iterable[Record], jobs: Cores = 1, progress: Callable[[int], None] | None = None) -> None:
        if not isinstance(self._spool, Spool):
            for rows in self._spool.done():
                self._tally(rows, None)
            if self.summary.records:
                log.info("Resuming after record %s.", f"{self.summary.records:,}")
            records = self._spool.verified(records)
        # The records that are done count for the sample, so that a resumed run adapts as the first did.
        sample, stream = take_sample(self._plan, map(self._note_images, records))
        self._estimates, left = sample.estimates, islice(stream, self.summary.records, None)
        with closing(ungated(self._plan, left, jobs, sample=sample)) as chunks:
            for rows in chunks:
                self._spool.add(rows)
                self._tally(rows, progress)

    def _tally(self, rows: list[Row], progress: Callable[[int], None] | None) -> None:
        for columns in {tuple(row[1]) for row in rows}:
            self._joint.update(*(bundle.columns for bundle in self._plan.bundles(columns)))
        for identifier, fields, _, name, line, error, places in rows:
            if error:
                self.report(f"{place_of(name, line)}{error}")
            for column, packed in fields.items():
                result = unpack(packed)
                for confidence in kind_of(result).confidences(result, self._plan.change_floor(column)):
                    self._confidences[column][confidence] += 1
                if result.status == "error" and not error and places is None:
                    self.report(f"{place_of(name, line)}{column}: {result.reason}")
            if places is not None and not error:
                self._report_form(f"{name}: form {identifier}", fields)
        self.summary.records += len(rows)
        if progress:
            progress(self.summary.records)

    def _report_form(self, where: str, fields: Mapping[str, Packed]) -> None:
        """Report a form's errors by cause, so that a missing page is one failure however many fields it has."""
        columns: dict[str, list[str]] = defaultdict(list)
        for column, (_, _, _, status, reason, *_) in fields.items():
            if status == "error":
                columns[reason].append(column)
        for reason, own in columns.items():
            self.report(f"{where}: {', '.join(own)}: {reason}")

    def _note_images(self, record: Record) -> Record:
        for column in record.cells.keys() - self._has_images.keys():
            cell = record.cells[column]
            if not (cell is None or isinstance(cell, Unread) or (isinstance(cell, str) and not cell.strip())):
                self._has_images[column] = image_in(cell) is not None
        return record

    def report(self, failure: str) -> None:
        self.summary.failures += 1
        if self.summary.failures <= MOST_LOGGED:
            log.warning("%s", failure)
        elif self.summary.failures == MOST_LOGGED + 1:
            log.warning("Further failures are not listed here. Each has the status 'error' in the output.")

    def audit(self, audit: "Audit") -> None:
        """Let a labelled sample set the thresholds of its columns. Call it between `take` and `results`."""
        for column, found in audit.judge(self._spool, self._confidences).items():
            self.summary.fields.setdefault(column, FieldSummary()).audit = found

    def results(self) -> Iterator[Result]:
        plan, tallies = self._plan, self.summary.fields
        shared_source = provenance(plan) | as_source(self._estimates)
        thresholds = {
            column: batch_threshold(counts, plan.max_error(column)) for column, counts in self._confidences.items()
        }
        thresholds |= {column: tally.audit.threshold for column, tally in tallies.items() if tally.audit}
        for row in self._spool:
            result = _gated(plan, row, shared_source, lambda column: thresholds.get(column, 1.0))
            for column, own in result.fields.items():
                kind_of(own).count(tallies.get(column) or tallies.setdefault(column, FieldSummary()), own)
            yield result
        for column, tally in tallies.items():
            if column in self._estimates:
                summarize(tally, self._estimates[column])
            kind = "joint_" if column in self._joint else "image_" if self._has_images.get(column) else ""
            if calibration := plan.calibration(plan.field_of(column) or "", f"{kind}calibration"):
                tally.calibration, tally.mismatch = calibration.source, calibration.mismatch(tally)


def correct_stream(plan: Plan, mappings: Iterable[Mapping[str, Any]], batch: bool) -> Iterator[Result]:
    if isinstance(mappings, Mapping | str):
        raise InputError("expected several records; put a single one in a list")
    records = (_record(cells, number) for number, cells in enumerate(mappings, 1))
    if batch:
        with closing(Spool()) as spool:
            run = Run(plan, spool)
            run.take(records)
            yield from run.results()
    else:
        shared_source = provenance(plan)
        for (row,) in ungated(plan, records, chunk=1, sample=Sample()):
            yield _gated(plan, row, shared_source, lambda column: single_threshold(plan.max_error(column)))


def _record(cells: object, number: int) -> Record:
    if not isinstance(cells, Mapping):
        error = f"a record must be a mapping, not {type(cells).__name__}"
        return Record(str(number), {"unparsed": repr(cells)}, line=number, error=error)
    named = {str(column): cell for column, cell in cells.items()}
    return Record(str(number if named.get("id") is None else named["id"]), named, line=number)


def _gated(plan: Plan, row: Row, shared_source: Mapping[str, Any], threshold: Callable[[str], float]) -> Result:
    identifier, fields, extra, name, line, error, places = row
    gated = {}
    for column, packed in fields.items():
        result = unpack(packed)
        gated[column] = kind_of(result).gate(result, min(threshold(column), CERTAIN), plan.change_floor(column))
    found = {column: Place(*place) for column, place in places.items()} if places else None
    source = {"input": name, "line": line, **shared_source}
    return Result(identifier, gated, extra, source, error, places=found, images=images_of(fields))
