"""From records to gated results, in order and in constant memory."""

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
from ocrctl.core.pipeline.adaptation import take_sample
from ocrctl.core.pipeline.gate import batch_threshold, single_threshold
from ocrctl.core.pipeline.kinds import kind_of
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.pipeline.provenance import provenance
from ocrctl.core.pipeline.spool import Packed, Row, Spool, image_of, images_of, pack, unpack, with_image
from ocrctl.core.pipeline.workers import Cores, Task, Workers, workers_on

if TYPE_CHECKING:
    from ocrctl.batch.resuming.checkpoint import Checkpoint

CHUNK, IMAGE_CHUNK, SCAN_CHUNK = 256, 32, 8  # records
TEXT_CHUNK = 100_000  # characters
REMEMBERED = 16_000  # readings, in each of two generations
REPORTED = 20  # failures that are logged one by one

Slot = list[Packed]  # empty until the result arrives
log = logging.getLogger("ocrctl")


class _Portion:
    """One column's part of a bundle's slot."""

    def __init__(self, slot: Slot, place: int) -> None:
        self._slot, self._place = slot, place

    def __getitem__(self, index: int) -> Any:
        return self._slot[index][self._place]


class _Memory:
    """The slots of recent readings, so that a repeated one is corrected once."""

    def __init__(self) -> None:
        self._young: dict[object, Slot] = {}
        self._old: dict[object, Slot] = {}

    def slot(self, task: Task) -> tuple[Slot, bool]:
        """The slot for a task's result, and whether it is new."""
        field, cell, _ = task
        if isinstance(cell, str) and len(cell) <= 100 and not names_image(cell):
            key: object = field, cell, type(cell)
        elif isinstance(cell, dict) or (not isinstance(field, str) and all(map(_is_plain, cell))):
            key = hashlib.blake2b(repr(task).encode(errors="replace"), digest_size=16).digest()
        else:
            return [], True
        if (slot := self._young.get(key)) is not None:
            return slot, False
        if len(self._young) >= REMEMBERED:
            self._old, self._young = self._young, {}
        slot = self._old.pop(key, None)
        self._young[key] = [] if slot is None else slot
        return self._young[key], slot is None


def _is_plain(cell: Any) -> bool:
    """Whether a cell's `repr` tells all that it holds."""
    return cell is None or isinstance(cell, str | int | float | dict)


def ungated(
    plan: Plan, records: Iterable[Record], jobs: Cores = 1, chunk: int = CHUNK, done: int = 0
) -> Generator[list[Row], None, None]:
    """The rows for some records, a chunk at a time. The first `done` are studied, and then passed over."""
    memory, stream = _Memory(), iter(records)
    sample, stream = take_sample(plan, stream) if chunk > 1 else ({}, stream)
    waiting: deque[Callable[[], list[Row]]] = deque()
    with workers_on(jobs, plan, sample) as workers:
        for some in _chunks(plan, islice(stream, done, None), chunk):
            waiting.append(_start(plan, some, memory, workers))
            if len(waiting) > workers.ahead:
                yield waiting.popleft()()
        while waiting:
            yield waiting.popleft()()


def _chunks(plan: Plan, stream: Iterator[Record], most: int) -> Iterator[list[Record]]:
    """Fewer records go together if they are slow: images, or long texts."""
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


def _start(plan: Plan, records: list[Record], memory: _Memory, workers: Workers) -> Callable[[], list[Row]]:
    """Hand out the new readings of a chunk. The function that it gives must be called after those of earlier chunks."""
    task: Task
    tasks: list[Task] = []
    new, parts = [], []
    for record in records:
        slots: dict[str, Slot | _Portion] = {}
        portions: dict[str, _Portion] = {}
        extra = {}
        cells = (
            record.cells | {name: Exact(record.cells[name]) for name in record.exact} if record.exact else record.cells
        )
        for bundle in () if record.error else plan.bundles(tuple(record.cells)):
            slot, is_new = memory.slot(task := (bundle, [cells[name] for name in bundle.columns], record.input))
            portions |= {column: _Portion(slot, place) for place, column in enumerate(bundle.columns)}
            if is_new:
                tasks.append(task)
                new.append(slot)
        for column, cell in record.cells.items():
            if (field := plan.field_of(column)) is None:
                if column != "id":
                    extra[column] = cell
            elif record.error:
                slots[column] = [pack(failed(cell, record.error))]
            elif column in portions:
                slots[column] = portions[column]
            else:
                slot, is_new = memory.slot(task := (field, cells[column], record.input))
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
    """Those of the columns that were read from an image file or a scan, each with that file."""
    for column in columns:
        cell = record.cells[column]
        if record.places and (place := record.places.get(column)):
            yield column, Path(place.input or record.input)
        elif (not isinstance(cell, str) or names_image(cell)) and (
            path := image_named(cell, Path(record.input).parent)
        ):
            yield column, path


class Run:
    """A batch: take all its records, then give the results under the batch's own thresholds."""

    def __init__(self, plan: Plan, spool: "Spool | Checkpoint") -> None:
        self.summary = Summary()
        self._plan, self._spool = plan, spool
        self._confidences: dict[str, Counter[float]] = defaultdict(Counter)
        self._joint: set[str] = set()  # columns that were in a group or a check, which their calibration does not cover
        self._has_images: dict[str, bool] = {}  # by column, going by its first cell that holds anything

    def take(self, records: Iterable[Record], jobs: Cores = 1, progress: Callable[[int], None] | None = None) -> None:
        if not isinstance(self._spool, Spool):
            for rows in self._spool.done():
                self._tally(rows, None)
            if self.summary.records:
                log.info("Resuming after record %s.", f"{self.summary.records:,}")
            records = self._spool.watched(records)
        with closing(ungated(self._plan, map(self._noted, records), jobs, done=self.summary.records)) as chunks:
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
                for confidence in kind_of(result).confidences(result):
                    self._confidences[column][confidence] += 1
                if result.status == "error" and not error and places is None:
                    self.report(f"{place_of(name, line)}{column}: {result.reason}")
            if places is not None and not error:
                self._report_form(f"{name}: form {identifier}", fields)
        self.summary.records += len(rows)
        if progress:
            progress(self.summary.records)

    def _report_form(self, where: str, fields: Mapping[str, Packed]) -> None:
        """A missing page is one failure, however many fields it has."""
        columns: dict[str, list[str]] = defaultdict(list)
        for column, (_, _, _, status, reason, *_) in fields.items():
            if status == "error":
                columns[reason].append(column)
        for reason, own in columns.items():
            self.report(f"{where}: {', '.join(own)}: {reason}")

    def _noted(self, record: Record) -> Record:
        for column in record.cells.keys() - self._has_images.keys():
            cell = record.cells[column]
            if not (cell is None or isinstance(cell, Unread) or (isinstance(cell, str) and not cell.strip())):
                self._has_images[column] = image_in(cell) is not None
        return record

    def report(self, failure: str) -> None:
        self.summary.failures += 1
        if self.summary.failures <= REPORTED:
            log.warning("%s", failure)
        elif self.summary.failures == REPORTED + 1:
            log.warning("Further failures are not listed here. Each has the status 'error' in the output.")

    def results(self) -> Iterator[Result]:
        plan, tallies, made_by = self._plan, self.summary.fields, provenance(self._plan)
        thresholds = {
            column: batch_threshold(counts, plan.max_error(column)) for column, counts in self._confidences.items()
        }
        for row in self._spool:
            result = _gated(row, made_by, lambda column: thresholds.get(column, 1.0))
            for column, own in result.fields.items():
                kind_of(own).count(tallies.get(column) or tallies.setdefault(column, FieldSummary()), own)
            yield result
        for column, tally in tallies.items():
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
        made_by = provenance(plan)
        for (row,) in ungated(plan, records, chunk=1):
            yield _gated(row, made_by, lambda column: single_threshold(plan.max_error(column)))


def _record(cells: object, number: int) -> Record:
    if not isinstance(cells, Mapping):
        error = f"a record must be a mapping, not {type(cells).__name__}"
        return Record(str(number), {"unparsed": repr(cells)}, line=number, error=error)
    named = {str(column): cell for column, cell in cells.items()}
    return Record(str(number if named.get("id") is None else named["id"]), named, line=number)


def _gated(row: Row, made_by: Mapping[str, Any], threshold: Callable[[str], float]) -> Result:
    identifier, fields, extra, name, line, error, places = row
    gated = {}
    for column, packed in fields.items():
        result = unpack(packed)
        gated[column] = kind_of(result).gate(result, min(threshold(column), CERTAIN))
    found = {column: Place(*place) for column, place in places.items()} if places else None
    source = {"input": name, "line": line, **made_by}
    return Result(identifier, gated, extra, source, error, places=found, images=images_of(fields))
