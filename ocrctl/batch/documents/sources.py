"""Detect which files are documents (plain text, hOCR, ALTO and the like), and open them."""

import json
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path, PurePath
from typing import NamedTuple, cast

from ocrctl.core.base import limits
from ocrctl.core.base.atomic import STANDARD
from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.passages import Document, DocumentFormat
from ocrctl.core.io.folders import Files, Kind
from ocrctl.core.io.tables.text import peek, read_bytes
from ocrctl.core.pipeline.plan import Plan

PLAIN = "text"  # the format of a document that bears no signature
SIGNATURE_BYTES = 1 << 16  # bytes in which a signature is sought
PLAIN_SUFFIXES = (".txt", ".text")
MARKUP_SUFFIXES = (".xml", ".hocr", ".html", ".htm", ".xhtml", ".alto")
_ROOT = re.compile(r"<[A-Za-z][^<>]*>")


class Opened(NamedTuple):
    id: str
    name: str
    document: Document


class Source(NamedTuple):
    """A file that is one document."""

    name: str
    format: str | None
    """None if its suffix is that of a document format but its content matches none."""
    relative: PurePath
    """Its path in an output folder."""
    content: bytes | None = None
    """The bytes, if they came from a pipe."""


class Documents:
    """Detects and opens documents. `plain` says whether a plain text file counts as one."""

    def __init__(self, plan: Plan, format_name: str | None = None, *, plain: bool = True) -> None:
        self._plan, self._format, self._plain = plan, format_name, plain
        self._built: dict[str, object] = {}

    def is_format(self, name: str) -> bool:
        """Tell whether a format holds documents, and not records."""
        return name == PLAIN or self._plan.host.find("format", name).plugin.signature is not None

    def format_of(self, path: Path, name: str) -> str | None:
        """Return the document format of a file, from the signature in its content or else a plain-text suffix."""
        if self._format:
            return self._format if self.is_format(self._format) else None
        with suppress(InputError):  # whatever reads the file next says what is wrong with it
            head = peek(path, name, SIGNATURE_BYTES)
            if signed := next((key for key, signature in self._signatures.items() if signature.search(head)), None):
                return signed
        return PLAIN if self._plain and suffix_of(name) in PLAIN_SUFFIXES else None

    def kind(self) -> Kind:
        """Return the filter that picks documents from a folder."""
        what = "documents" if self._plain else "OCR files"
        return Kind(self._is_wanted, what, f"{'.txt files, ' * self._plain}hOCR, ALTO, PAGE and the like")

    def open(self, source: Source) -> Document:
        if source.format is None:
            raise InputError(f"{source.name} is damaged, or is in none of the formats {', '.join(self._signatures)}")
        content = source.content
        if content is None:
            content = read_bytes(Path(source.name), source.name, limits.DOCUMENT_BYTES)
        choice = self._plan.format(source.format)
        reader = self._built.get(source.format) or self._built.setdefault(source.format, choice.build())
        return cast(Document, choice.guard(cast(DocumentFormat, reader).open, about=source.name)(content, source.name))

    def _is_wanted(self, path: Path) -> bool:
        """Tell whether to read a file of a folder.

        A damaged file is read, so that its error names it. Valid XML or JSON of another kind, such as METS, is skipped.
        """
        suffix = suffix_of(path.name)
        if self._format:
            return suffix in (*PLAIN_SUFFIXES, *MARKUP_SUFFIXES, ".json", ".tsv", "")
        if self.format_of(path, str(path)) or suffix in (".hocr", ".alto"):
            return True
        try:
            if suffix == ".json":
                json.loads(read_bytes(path, str(path), limits.DOCUMENT_BYTES))
            return suffix == ".xml" and not _ROOT.search(peek(path, str(path), SIGNATURE_BYTES))
        except (InputError, ValueError, RecursionError):
            return True

    @cached_property
    def _signatures(self) -> dict[str, re.Pattern[str]]:
        entries = self._plan.host.plugins["format"]
        return {name: re.compile(entry.plugin.signature) for name, entry in entries.items() if entry.plugin.signature}


def read_documents(
    plan: Plan, names: Sequence[str], report: Callable[[str], None] | None = None, format_name: str | None = None
) -> Iterator[Opened]:
    """Yield the documents in some files and folders. With `report`, one that fails is reported and the others go on."""
    documents = Documents(plan, format_name)
    for name in names:
        if name != STANDARD and not Path(name).exists():
            raise InputError(f"{name}: no such file")
    files = Files(names, documents.kind(), names)
    for name in names:
        for identifier, path in files.of(name):
            own = name if name == STANDARD else str(path)
            content = sys.stdin.buffer.read() if name == STANDARD else None
            found = (None if name == STANDARD else documents.format_of(path, own)) or format_name or unsigned(own)
            try:
                yield Opened(identifier, own, documents.open(Source(own, found, PurePath(path.name), content)))
            except InputError as error:
                if not report:
                    raise
                report(str(error))


def unsigned(name: str) -> str | None:
    """Return the format of a document that has no signature: plain text, unless its suffix promises markup or JSON."""
    return None if suffix_of(name) in (*MARKUP_SUFFIXES, ".json") else PLAIN


def suffix_of(name: str) -> str:
    return PurePath(name.lower().removesuffix(".gz")).suffix
