"""Decode a document's bytes, and re-encode edited text losslessly."""

import codecs
import logging
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from ocrctl import Document, InputError, PluginOptions

log = logging.getLogger(__name__)

_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32-le",  # before UTF-16's, with which it begins
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_WIDE = {rb"[^\0]\0\0\0": "utf-32-le", rb"\0\0\0[^\0]": "utf-32-be", rb"[^\0]\0": "utf-16-le", rb"\0[^\0]": "utf-16-be"}
_DECLARED = re.compile(rb"""<(?:\?xml\s[^<>]*?encoding|meta\s[^<>]*?charset)\s*=\s*["']?([\w.:-]+)""", re.IGNORECASE)
_HEAD = 4096
PARTS = 3_000_000  # each takes up to a kilobyte of memory
_PARTS = {"<": ("<", "tags"), "{": ("{", "objects"), "[": ("{", "objects")}  # by the first character
_PADDING = " \t\r\n\0\x1a\ufeff"


class EncodingOptions(PluginOptions):
    """The options that every format read through `DocumentReader` has. Subclass it to add others."""

    encoding: str | None = None
    """The encoding, such as cp1252, of a file that declares none or a wrong one. A byte-order mark overrides it."""


@dataclass(frozen=True)
class Source:
    """A decoded file.

    Attributes:
        content: The original bytes.
        encoding: The codec that decoded them.
        before: The byte-order mark, blank lines and padding before `text`.
        text: The content to parse.
        after: The padding after `text`.
        name: The file's name, for messages.
    """

    content: bytes
    encoding: str
    before: str
    text: str
    after: str
    name: str = ""

    @property
    def first_line(self) -> int:
        """The number, in the file, of the line where `text` starts."""
        return self.before.count("\n") + 1

    def warn(self, message: str) -> None:
        """Log a warning about the file, once however often a command opens it."""
        log.warning("%s: %s", self.name, message, extra={"once": True})

    def encode(self, text: str, errors: str = "xmlcharrefreplace") -> bytes:
        """Return the file's bytes with `text` as its content, in the original encoding and with the original padding.

        By default a character that the encoding lacks becomes a character reference. `errors` is as for `str.encode`.
        """
        return (self.before + text + self.after).encode(self.encoding, errors)


@dataclass(frozen=True)
class DocumentReader:
    """A `DocumentFormat` that decodes a file and passes it to a function.

    Attributes:
        read: Converts a `Source` to a `Document`. Its `InputError` need not name the file.
        options: The user's options, which may name an encoding.
    """

    read: Callable[[Source], Document]
    options: EncodingOptions

    def open(self, content: bytes, name: str, /) -> Document:
        """Decode and read a file. Any `InputError` is prefixed with `name`."""
        try:
            return self.read(replace(decode(content, self.options.encoding), name=name))
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        except RecursionError:
            raise InputError(f"{name}: the content is nested too deeply.") from None


def decode(content: bytes, named: str | None = None) -> Source:
    """Decode by the byte-order mark, else by `named`, else by the file's declaration, else as UTF-8."""
    encoding = _detected_encoding(content) or named or _declared(content) or "utf-8"
    try:
        whole = content.decode(encoding)
        whole.encode()  # some codecs let half a surrogate pair through
    except LookupError:
        raise InputError(f"no encoding is named '{encoding}'. Name the file's encoding with --encoding.") from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"line {line} is not valid {encoding}. If the file is sound, name its encoding with --encoding."
        ) from None
    text = whole.strip(_PADDING)
    if not text:
        raise InputError("the file is empty.")
    sign, parts = _PARTS.get(text[0], ("\n", "lines"))
    if text.count(sign) > PARTS:
        raise InputError(f"it is over the limit of {PARTS:,} {parts} for one document. Save each page as a file.")
    start = len(whole) - len(whole.lstrip(_PADDING))
    return Source(content, encoding, whole[:start], text, whole[start + len(text) :])


def _detected_encoding(content: bytes) -> str | None:
    """Detect an encoding from a byte-order mark, or from the zero bytes around an ASCII first character."""
    marked = (encoding for mark, encoding in _BOMS.items() if content.startswith(mark))
    wide = (encoding for pattern, encoding in _WIDE.items() if re.match(pattern, content))
    return next(marked, None) or next(wide, None)


def _declared(content: bytes) -> str | None:
    """Return the declared encoding. An ASCII declaration of UTF-16, as .NET often writes, is wrong and is ignored."""
    found = _DECLARED.search(content[:_HEAD]) if content[:_HEAD].lstrip().startswith(b"<") else None
    return None if not found or re.match(rb"(?i)utf-?(16|32)|unicode|ucs", found[1]) else found[1].decode()
