"""The fills that mark cells for a person, as additions to a workbook's styles."""

import posixpath

from ocrctl.plugins.formats.xlsx.package import CONTENT_TYPES, Package, add, ensure, relationships_of
from ocrctl.toolkit.markup import Node

# By status. No palette has quite these, so a later run can tell its own marks from the user's.
FILLS = {"review": "FFFFEB9B", "error": "FFFFC7CD"}

_SCHEMAS = "http://schemas.openxmlformats.org"
_PLAIN = (
    f'<styleSheet xmlns="{_SCHEMAS}/spreadsheetml/2006/main">'
    '<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<borders count="1"><border/></borders></styleSheet>'
)


class Styles:
    """Finds or adds styles that differ from existing ones only in their fill. Existing styles keep their indices."""

    def __init__(self, package: Package) -> None:
        root = package.edit(next(iter(package.related(package.workbook, "styles").values()), None) or _new(package))
        self._fills = ensure(root, "fills", ("numFmts", "fonts"))
        self._formats = ensure(root, "cellXfs", ("fills", "borders", "cellStyleXfs"))
        for pattern in ("none", "gray125")[len(self._fills.children()) :]:  # Excel reserves the first two
            add(add(self._fills, "fill"), "patternFill", patternType=pattern)
        if not self._formats.children():
            add(self._formats, "xf", numFmtId="0", fontId="0", fillId="0", borderId="0")
        self._known: dict[tuple[int, str], int] = {}

    def marked(self, style: int, status: str) -> int:
        """Return the style with a status's fill. For a status that has none, remove the fill of an earlier run."""
        if (style, status) not in self._known:
            self._known[style, status] = self._find(style, FILLS.get(status))
        return self._known[style, status]

    def _find(self, style: int, colour: str | None) -> int:
        formats = self._formats.children()
        own = formats[style if style < len(formats) else 0]
        colours = [
            next((each.get("rgb") for each in fill.descendants("fgColor")), "") for fill in self._fills.children()
        ]
        marks = {each: str(number) for number, each in enumerate(colours) if each in FILLS.values()}
        if not colour and own.get("fillId") not in marks.values():
            return style
        if colour and colour not in marks:
            pattern = add(add(self._fills, "fill"), "patternFill", patternType="solid")
            add(pattern, "fgColor", rgb=colour)
            self._fills.set("count", str(len(colours) + 1))
            marks[colour] = str(len(colours))
        wanted = _refilled(own, marks[colour] if colour else "0")
        for number, other in enumerate(formats):
            fill = other.get("fillId")
            fits = fill == marks[colour] if colour else fill not in marks.values()
            if fits and _refilled(other, wanted.get("fillId")).markup() == wanted.markup():
                return number
        self._formats.append(wanted)
        self._formats.set("count", str(len(formats) + 1))
        return len(formats)


def _refilled(cell_format: Node, fill: str) -> Node:
    duplicate = cell_format.copy()
    duplicate.set("fillId", fill)
    duplicate.set("applyFill", None)
    duplicate.set("applyFill", "1")
    return duplicate


def _new(package: Package) -> str:
    """Add the styles that a minimal workbook lacks."""
    name = posixpath.join(posixpath.dirname(package.workbook), "styles.xml")
    package.add(name, _PLAIN)
    kind = f"{_SCHEMAS}/officeDocument/2006/relationships/styles"
    add(
        package.edit(relationships_of(package.workbook)), "Relationship", Id="rIdStyles", Type=kind, Target="styles.xml"
    )
    content_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.styles+xml"
    add(package.edit(CONTENT_TYPES), "Override", PartName=f"/{name}", ContentType=content_type)
    return name
