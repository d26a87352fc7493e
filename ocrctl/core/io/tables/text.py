"""Opening a text file in whatever encoding it was saved.

The whole file is checked before any of it is handed on, so a bad byte on the last line stops a run at its start.
"""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import BinaryIO, TextIO, cast

from ocrctl.core.base.errors import InputError
from ocrctl.core.io.tables import code_pages

RECORD_LENGTH = 1 << 24  # characters in a line, or in the lines of one record
UNPACKED_FREELY = 100 << 20  # bytes that a compressed file may always unpack to
UNPACK_RATIO = 200  # past those, how many times its own size
ZIP = b"PK\x03\x04"

_BLOCK = 1 << 20
_HEAD = 1 << 14
_SAMPLE_WORDS = 5_000
_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, with which it begins
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_NOT_TEXT = {
    ZIP: "a workbook or a zip archive, not text. Read a workbook with --from xlsx, and unpack an archive first",
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password. Save it as plain .xlsx or as CSV",
    b"%PDF-": "a PDF document, not a table. Give the text that OCR read from it, as CSV, xlsx or JSON Lines",
    **dict.fromkeys(
        (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"II*\0", b"MM\0*"), "an image, not a table or text"
    ),
}
_CONTROLS = re.compile(rb"[\x01-\x08\x0e-\x19]")
_WORDS_ONLY = bytes(byte if bytes([byte]).isalnum() or (byte > 0x7F and byte != 0xA0) else 0x20 for byte in range(256))
_UTF8_LATIN = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x90-\xa6]")
_REMEDY = "Name its encoding with --encoding (`encoding` in a profile), or save it as UTF-8."


class _Text(io.TextIOWrapper):
    """A text stream that refuses, when iterated, a line that would fill the memory."""

    def __init__(self, path: Path, encoding: str, name: str) -> None:
        super().__init__(_open_bytes(path), encoding, newline="")
        self._shown_as = name

    def __iter__(self) -> Iterator[str]:  # type: ignore[override]
        for number, line in enumerate(iter(partial(self.readline, RECORD_LENGTH + 1), ""), 1):
            if len(line) > RECORD_LENGTH:
                raise InputError(f"{self._shown_as}: line {number} is over the limit of {RECORD_LENGTH:,} characters.")
            yield line


def open_text(path: Path, encoding: str | None = None, *, name: str | None = None) -> TextIO:
    """A text file, gzipped or not, as a stream with its line ends untouched and no byte-order mark.

    A mark decides the encoding; then `encoding`; then the content. The stream's `encoding` is `utf-8` only for plain
    UTF-8. Raises `InputError`, which calls the file `name`, if it is not text or its encoding is in doubt.
    """
    name = name or str(path)
    try:
        return _Text(path, _find_encoding(path, encoding, name), name)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{name}: the gzip file is damaged or cut short: {error}") from None
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}") from None


def peek(path: Path, name: str, size: int = _HEAD) -> str:
    """Return the start of a text file, decoded well enough to inspect its ASCII characters."""
    try:
        head = _head(path, name, size)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{name}: {getattr(error, 'strerror', None) or error}") from None
    return head.decode(_bom_encoding(head) or _wide_encoding(head) or "utf-8", "replace")


def read_bytes(path: Path, name: str, most: int) -> bytes:
    """Read a whole file, gzipped or not, of at most `most` bytes."""
    try:
        with _open_bytes(path) as file:
            content = bytearray()
            while len(content) <= most and (block := file.read(_BLOCK)):
                content += block
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{name}: {getattr(error, 'strerror', None) or error}") from None
    if len(content) > most:
        raise InputError(f"{name} is over the limit of {most >> 20} MB for one document. Split it.")
    return bytes(content)


def _open_bytes(path: Path) -> BinaryIO:
    with path.open("rb") as file:
        zipped = file.read(2) == b"\x1f\x8b"
    return cast(BinaryIO, gzip.open(path)) if zipped else path.open("rb")


def _head(path: Path, name: str, size: int = _HEAD) -> bytes:
    with _open_bytes(path) as file:
        head = file.read(size)
    for magic, kind in _NOT_TEXT.items():
        if head.startswith(magic):
            raise InputError(f"{name} is {kind}.")
    binary = len(_CONTROLS.findall(head)) > 2 + len(head) // 50 or (head and not head.strip(b"\0"))
    if binary and not (_bom_encoding(head) or _wide_encoding(head)):
        raise InputError(f"{name} is a binary file, not text. ocrctl reads CSV, TSV, xlsx, JSON and JSON Lines.")
    return head


def _blocks(path: Path, name: str) -> Iterator[bytes]:
    """The content in pieces that end at a line end, where there is one near."""
    allowed = max(UNPACKED_FREELY, UNPACK_RATIO * path.stat().st_size)
    with _open_bytes(path) as file:
        while block := file.read(_BLOCK) + file.readline(_BLOCK):
            allowed -= len(block)
            if allowed < 0:
                raise InputError(f"{name} unpacks to over {UNPACK_RATIO} times its size. If it is sound, unpack it.")
            yield block


def _find_encoding(path: Path, named: str | None, name: str) -> str:
    head = _head(path, name)
    named = named and _codec_name(named)
    if named in ("utf-16", "utf-32"):  # without a mark, these names leave the byte order open
        named = _wide_encoding(head) or f"{named}-le"
    encoding = _bom_encoding(head) or named or _wide_encoding(head)
    if not encoding:
        if _decodes(path, "utf-8", name):
            return "utf-8"
        encoding = _find_code_page(path, name)
    if not _decodes(path, encoding, name):
        shown = encoding.removesuffix("-sig")
        remedy = _REMEDY if not _bom_encoding(head) else "Its byte-order mark says that it is, so mend that line."
        raise InputError(f"{name}: line {_bad_line(path, encoding)} is not valid {shown}. {remedy}")
    return encoding


def _codec_name(named: str) -> str:
    try:
        "a".encode(named)
    except (LookupError, ValueError):
        raise InputError(f"--encoding: no encoding is named '{named}'. Try utf-8, utf-16, cp1252 or cp1250.") from None
    return codecs.lookup(named).name


def _bom_encoding(head: bytes) -> str | None:
    return next((encoding for mark, encoding in _BOMS.items() if head.startswith(mark)), None)


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, if the NUL bytes are the upper halves of ASCII characters rather than padding."""
    if b"\0" not in head:
        return None
    narrow = not _CONTROLS.search(head) and "\ufffd" not in head.decode("utf-8", "replace")[:-1]
    scores = {}
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        text = head.decode(encoding, "replace")[: _HEAD // 4 - 1]
        plain = sum("\t" <= character <= "~" for character in text)
        lined = not narrow and text.count("\n") > 0.6 * text.encode(encoding).count(b"\n")
        if "\ufffd" not in text[:-1] and (2 * plain > len(text) or lined):
            scores[encoding] = plain / len(text)
    return max(scores, key=scores.__getitem__, default=None)


def _decodes(path: Path, encoding: str, name: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for block in _blocks(path, name):
            decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True


def _line_with(path: Path, encoding: str, wanted: str) -> int:
    """The number of the first line that holds some text; bytes that do not decode read as U+FFFD."""
    number = 1
    with io.TextIOWrapper(_open_bytes(path), encoding, "replace") as file:
        while (piece := file.readline(_BLOCK)) and wanted not in piece:
            number += piece.endswith("\n")
    return number


def _bad_line(path: Path, encoding: str) -> int:
    return _line_with(path, encoding, "\ufffd")


def _find_code_page(path: Path, name: str) -> str:
    words: dict[bytes, None] = {}
    has_utf8 = False
    for block in _blocks(path, name):
        if not block.isascii():
            has_utf8 = has_utf8 or bool(_UTF8_LATIN.search(block))
            if len(words) < _SAMPLE_WORDS:
                found = dict.fromkeys(word[:100] for word in block.translate(_WORDS_ONLY).split() if not word.isascii())
                words.update(found)
    sample = list(words)[:_SAMPLE_WORDS]
    mostly_utf8 = 2 * sum("\ufffd" not in word.decode("utf-8", "replace") for word in sample) >= len(sample)
    page = code_pages.choose(sample)
    if (sample and mostly_utf8) or (has_utf8 and page == code_pages.WESTERN):
        raise InputError(
            f"{name}: line {_bad_line(path, 'utf-8')} is not valid UTF-8, though other text in the file is. "
            f"Mend that line if the file mixes encodings. {_REMEDY}"
        )
    if page:
        return page
    word = next(filter(code_pages.is_odd, sample))
    options = ", ".join(f"'{text}' in {page}" for page, text in code_pages.readings(word, sample).items())
    raise InputError(
        f"{name} is not UTF-8, and its code page is in doubt: a word on line "
        f"{_line_with(path, 'latin-1', word.decode('latin-1'))} reads {options or 'as nonsense'}. {_REMEDY}"
    )
