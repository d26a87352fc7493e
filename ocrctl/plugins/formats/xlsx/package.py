"""An xlsx file as a zip archive of XML parts: finding them, editing them, and packing them again."""

import codecs
import io
import posixpath
import re
import shutil
import zipfile
from collections.abc import Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import IO, Any
from urllib.parse import unquote

from ocrctl import InputError
from ocrctl.toolkit.markup import Node, parse_xml
from ocrctl.toolkit.markup._source import decode

NO_TIME = datetime(1980, 1, 1)  # the earliest that a zip archive can state
CONTENT_TYPES = "[Content_Types].xml"

_BLOCK = 1 << 16
_ROWS_START = re.compile(r"<([\w.-]+:|)sheetData\b[^>]*?(/?)>")
_DECLARED_ENCODING = re.compile(r"""\A(<\?xml[^>]*?encoding\s*=\s*["'])(?!(?i:utf-8))[^"']*""")


class Package:
    """An open workbook. Parts that are opened with `edit` are saved with their changes, and the rest as they were."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.left_out: set[str] = set()
        self._names = {name.lower(): name for name in archive.namelist()}
        self._edited: dict[str, Node] = {}
        self.workbook = next(iter(self.related("", "officeDocument").values()), "xl/workbook.xml")

    def read(self, name: str) -> Node:
        """The root element of a part."""
        return self._edited.get(name) or parse(self.archive.read(name))

    def edit(self, name: str) -> Node:
        return self._edited.setdefault(name, self.read(name))

    def add(self, name: str, xml: str) -> None:
        self._edited[name] = parse(xml.encode())

    def related(self, name: str, kind: str) -> dict[str, str]:
        """The parts of a kind, such as `table`, that a part refers to, by the id of the reference."""
        if (listing := self._names.get(relationships_of(name).lower())) is None:
            return {}
        found = {}
        for each in self.read(listing).children():
            if each.get("Type").endswith(f"/{kind}"):
                target = posixpath.normpath(posixpath.join("/", posixpath.dirname(name), unquote(each.get("Target"))))
                found[each.get("Id")] = self._names.get(target[1:].lower(), target[1:])
        return found

    def sheets(self) -> dict[str, str]:
        """The part of each sheet, by title and in order. It is blank for a sheet that is only a chart."""
        parts = self.related(self.workbook, "worksheet")
        return {
            sheet.get("name"): next(
                (parts.get(id_, "") for key, id_ in sheet.attributes.items() if key[-3:] == ":id"), ""
            )
            for sheet in self.read(self.workbook).descendants("sheet")
        }

    def save(self, file: IO[bytes], replaced: Mapping[str, IO[bytes]]) -> None:
        with ReproducibleZip(file, "w") as packed:
            for name in dict.fromkeys([*self.archive.namelist(), *self._edited]):
                if name in self.left_out or name.endswith("/"):
                    continue
                if name in self._edited:
                    packed.writestr(name, markup_of(self._edited[name]).encode())
                elif name in replaced:
                    packed.copy(name, replaced[name], replaced[name].seek(0, io.SEEK_END))
                else:
                    with self.archive.open(name) as part:
                        packed.copy(name, part, self.archive.getinfo(name).file_size)


class SheetXml:
    """Streams the XML of a sheet, which may be too large for memory: `pieces` yields the rows, and `frame` the rest."""

    def __init__(self, package: Package, name: str) -> None:
        self._archive, self._name = package.archive, name
        self._frame = ""

    def pieces(self) -> Iterator[str]:
        """Yield the XML in chunks of whole rows."""
        with self._archive.open(self._name) as part:
            is_wide = part.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
            part.seek(0)
            file = io.TextIOWrapper(part, "utf-16" if is_wide else "utf-8-sig", newline="")
            text = ""
            while not (start := _ROWS_START.search(text)):
                text += _more(file, text)
            head, text = _as_utf8(text[: start.end()]), text[start.end() :]
            row_end, rows_end = f"</{start[1]}row>", f"</{start[1]}sheetData"
            end = 0
            while not start[2] and (end := text.find(rows_end)) < 0:
                rows, found, text = text.rpartition(row_end)
                yield rows + found
                text += _more(file, text)
            yield text[:end]
            self._frame = head + text[end:] + file.read()

    def frame(self) -> Node:
        """The `worksheet` element, without its rows."""
        if not self._frame:
            for _ in self.pieces():
                pass
        return parse(self._frame.encode())


def _more(file: IO[str], held: str) -> str:
    if block := file.read(max(_BLOCK, len(held))):
        return block
    raise InputError("a sheet is cut short")


def relationships_of(name: str) -> str:
    folder, base = posixpath.split(name)
    return posixpath.join(folder, "_rels", f"{base}.rels")


def parse(content: bytes) -> Node:
    source = decode(content)
    root = re.search(r"<(?:[\w.-]+:)?([\w.-]+)", re.sub(r"(?s)<!--.*?-->", "", source.text[:_BLOCK]))
    return parse_xml(source, root[1] if root else "", "a part of a workbook").children()[0]


def markup_of(root: Node) -> str:
    """The whole part that an element is the root of."""
    return _as_utf8((root.parent or root).markup())


def _as_utf8(xml: str) -> str:
    return _DECLARED_ENCODING.sub(r"\1UTF-8", xml)


def element(relative: Node, tag: str, **attributes: str) -> Node:
    """A new element with the namespace prefix of another."""
    node = Node(f"<{relative.written_name.removesuffix(relative.tag)}{tag}/>", tag, {})
    for name, value in attributes.items():
        node.set(name, value)
    return node


def add(parent: Node, tag: str, **attributes: str) -> Node:
    """A new last child."""
    parent.append(node := element(parent, tag, **attributes))
    return node


def ensure(parent: Node, tag: str, after: tuple[str, ...]) -> Node:
    """Return the child with this name, creating it if need be after any children named in `after`."""
    if (node := parent.child(tag)) is None:
        previous = next(reversed(parent.children(*after)), None)
        parent.link(node := element(parent, tag), previous, previous.next if previous else parent.first)
    return node


class ReproducibleZip(zipfile.ZipFile):
    """A reproducible zip archive, with fixed timestamps and platform."""

    def writestr(self, name: Any, data: Any, *_: Any, **__: Any) -> None:  # type: ignore[override]
        super().writestr(self._member(name), data)

    def write(self, filename: Any, arcname: Any = None, *_: Any, **__: Any) -> None:
        with Path(filename).open("rb") as part:
            self.copy(arcname, part, Path(filename).stat().st_size)

    def copy(self, name: str, part: IO[bytes], size: int) -> None:
        member = self._member(name)
        member.file_size = size
        part.seek(0)
        with self.open(member, "w") as packed:
            shutil.copyfileobj(part, packed)

    @staticmethod
    def _member(name: str) -> zipfile.ZipInfo:
        member = zipfile.ZipInfo(name, NO_TIME.timetuple()[:6])
        member.compress_type = zipfile.ZIP_DEFLATED
        member.create_system = 0
        return member
