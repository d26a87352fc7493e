"""A document's bytes as text, and the way back to the same bytes."""

import codecs
import logging
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from ocrctl import Document, InputError, PluginOptions

log = logging.getLogger(__name__)

_MARKS = {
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
    """A decoded file. `text` lacks the byte-order mark, blank lines and padding around it."""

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
        """Tell the user something about the file, once however often a command opens it."""
        log.warning("%s: %s", self.name, message, extra={"once": True})

    def encode(self, text: str, errors: str = "xmlcharrefreplace") -> bytes:
        """The file with another text."""
        return (self.before + text + self.after).encode(self.encoding, errors)


@dataclass(frozen=True)
class DocumentReader:
    """A `DocumentFormat` made of a function, whose errors need not name the file."""

    read: Callable[[Source], Document]
    options: EncodingOptions

    def open(self, content: bytes, name: str, /) -> Document:
        try:
            return self.read(replace(decode(content, self.options.encoding), name=name))
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        except RecursionError:
            raise InputError(f"{name}: the content is nested too deeply.") from None


def decode(content: bytes, named: str | None = None) -> Source:
    """A byte-order mark decides the encoding; then `named`; then the file's declaration. The default is UTF-8."""
    encoding = _evident(content) or named or _declared(content) or "utf-8"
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


def _evident(content: bytes) -> str | None:
    """The encoding that a mark shows, or the zero bytes of a first character in ASCII."""
    marked = (encoding for mark, encoding in _MARKS.items() if content.startswith(mark))
    wide = (encoding for pattern, encoding in _WIDE.items() if re.match(pattern, content))
    return next(marked, None) or next(wide, None)


def _declared(content: bytes) -> str | None:
    """A declaration that can be read as ASCII is wrong if it says UTF-16, as those of .NET's writers often do."""
    found = _DECLARED.search(content[:_HEAD]) if content[:_HEAD].lstrip().startswith(b"<") else None
    return None if not found or re.match(rb"(?i)utf-?(16|32)|unicode|ucs", found[1]) else found[1].decode()
