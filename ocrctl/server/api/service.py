"""The logic behind the API's routes. It is thread-safe."""

import hashlib
import json
import threading
from collections import OrderedDict
from contextlib import closing, suppress
from typing import Any

from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError

from ocrctl.completion.completer import Completer
from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.lattice import Lattice
from ocrctl.core.contracts.records import FieldResult, Result, failed
from ocrctl.profile import Profile, plan_of
from ocrctl.server.api.bodies import Body, records_in
from ocrctl.server.api.scheduling import Steps
from ocrctl.server.api.shapes import Typing
from ocrctl.server.api.uploads import NamesFileError, Uploads

COMPLETERS = 64  # that are kept, so that an image is not read again at every key

Notes = dict[str, str | FieldResult]
"""By column: the client's name for an upload, or the result of a cell that was refused."""


class Service:
    def __init__(self, profile: Profile) -> None:
        self._profile, self._plan = profile, plan_of(profile)
        self._completers: OrderedDict[bytes, Completer] = OrderedDict()
        self._lock = threading.Lock()

    def load(self) -> None:
        """Compile every constraint now, so that a fault in the profile stops the server and not a request."""
        for field in self._plan.fields:
            corrector = self._plan.corrector(field)
            if search := self._plan.kind(field).deferred_candidates(corrector, Lattice.from_text("0")):
                search()
            self._load_completer(field)
        for place in range(len(self._plan.groups)):
            self._plan.table(place)

    def _load_completer(self, field: str) -> None:
        """Build the field's tables and run each kind of search once, so that the first key compiles nothing."""
        for reading, prior in (None, None), ("A0", None), ("A0", {"A": 1.0, "0": 1.0}):
            with suppress(InputError):  # the field may refuse these made-up values
                completer = self._profile.completer(field, reading, prior=prior)
                for typed in "", "b", "1":
                    completer.complete(typed)

    def correct(self, body: Body) -> Steps:
        """The JSON list of results, a record a step."""
        plan, records, notes = self._plan, [], []
        for record in records_in(body.records, lambda column: plan.field_of(column) is not None):
            records.append(record)
            yield b""
        columns = dict.fromkeys(column for record in records for column in record)
        if records and not any(map(plan.field_of, columns)):
            raise plan.unknown_columns([column[:60] for column in columns if column != "id"][:20], "the request")
        with closing(Uploads(body.files)) as uploads:
            for number, record in enumerate(records, 1):
                notes.append(self._prepare(record, number, uploads))
                yield b""
            yield b"["
            for place, result in enumerate(self._profile.correct_records(records)):
                _apply(notes[place], result, uploads)
                yield (b"," if place else b"") + _json(result.as_json())
        yield b"]"

    def _prepare(self, record: dict[str, Any], number: int, uploads: Uploads) -> Notes:
        """Replace a record's uploads with private paths, and refuse cells that name files."""
        notes: Notes = {}
        for column, cell in record.items():
            if field := self._plan.field_of(column):
                try:
                    record[column], label = uploads.cell(cell, self._plan.kind(field))
                    notes |= {column: label} if label else {}
                except NamesFileError as error:
                    record[column], notes[column] = "", failed(cell, str(error))
                except InputError as error:
                    raise InputError(f"record {number}: {column}: {error}") from None
        return notes

    def complete(self, body: bytes) -> Steps:
        """The JSON list of candidates."""
        try:
            typing = Typing.model_validate_json(body)
        except ValidationError as error:
            faults = [fault | {"loc": ("body", *fault["loc"])} for fault in error.errors()]
            raise RequestValidationError(faults) from None
        yield _json(
            [
                {"value": value, "confidence": confidence} | ({"reason": doubt} if doubt else {})
                for value, confidence, doubt in self._completer(typing).complete(typing.typed, typing.n)
            ]
        )

    def _completer(self, typing: Typing) -> Completer:
        key = hashlib.sha256(typing.model_dump_json(exclude={"typed", "n"}).encode()).digest()
        with self._lock:
            if key in self._completers:
                self._completers.move_to_end(key)
                return self._completers[key]
        with closing(Uploads({})) as uploads:
            value, label = uploads.cell(typing.value)
            try:
                completer = self._profile.completer(
                    typing.field, value, keyboard=typing.keyboard, prior=typing.prior, prior_share=typing.prior_share
                )
            except InputError as error:
                raise InputError(uploads.without_paths(str(error), label or "")) from None
        with self._lock:
            self._completers[key] = completer
            if len(self._completers) > COMPLETERS:
                self._completers.popitem(last=False)
        return completer


def _apply(notes: Notes, result: Result, uploads: Uploads) -> None:
    """Insert the results of refused cells, and name each failed upload as the client does."""
    for column, note in notes.items():
        if isinstance(note, FieldResult):
            result.fields[column] = note
        elif (own := result.fields[column]).status == "error":
            result.fields[column] = failed(note, uploads.without_paths(own.reason or "", note))


def _json(content: object) -> bytes:
    return json.dumps(content, ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode()
