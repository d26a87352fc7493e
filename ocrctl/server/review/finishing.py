"""What the last screen offers: the export as a command and as a download, and the records that failed."""

import io
import json
import os
import shlex
import subprocess
import tempfile
import zipfile
from collections.abc import Iterable, Sequence
from contextlib import closing
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ocrctl.core.base import limits
from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.records import place_of
from ocrctl.server.review.export import export
from ocrctl.server.review.origins import InputPaths, Origins
from ocrctl.server.review.store import SUFFIX, Store

LISTED = 20  # failures
TABLES = ("csv", "xlsx", "jsonl")
DOCUMENTS = ("zip", "csv", "jsonl")


class Download(NamedTuple):
    name: str
    content: bytes
    faults: list[str]
    """Why some documents are not in it."""


class Finishing:
    """The export options of the last screen.

    `arguments` make `ocrctl review` open this review from any folder. The first names the results.
    """

    def __init__(self, store: Store, origins: Origins, arguments: Sequence[str] = ()) -> None:
        self._store, self._origins = store, origins
        self._arguments = arguments or [str(store.path.absolute())]
        self._formats = DOCUMENTS if store.fact("running") else TABLES

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The export command, the download formats and the failed records. No decision changes them."""
        folder = Path(self._arguments[0]).parent
        output = f"{folder / 'reviewed'}{os.sep if self._formats == DOCUMENTS else '.csv'}"
        join = subprocess.list2cmdline if os.name == "nt" else shlex.join
        command = join(["ocrctl", "review", *self._arguments, "-o", output]).encode(errors="replace").decode()
        failures = self._failures()
        return {"command": command, "formats": self._formats, "failed": len(failures), "failures": failures[:LISTED]}

    def download(self, to: str) -> Download:
        """What `-o` would write now, with a folder of documents as a zip file.

        It opens the store anew, so that it may run in a thread of its own while reviewers go on.
        """
        if to not in self._formats:
            raise InputError(f"these results can be downloaded as {' or '.join(self._formats)}")
        with tempfile.TemporaryDirectory(prefix="ocrctl-") as folder, closing(Store(self._store.path)) as store:
            path = Path(folder, f"reviewed.{to}")
            if to != "zip":
                export(store, self._origins, str(path), to, ())
                return Download(path.name, path.read_bytes(), [])
            faults = export(store, self._origins, f"{folder}{os.sep}", None, ())
            return Download(path.name, _zipped(Path(folder)), faults)

    def _failures(self) -> list[str]:
        """The records that no decision can mend: the bad ones, and those whose text failed and is too long to type."""
        failures = []
        query = """SELECT id, input, line, result FROM records WHERE instr(result, '"error"') ORDER BY number"""
        for identifier, name, line, text in self._store.run(query):
            result = json.loads(text)
            lost = (x for x in result["fields"].values() if x["status"] == "error" and _is_long(x["read"]))
            if cause := result.get("error") or next((field.get("reason", "it failed") for field in lost), None):
                failures.append(f"Record {identifier}: {place_of(name, line)}{cause}")
        return failures


def reopening(results: Path, store: Store, places: InputPaths, options: Iterable[tuple[str, object]]) -> list[str]:
    """The arguments that open a review from any folder. `options` are the others that it was started with."""
    is_beside = store.path.absolute() in (results.absolute(), Path(f"{results.absolute()}{SUFFIX}"))
    named = [
        ("--store", None if is_beside else store.path.absolute()),
        ("--inputs", places.needed_folder(store.fact("source").get("input", ""))),
        *options,
    ]
    return [str(results.absolute()), *(str(part) for option in named if option[1] for part in option)]


def _is_long(text: str) -> bool:
    return len(text) > limits.FIELD_LENGTH


def _zipped(folder: Path) -> bytes:
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(filter(Path.is_file, folder.rglob("*"))):
            archive.write(path, path.relative_to(folder))
    return content.getvalue()
