"""Escape control characters, so that text from files cannot inject terminal escape sequences."""

import codecs
import io
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO, TextIO, cast

# Control characters, the marks that reorder or break a line, and the surrogates that stand for undecodable bytes.
_UNSAFE = r"\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff"
_IN_A_NAME = re.compile(rf"[\t\n\r{_UNSAFE}]")
_IN_LINES = re.compile(rf"[{_UNSAFE}]|\r(?!\n)")


def printable(text: str, *, keep_lines: bool = False) -> str:
    r"""Text with what a terminal would act on spelt out: `\x1b`, `\u202e`, or `\xff` for a byte that is not UTF-8."""
    return (_IN_LINES if keep_lines else _IN_A_NAME).sub(_escape, text)


def _escape(match: re.Match[str]) -> str:
    code = ord(match[0])
    return f"\\x{code - 0xDC00:02x}" if 0xDC80 <= code <= 0xDCFF else match[0].encode("unicode_escape").decode()


@contextmanager
def printable_streams() -> Iterator[None]:
    """Within the block, all text for standard output and error is made printable. Their `buffer` is left as it is."""
    before = sys.stdout, sys.stderr
    sys.stdout, sys.stderr = (stream and cast(TextIO, _PrintableText(stream)) for stream in before)
    try:
        yield
    finally:
        sys.stdout, sys.stderr = before


def unfiltered(stream: TextIO) -> TextIO:
    """Return the underlying stream, for ocrctl's own colours and cursor movements."""
    return getattr(stream, "unfiltered", stream)


def results_stream() -> BinaryIO:
    """Standard output for results: exact in a file or a pipe, and printable on a terminal."""
    return cast(BinaryIO, _PrintableBytes(sys.stdout.buffer)) if sys.stdout.isatty() else sys.stdout.buffer


class _PrintableText:
    """A text stream that spells out control characters, and those that its encoding lacks."""

    def __init__(self, stream: TextIO) -> None:
        self.unfiltered = stream

    def write(self, text: str) -> int:
        encoding = getattr(self.unfiltered, "encoding", None) or "utf-8"
        self.unfiltered.write(printable(text, keep_lines=True).encode(encoding, "backslashreplace").decode(encoding))
        return len(text)

    def writelines(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.write(line)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.unfiltered, name)


class _PrintableBytes(io.RawIOBase):
    """A binary stream that escapes control characters in UTF-8."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")

    def writable(self) -> bool:
        return True

    def write(self, content: Any) -> int:
        self._stream.write(printable(self._decoder.decode(bytes(content)), keep_lines=True).encode())
        return len(content)
