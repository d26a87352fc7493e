"""Writing results as a workbook: the one that they came from if that can be done, or else a new one."""

import logging
import marshal
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from itertools import tee
from pathlib import PurePath
from typing import IO, BinaryIO

from ocrctl import InputError, Layout, Result, table_rows
from ocrctl.plugins.formats.xlsx.cells import COLUMNS
from ocrctl.plugins.formats.xlsx.editing import Entry, edit_workbook
from ocrctl.plugins.formats.xlsx.fresh import new_workbook
from ocrctl.plugins.formats.xlsx.original import Original

log = logging.getLogger("ocrctl")


class _Table:
    """The results, spooled to a file, since only the last of them shows whether all come from one sheet."""

    def __init__(self, results: Iterable[Result], layout: Layout, file: IO[bytes]) -> None:
        own, shared = tee(results)
        rows = table_rows(shared, layout)
        self.header = next(rows)
        if len(self.header) > COLUMNS:
            raise InputError(
                f"The results have {len(self.header):,} columns, and a sheet holds {COLUMNS:,}. Use --to csv."
            )
        self._file = file
        self.count, self.input, self.has_one_input = 0, "", True
        last = 0
        for result, cells in zip(own, rows, strict=True):
            name, line = result.source.get("input", ""), result.source.get("line", 0)
            self.has_one_input &= not self.count or (name == self.input and line > last)
            self.count, self.input, last = self.count + 1, name, line
            fields = {str(key): (str(each.read), str(each.value), each.status) for key, each in result.fields.items()}
            data = marshal.dumps((line, list(map(str, cells)), fields))
            file.write(len(data).to_bytes(8) + data)

    def __iter__(self) -> Iterator[Entry]:
        self._file.seek(0)
        for _ in range(self.count):
            yield Entry(*marshal.loads(self._file.read(int.from_bytes(self._file.read(8)))))


def write_workbook(results: Iterable[Result], layout: Layout, stream: BinaryIO) -> None:
    """Write the results as a workbook. The same input and results give the same bytes."""
    # A zip written straight to a pipe would have other bytes.
    with tempfile.TemporaryFile() as held, tempfile.TemporaryFile() as file:
        table = _Table(results, layout, held)
        if "workbook" not in layout.style or not _edited(Original(**layout.style["workbook"]), table, layout, file):
            file.seek(0)
            file.truncate()
            new_workbook(layout, table.header, table, file)
        file.seek(0)
        shutil.copyfileobj(file, stream)


def _edited(original: Original, table: _Table, layout: Layout, file: IO[bytes]) -> bool:
    """Write the original with the results in it, or warn of why that cannot be done."""
    try:
        if not (
            table.has_one_input
            and bool(table.count) == original.has_records
            and original.columns.keys() >= set(layout.columns)
        ):
            raise InputError("there are several inputs, and only one that is corrected alone can be kept")
        with original.open(table.input) as source:
            edit_workbook(source, original, layout, table.header, table, file)
    except InputError as error:
        cause = str(error).rstrip(".")
    except (LookupError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        cause = f"a part of it is damaged ({error})"
    else:
        return True
    name = "the input" if original.content else PurePath(original.path).name
    log.warning("The output is a new workbook, without the other sheets and the formatting of %s: %s.", name, cause)
    return False
