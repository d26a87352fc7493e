"""Plain running text. It is written back in its own encoding, with its own mark and line ends."""

import codecs
import logging
import re
import tempfile
from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ocrctl import Change, Document, DocumentFormat, Passage, PluginOptions, apply_changes, open_text

_LINE_END = re.compile(r"\r\n?|\n")
_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32-le",  # before UTF-16's, with which it begins
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
log = logging.getLogger("ocrctl")


class Options(PluginOptions):
    encoding: str | None = None
    """The input's encoding, such as cp1250. Detected if not given."""


@dataclass(frozen=True)
class PlainText:
    options: Options

    def open(self, content: bytes, name: str) -> Document:
        text, encoding = self._decoded(content, name)
        mark = next((mark for mark in _BOMS if content.startswith(mark)), b"")

        @cache
        def starts() -> list[int]:
            return [0, *(end.end() for end in _LINE_END.finditer(text))]

        def place(offset: int) -> str:
            line = bisect_right(starts(), offset)
            return f"line {line}, column {offset - starts()[line - 1] + 1}"

        def rewrite(changes: Sequence[Change]) -> bytes:
            if (changed := apply_changes(text, changes)) == text:
                return content
            try:
                return mark + changed.encode(_BOMS.get(mark, encoding.removesuffix("-sig")))
            except UnicodeEncodeError:
                log.warning("%s: a correction has a character that %s lacks, so the output is UTF-8.", name, encoding)
                return changed.encode()

        return Document(passage=Passage(text), place=place, rewrite=rewrite)

    def _decoded(self, content: bytes, name: str) -> tuple[str, str]:
        if not self.options.encoding and b"\0" not in content and not content.startswith(b"%PDF-"):
            with suppress(UnicodeDecodeError):
                return content.decode("utf-8-sig"), "utf-8"
        with tempfile.TemporaryDirectory(prefix="ocrctl-") as folder:
            (path := Path(folder) / "text").write_bytes(content)
            with open_text(path, self.options.encoding, name=name) as file:
                return file.read(), file.encoding


def build(options: Options) -> DocumentFormat:
    return PlainText(options)
