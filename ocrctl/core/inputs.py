"""Opening the files of a run as one stream of records."""

import logging
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, nullcontext
from pathlib import Path
from typing import Any, cast

from ocrctl.core.cells import names_image
from ocrctl.core.errors import InputError
from ocrctl.core.folders import ImageFiles
from ocrctl.core.plan import Plan
from ocrctl.core.records import Input, Record
from ocrctl.core.tables import guess_format

StrPath = str | os.PathLike[str]

STANDARD = "-"
BARE = "lines"  # the format of a file of bare values, for which the user names the field type
FOR_IMAGES = "csv"  # the format of the results, where the input has none
log = logging.getLogger("ocrctl")


class Inputs:
    """Some files or folders. Once their records have been read, it knows their columns and the first one's format."""

    def __init__(
        self,
        plan: Plan,
        names: Sequence[str],
        format_name: str | None = None,
        field: str | None = None,
        *,
        any_columns: bool = False,
    ) -> None:
        if not names:
            raise InputError("there is no input to read")
        for name in names:
            if name != STANDARD and not Path(name).exists():
                raise InputError(f"{name}: no such file")
        if field and plan.field_of(field) is None:
            raise plan.unknown_field(field)
        self._images = ImageFiles([name for name in names if name != STANDARD])
        if not field and (bare := next((name for name in names if name in self._images), None)):
            raise InputError(
                f"{bare}: images have no header to say what they hold. Name the field type with --field, such as "
                f"--field surname.{' To read the tables in a folder, name them.' if Path(bare).is_dir() else ''}"
            )
        self.columns: dict[str, None] = {}
        self.format: str | None = None
        self.style: Mapping[str, Any] = {}
        self._plan, self.names, self._format, self._field = plan, names, format_name, field
        self._any_columns = any_columns

    def records(self, report: Callable[[str], None] | None = None) -> Iterator[Record]:
        """Every record. With `report`, a file that fails is reported and the others go on, unless all fail."""
        failed = 0
        for name in self.names:
            try:
                yield from self._read_images(name) if name in self._images else self._read(name)
            except InputError as error:
                failed += 1
                if not report or failed == len(self.names):
                    raise
                report(str(error))

    def holds(self, path: Path) -> bool:
        """Whether an existing file is among the images in the folders."""
        folders = (Path(name).resolve() for name in self.names if name in self._images)
        return names_image(path.name) and any(map(path.resolve().is_relative_to, folders))

    def _read_images(self, name: str) -> Iterator[Record]:
        """Each image is an input of its own, whose one cell names it."""
        field = cast(str, self._field)
        for identifier, path in self._images.of(name):
            self.format = self.format or FOR_IMAGES
            self.columns |= {"id": None, field: None}
            cell = f"./{path.name}" if path.name[0].isspace() else path.name  # a cell is trimmed
            yield Record(identifier, {"id": identifier, field: cell}, str(path))

    def _read(self, name: str) -> Iterator[Record]:
        with ExitStack() as stack:
            try:
                path = _regular_file(name, stack)
                format_name = self._format or format_of(self._plan, name) or self._guess(path, name)
                if self._field and format_name != BARE:
                    log.warning(
                        "%s has named columns, so --field is ignored. --from lines reads it as bare lines.", name
                    )
                choice = self._plan.format(format_name)
                reader = choice.build()
                with choice.entry.blamed(OSError):
                    batch = reader.read(Input(name, path, self._knows, self._field))
                    columns = dict.fromkeys(batch.columns or ())
                    if columns:
                        self._require_a_field(columns, name)
                    if self.format is None:
                        self.format, self.style = format_name, batch.style
                    self.columns |= columns
                    readable = False
                    for record in batch.records:
                        if not record.cells.keys() <= columns.keys():
                            columns |= dict.fromkeys(record.cells)
                            self.columns |= columns
                        readable |= not record.error
                        yield record
            except OSError as error:
                raise InputError(f"{name}: {error.strerror or error}") from None
        if readable:
            self._require_a_field(columns, name)

    def _require_a_field(self, columns: Iterable[str], name: str) -> None:
        if not self._any_columns and not any(map(self._knows, columns)):
            raise self._plan.unknown_columns(columns, name)

    def _guess(self, path: Path, name: str) -> str:
        suffix = guess_format(path, name)
        return BARE if self._field and suffix in (".csv", ".tsv") else format_of(self._plan, f"file{suffix}") or BARE

    def _knows(self, column: str) -> bool:
        return self._plan.field_of(column) is not None


def as_names(paths: StrPath | Iterable[StrPath]) -> list[str]:
    """One path or several, as a list."""
    return [os.fspath(paths)] if isinstance(paths, str | os.PathLike) else [os.fspath(path) for path in paths]


def format_of(plan: Plan, name: str) -> str | None:
    """The format that a file's name asks for."""
    lower = name.lower().removesuffix(".gz")
    return next(
        (key for key, entry in plan.host.plugins["format"].items() if lower.endswith(entry.plugin.suffixes)), None
    )


def _regular_file(name: str, stack: ExitStack) -> Path:
    """The file itself, or a copy of what a pipe holds: formats read their input more than once."""
    if name != STANDARD and Path(name).is_file():
        return Path(name)
    copy = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="ocrctl-"))) / "input"
    with copy.open("wb") as file, nullcontext(sys.stdin.buffer) if name == STANDARD else Path(name).open("rb") as pipe:
        shutil.copyfileobj(pipe, file)
    return copy
