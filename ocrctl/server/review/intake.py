"""Open the review of a results file: create it, resume it, or update it after the results have changed."""

import hashlib
import heapq
import logging
import random
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

from ocrctl.core.base import limits
from ocrctl.core.base.errors import InputError, OcrctlError
from ocrctl.core.contracts.records import WHOLE, Result
from ocrctl.server.review.hyphenation import join_split_words
from ocrctl.server.review.kinds import text_field
from ocrctl.server.review.results import read_results, to_text, value_at, values_of
from ocrctl.server.review.store import SUFFIX, Decision, Store, StoredRecord

AUDITED = 10_000  # the most accepted values that an audit can draw
LARGE = 20 << 20  # bytes of results, which take seconds
log = logging.getLogger("ocrctl")


def open_store(results: Path, named: Path | None = None) -> Store:
    """Open the review store and synchronise it with the results. `results` may also name the store itself."""
    store = _open(results, named)
    try:
        _join_words_in_place(store)
    except BaseException:
        store.close()
        raise
    return store


def _open(results: Path, named: Path | None) -> Store:
    if results.name.endswith(".sqlite") and results.is_file() and not named:
        return _by_itself(results)
    path = named or results.with_name(results.name + SUFFIX)
    if not results.exists() and path.is_file():
        log.warning("%s is gone, so this goes on with the copy of it in %s.", results, path)
        return _by_itself(path)
    digest = _digest(results)
    if not named and not path.exists() and (renamed := _store_beside(results, digest)):
        log.info("Going on with %s, which is a review of the same results.", renamed)
        path = renamed
    is_new, store = not path.exists(), Store(path)
    try:
        if store.fact("digest") != digest:
            _take_in(store, results, digest)
    except BaseException:
        is_unused = is_new and not store.fact("digest")
        store.close()
        if is_unused:
            path.unlink()
        raise
    return store


def _by_itself(path: Path) -> Store:
    if (store := Store(path)).fact("digest"):
        return store
    store.close()
    raise InputError(f"{path} holds no review yet. Name the file of results.")


def _digest(results: Path) -> str:
    if str(results) == "-" or (results.exists() and not results.is_file()):
        raise InputError(f"{results}: a review needs one file of results, since it is kept beside that file")
    try:
        with results.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{results}: {'no such file' if error.errno == 2 else error.strerror}") from None


def _store_beside(results: Path, digest: str) -> Path | None:
    """Find the store of these results from before they were renamed."""
    for path in sorted(results.parent.glob(f"*{SUFFIX}")):
        if not Path(str(path).removesuffix(SUFFIX)).exists():
            with suppress(OcrctlError), closing(Store(path)) as store:
                if store.fact("digest") == digest:
                    return path
    return None


def _take_in(store: Store, results: Path, digest: str) -> None:
    if results.stat().st_size > LARGE:
        log.info("Copying %s into its review; later starts are quick.", results)
    with store.transaction():
        if store.fact("digest") == digest:  # another process was quicker
            return
        earlier = _Earlier(store)
        aside = None
        if earlier.count:
            for _ in read_results(results):  # a damaged file leaves no copy behind
                pass
            aside = store.copy_aside()
        for table in ("facts", "records", "inputs", "items", "decisions"):
            store.run(f"DELETE FROM {table}")
        _fill(store, results, earlier, random.Random(digest))
        store.set_fact("digest", digest)
    if aside:
        log.warning(
            "%s has changed since its review began. %s of the %s decisions still fit, and are kept; the audit starts "
            "anew. The review as it stood is in %s.",
            *(results, f"{earlier.kept:,}", f"{earlier.count:,}", aside),
        )


def _fill(store: Store, results: Path, earlier: "_Earlier", rng: random.Random) -> None:
    drawn: list[tuple[float, int, str, int]] = []  # a heap of those with the highest lots
    accepted, expected, bad, source = 0, 0.0, 0, None
    columns: dict[str, bool] = {}  # whether each is a field
    running = None  # the field that holds the text of documents
    for result, _ in map(join_split_words, read_results(results)):
        source, bad = source or result.source, bad + bool(result.error)
        columns |= dict.fromkeys(result.fields, True) | {name: False for name in result.extra if name not in columns}
        if not running and not result.source.get("line") and not result.places:
            running = text_field(result)
        place = {"input": result.source.get("input", ""), "line": result.source.get("line", 0)}
        number = store.insert("records", id=result.id, result=to_text(result), **place)
        carried = dict(earlier.fitting(result))
        for field, change, judged in values_of(result):
            is_new = (field, change) not in (result.reviewed or ())
            is_lost_text = judged.status == "error" and len(result.fields[field].read) > limits.FIELD_LENGTH
            doubted = is_new and judged.status in ("review", "error") and not is_lost_text
            if doubted or (field, change) in carried:
                item = store.insert("items", record=number, field=field, change=change, doubted=doubted, wanted=doubted)
                if (field, change) in carried:
                    earlier.carry(store, item, carried[field, change], value_at(result, field, change).value)
            elif is_new and judged.status == "accepted":
                accepted, expected = accepted + 1, expected + 1 - judged.confidence
                push = heapq.heappush if len(drawn) < AUDITED else heapq.heappushpop
                push(drawn, (rng.random(), number, field, change))
    if source is None:
        raise InputError(f"{results} holds no results")
    for turn, (_, number, field, change) in enumerate(sorted(drawn)):
        store.insert("items", record=number, field=field, change=change, draw=turn)
    facts = {"source": source, "columns": columns, "accepted": accepted, "expected": expected, "bad": bad}
    facts["whole_words"] = True
    for key, value in (facts | {"name": results.name, "running": running, "regroup": bool(earlier.kept)}).items():
        store.set_fact(key, value)


def _join_words_in_place(store: Store) -> None:
    """In a review that an earlier release began, make one item of each split word that has no decision yet."""
    query = """SELECT number FROM records WHERE instr(result, '"changes"')"""
    if store.fact("whole_words") or not (records := store.run(query)):
        return
    with store.transaction():
        for stored in filter(None, (store.record(number) for (number,) in records)):
            result, numbers = join_split_words(stored.result, stored.decisions)
            if result == stored.result:
                continue
            store.run("UPDATE records SET result = ? WHERE number = ?", to_text(result), stored.number)
            kept: dict[tuple[str, int], int] = {}
            for item in store.items("record = ? ORDER BY doubted DESC", stored.number):
                key = item.field, numbers.get((item.field, item.change), item.change)
                if kept.setdefault(key, item.id) != item.id:
                    store.run("DELETE FROM items WHERE id = ?", item.id)
            for (_, change), number in sorted(kept.items()):  # no change gets a higher number, so none clash
                store.run("UPDATE items SET change = ? WHERE id = ?", change, number)
        store.set_fact("whole_words", True)


class _Earlier:
    """The decisions on an earlier version of the results, to be carried over."""

    def __init__(self, store: Store) -> None:
        self.count = self.kept = 0
        self._records: dict[tuple[str, str], list[StoredRecord]] = {}
        for number in store.decided_records():
            if stored := store.record(number):
                self._records.setdefault(_identity(stored.result), []).append(stored)
                self.count += len(stored.decisions)

    def fitting(self, result: Result) -> Iterator[tuple[tuple[str, int], Decision]]:
        """Yield the decisions that still apply: to a record with the same id, file name and readings."""
        stored_records = self._records.get(_identity(result), [])
        if (stored := next((each for each in stored_records if _reads_alike(each.result, result)), None)) is None:
            return
        stored_records.remove(stored)
        decided = {_stretch(stored.result, *key): decision for key, decision in stored.decisions.items()}
        for field, change, _ in values_of(result):
            if decision := decided.get(_stretch(result, field, change)):
                yield (field, change), decision

    def carry(self, store: Store, item: int, decision: Decision, proposed: str) -> None:
        verdict = decision.verdict
        if verdict in ("confirmed", "corrected"):
            verdict = "confirmed" if decision.value == proposed else "corrected"
        number = store.insert("decisions", item=item, verdict=verdict, value=decision.value, reviewer="", time=0)
        store.run("UPDATE items SET decision = ? WHERE id = ?", number, item)
        self.kept += 1


def _identity(result: Result) -> tuple[str, str]:
    return result.id, Path(result.source.get("input", "")).name


def _reads_alike(one: Result, other: Result) -> bool:
    return all(one.fields[name].read == other.fields[name].read for name in one.fields.keys() & other.fields.keys())


def _stretch(result: Result, field: str, change: int) -> tuple[object, ...]:
    return (field,) if change == WHOLE else (field, *(result.fields[field].changes or ())[change][:2])
