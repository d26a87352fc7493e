"""What the API does with a profile. Its calls may run in several threads at once."""

import hashlib
import threading
from collections import OrderedDict
from contextlib import closing
from typing import Any

from ocrctl.core.errors import InputError
from ocrctl.core.interaction.completer import Completer
from ocrctl.core.lattice import Lattice
from ocrctl.core.profile import Profile, plan_of
from ocrctl.core.records import FieldResult, failed
from ocrctl.review.api.bodies import Body, records_in
from ocrctl.review.api.shapes import Typing
from ocrctl.review.api.uploads import NamesFileError, Uploads

COMPLETERS = 64  # that are kept, so that an image is not read again at every key


class Service:
    def __init__(self, profile: Profile) -> None:
        self._profile, self._plan = profile, plan_of(profile)
        self._completers: OrderedDict[bytes, Completer] = OrderedDict()
        self._lock = threading.Lock()

    def load(self) -> None:
        """Compile every constraint now, so that a fault in the profile stops the server and not a request."""
        for field in self._plan.fields:
            corrector = self._plan.corrector(field)
            if field not in self._plan.running:
                corrector.candidates(Lattice.from_text("0"))
        for place in range(len(self._plan.groups)):
            self._plan.table(place)

    def correct(self, body: Body) -> list[dict[str, Any]]:
        plan = self._plan
        records = records_in(body.records, lambda column: plan.field_of(column) is not None)
        columns = dict.fromkeys(column for record in records for column in record)
        if records and not any(map(plan.field_of, columns)):
            raise plan.unknown_columns([column[:60] for column in columns if column != "id"][:20], "the request")
        with closing(Uploads(body.files)) as uploads:
            notes = [self._prepare(record, number, uploads) for number, record in enumerate(records, 1)]
            results = list(self._profile.correct_records(records))
            for result, noted in zip(results, notes, strict=True):
                for column, note in noted.items():
                    if isinstance(note, FieldResult):
                        result.fields[column] = note
                    elif (own := result.fields[column]).status == "error":
                        result.fields[column] = failed(note, uploads.without_paths(own.reason or "", note))
        return [result.as_json() for result in results]

    def _prepare(self, record: dict[str, Any], number: int, uploads: Uploads) -> dict[str, str | FieldResult]:
        """Make the cells of a record safe. Gives the name of each upload, and the result of each refused cell."""
        notes: dict[str, str | FieldResult] = {}
        for column, cell in record.items():
            if field := self._plan.field_of(column):
                try:
                    record[column], label = uploads.cell(cell, field in self._plan.running)
                    notes |= {column: label} if label else {}
                except NamesFileError as error:
                    record[column], notes[column] = "", failed(cell, str(error))
                except InputError as error:
                    raise InputError(f"record {number}: {column}: {error}") from None
        return notes

    def complete(self, typing: Typing) -> list[dict[str, Any]]:
        return [
            {"value": value, "confidence": confidence} | ({"reason": doubt} if doubt else {})
            for value, confidence, doubt in self._completer(typing).complete(typing.typed, typing.n)
        ]

    def _completer(self, typing: Typing) -> Completer:
        key = hashlib.sha256(typing.model_dump_json(exclude={"typed", "n"}).encode()).digest()
        with self._lock:
            if key in self._completers:
                self._completers.move_to_end(key)
                return self._completers[key]
        with closing(Uploads({})) as uploads:
            value, label = uploads.cell(typing.value, is_running=False)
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
