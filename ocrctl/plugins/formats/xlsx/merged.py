"""Turning a header with merged cells, on one row or several, into one row of names."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ocrctl.plugins.formats.xlsx.cells import Area, Row, Stored


class MergedHeader(NamedTuple):
    top: int
    bottom: int
    names: list[str]


def merged_header(
    rows: Sequence[Row], merged: Sequence[Area], knows: Callable[[str], bool], header_row: int | None
) -> MergedHeader | None:
    """The header among the first rows that are not empty, if it has merged cells. It includes any `header_row`."""
    merged = [area for area in merged if rows and area.top <= rows[-1][0]]
    for at, (line, cells, _) in enumerate(rows):
        if any(isinstance(cell, Stored) for cell in cells):
            continue
        end = at + 1
        while end < len(rows) and _continues(rows[end - 1], rows[end], merged, knows):
            end += 1
        bottom = rows[end - 1][0]
        names = _names(rows[at:end], merged, rows[end:])
        if header_row:
            is_header = line <= header_row <= bottom
        else:  # neither a lone title nor a label such as `Date:` makes its row the header
            is_title = bottom == line and len(_filled(rows[at])) == 1
            is_header = not is_title and any(knows(name) for name in names if name and not name.endswith(":"))
        if is_header:
            return MergedHeader(line, bottom, names) if any(line <= area.top <= bottom for area in merged) else None
    return None


def _continues(upper: Row, lower: Row, merged: Sequence[Area], knows: Callable[[str], bool]) -> bool:
    """Whether the lower row holds the second tier of a header, and so is no record."""
    above, below = _filled(upper), _filled(lower)
    areas = [area for area in merged if area.top <= upper[0] <= area.bottom]
    groups = [area for area in areas if area.bottom == upper[0] and area.left in above]
    if lower[0] != upper[0] + 1 or not areas:
        return False
    known, reaches_down = sum(map(knows, below.values())), any(area.bottom > upper[0] for area in areas)
    if not all(any(area.holds(upper[0], column) for area in groups) for column in below.keys() & above.keys()):
        return reaches_down and 2 * known > len(below)
    if reaches_down:
        return bool(known) or any(knows(name) or name.strip().lower() == "id" for name in above.values())
    has_values = any(isinstance(cell, Stored) for cell in below.values())
    return len(above) > 1 and not has_values and (known > 1 or 2 * known > len(below))  # a lone cell is a title


def _filled(row: Row) -> dict[int, str]:
    return {column: cell for column, cell in enumerate(row[1], 1) if cell.strip()}


def _names(tiers: Sequence[Row], merged: Sequence[Area], body: Sequence[Row]) -> list[str]:
    """Return each column's lowest header name. Duplicates are prefixed with the tier above: `Billing City`."""
    used = {column for row in body for column in _filled(row)}.union(*map(_filled, tiers))
    paths: dict[int, list[str]] = {}
    for row in tiers:
        own = _filled(row)
        for area in merged:
            if area.top == row[0] and area.left in own:
                own |= {column: own[area.left] for column in used if area.holds(row[0], column)}
        for column, name in own.items():
            paths.setdefault(column, []).append(str(name).strip())
    counts = Counter(path[-1].lower() for path in paths.values())
    names = {
        column: " ".join(path[-2:] if counts[path[-1].lower()] > 1 else path[-1:]) for column, path in paths.items()
    }
    return [names.get(column, "") for column in range(1, max(names) + 1)]
