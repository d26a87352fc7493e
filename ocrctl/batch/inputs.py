"""Open the files of a run as one stream of records."""

import logging
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, nullcontext
from itertools import chain, groupby
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any, TypeVar, cast

from ocrctl.batch.documents.sources import Documents, Source, unsigned
from ocrctl.batch.targets import NEEDS_TEMPLATE, target_of
from ocrctl.core.base import limits
from ocrctl.core.base.atomic import STANDARD
from ocrctl.core.base.errors import InputError, PluginError
from ocrctl.core.base.overwriting import OverwriteError, note_inputs
from ocrctl.core.contracts.records import Input, Record
from ocrctl.core.io.cells import files_named, names_image
from ocrctl.core.io.folders import IMAGES, SCANS, Files, Found
from ocrctl.core.io.tables import guess_format
from ocrctl.core.io.tables.text import read_bytes
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.pipeline.provenance import profile_files
from ocrctl.forms import template_of
from ocrctl.forms.page_log import PageLog

if TYPE_CHECKING:
    from ocrctl.core.pipeline.workers import Cores

StrPath = str | os.PathLike[str]
Item = TypeVar("Item")

BARE = "lines"  # the format of a file of bare values, for which the user names the field type
FOR_FILES = "csv"  # the format of the results, where each record is a file
log = logging.getLogger("ocrctl")


class Inputs:
    """The input files and folders of a run. Reading their records fills in `columns`, and the first file's `format`."""

    def __init__(
        self,
        plan: Plan,
        names: Sequence[str],
        format_name: str | None = None,
        field: str | None = None,
        *,
        any_columns: bool = False,
        is_truth: bool = False,
    ) -> None:
        if not names:
            raise InputError("there is no input to read")
        for name in names:
            if name != STANDARD and not Path(name).exists():
                raise InputError(f"{name}: no such file")
        note_inputs(chain(names, profile_files(plan)))
        if field and plan.field_of(field) is None:
            raise plan.unknown_field(field)
        self._plan, self.names, self._format_name, self._field = plan, names, format_name, field
        self.named_options = format_name, field
        self._target = target_of(plan, field, is_truth)
        self.field = self._target.field
        """The field that an image, a bare line or a document's text is a value of."""
        self.documents = Documents(plan, format_name, plain=self._target.takes_plain_text)
        self.sources: dict[str, Source] = {}  # the documents that have been read, by name
        reads_scans = (plan.template_settings or plan.boxed) and not (field or is_truth)
        self._scans = Files(names if reads_scans else [], SCANS)
        names = [name for name in names if name not in self._scans]
        folders = [name for name in names if Path(name).is_dir() and self._holds_documents(name)]
        files = [name for name in names if not Path(name).is_dir() and not names_image(name)]
        self._texts = Files(folders, self.documents.kind(), files)
        self._images = Files([name for name in names if name != STANDARD and name not in folders])
        if images := next((name for name in names if name in self._images), None):
            self._target.check_images(images)
        self.columns: dict[str, None] = {}
        self.format: str | None = None
        self.style: Mapping[str, Any] = {}
        self.title_rows = 0
        self._any_columns = any_columns

    def files(self) -> Iterator[Path]:
        """Yield every file that is an input, or is read from an input folder."""
        for name in self.names:
            among = next((each for each in (self._scans, self._images, self._texts) if name in each), None)
            yield from among.paths(name) if among else [Path(name)]

    def records(
        self, report: Callable[[str], None] | None = None, jobs: "Cores" = 1, page_log: PageLog | None = None
    ) -> Generator[Record, None, None]:
        """Yield every record. With `report`, a file that fails is reported and the others go on, unless all fail.

        Scans are registered on `jobs` cores. A form that `page_log` already has yields a record with an id and nothing
        to read.
        """
        note_inputs(self.files(), are_many=True)
        failed = 0

        def each(read: Callable[[str], Iterator[Item]], names: Iterable[str]) -> Iterator[Item]:
            nonlocal failed
            for name in names:
                try:
                    yield from read(name)
                except (InputError, PluginError) as error:
                    failed += 1
                    if not report or isinstance(error, OverwriteError) or failed == len(self.names):
                        raise
                    report(str(error))

        for are_scans, names in groupby(self.names, self._scans.__contains__):
            if are_scans:
                yield from self._read_scans(each(self._scans.of, names), jobs, page_log)
            else:
                yield from each(lambda name: self._read_any(name, report), names)

    def holds_text(self, name: str) -> bool:
        """Tell whether a file that has been read is one document or image of running text."""
        return self._target.is_text_file(name, self.sources)

    def exclude_output(self, output: str) -> None:
        """Refuse an output that would overwrite a file of an input folder, and exclude the output from what is read."""
        path = Path(output).resolve()
        for folder in (Path(name) for name in self.names if Path(name).is_dir() and output != STANDARD):
            kind = SCANS if str(folder) in self._scans else IMAGES if str(folder) in self._images else None
            is_read = (kind or self.documents.kind()).takes(path)
            if path == folder.resolve() or (path.is_file() and path.is_relative_to(folder.resolve()) and is_read):
                raise InputError(f"{output} is also an input, which is never overwritten; choose another name")
        self._texts.left_out.add(path)

    def _holds_documents(self, folder: str) -> bool:
        if self._format_name and self.documents.is_format(self._format_name):
            return True
        return self._target.prefers_documents(folder, self.documents)

    def _read_any(self, name: str, report: Callable[[str], None] | None) -> Iterator[Record]:
        if name in self._images:
            return self._read_images(name)
        if Path(name).is_dir():
            return self._read_folder(name, report)
        if SCANS.takes(Path(name)) and not self._format_name:
            raise InputError(f"{name}: a PDF is read only as scanned forms, and never with --field. {NEEDS_TEMPLATE}")
        return self._read(name)

    def _read_scans(self, files: Iterator[Found], jobs: "Cores", page_log: PageLog | None) -> Iterator[Record]:
        from ocrctl.forms.scans import Scans  # OpenCV is slow to import

        self.format = self.format or FOR_FILES
        self.columns |= dict.fromkeys(["id", *self._plan.boxed])
        return Scans(template_of(self._plan), jobs, page_log).records(files)

    def _read_folder(self, name: str, report: Callable[[str], None] | None) -> Iterator[Record]:
        """Yield a record for each document in a folder. With `report`, one that fails is a record with an error."""
        for identifier, path in self._texts.of(name):
            relative = PurePath(Path(name).resolve().name if self._texts.clash else "", path.relative_to(name))
            source = Source(str(path), self.documents.format_of(path, str(path)), relative)
            try:
                yield self._document(identifier, source)
            except (InputError, PluginError) as error:
                if not report:
                    raise
                cells = {"id": identifier} | ({self.field: ""} if self.field else {})
                self.columns |= dict.fromkeys(cells)
                yield Record(identifier, cells, source.name, error=str(error))

    def _document(self, identifier: str, source: Source) -> Record:
        self.sources[source.name] = source
        self.format = self.format or FOR_FILES
        cells = {"id": identifier, **self._target.cells(self.documents.open(source), source.name)}
        self.columns |= dict.fromkeys(cells)
        return Record(identifier, cells, source.name)

    def _as_document(self, path: Path, name: str) -> Source | None:
        """Return the file as one document, or None if it is a table of records."""
        named = self._format_name or format_of(self._plan, name)
        found = self.documents.format_of(path, name) if named in (None, "json", "tsv", self._format_name) else None
        if not found and (named or self._target.holds_records(path, name)):
            return None
        content = None if path == Path(name) else read_bytes(path, name, limits.DOCUMENT_BYTES)
        relative = PurePath("stdin.txt" if name == STANDARD else Path(name).name)
        return Source(name, found or unsigned(name), relative, content)

    def _read_images(self, name: str) -> Iterator[Record]:
        """Yield a record for each image, whose one cell names the file."""
        field = cast(str, self.field)
        for identifier, path in self._images.of(name):
            self.format = self.format or FOR_FILES
            self.columns |= {"id": None, field: None}
            cell = f"./{path.name}" if path.name[0].isspace() else path.name  # a cell is trimmed
            yield Record(identifier, {"id": identifier, field: cell}, str(path))

    def _read(self, name: str) -> Iterator[Record]:
        with ExitStack() as stack:
            try:
                path = _regular_file(name, stack)
                if source := self._as_document(path, name):
                    record = self._document(next(self._texts.of(name)).id, source)
                    self._require_a_field(record.cells, name)
                    yield record
                    return
                format_name = self._format_name or format_of(self._plan, name) or self._guess(path, name)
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
                    self.title_rows += batch.title_rows
                    readable = False
                    for record in batch.records:
                        if not record.cells.keys() <= columns.keys():
                            columns |= dict.fromkeys(record.cells)
                            self.columns |= columns
                        note_inputs((named for _, named in files_named(record.cells.values(), name)), are_many=True)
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
    """Return one path or several as a list of strings."""
    return [os.fspath(paths)] if isinstance(paths, str | os.PathLike) else [os.fspath(path) for path in paths]


def format_of(plan: Plan, name: str) -> str | None:
    """Return the format that a file's suffix implies, if any."""
    lower = name.lower().removesuffix(".gz")
    return next(
        (key for key, entry in plan.host.plugins["format"].items() if lower.endswith(entry.plugin.suffixes)), None
    )


def _regular_file(name: str, stack: ExitStack) -> Path:
    """Return the file itself, or a temporary copy of a pipe's content: formats read their input more than once."""
    if name != STANDARD and Path(name).is_file():
        return Path(name)
    copy = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="ocrctl-"))) / "input"
    with copy.open("wb") as file, nullcontext(sys.stdin.buffer) if name == STANDARD else Path(name).open("rb") as pipe:
        shutil.copyfileobj(pipe, file)
    return copy
