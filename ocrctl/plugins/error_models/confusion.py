"""Confusions from a table of `read,written,count` or `read,written,probability`."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from pydantic import Field

from ocrctl import ErrorModel, PluginOptions, ProfileError, ProfilePath, read_rows

Edit = tuple[str, str]  # read, written


class Options(PluginOptions):
    path: ProfilePath
    """A table with the columns `read`, `written`, and `probability` or `count`. An empty cell stands for nothing."""
    keep: float = Field(0.95, gt=0, le=1)
    """The chance that a character which the table does not mention is read rightly."""
    unlisted: float = Field(0.0002, ge=0, lt=1)
    """The chance of each edit of one character that the table does not list."""


class Confusion:
    def __init__(self, chances: dict[Edit, float], options: Options) -> None:
        self._chances, self._options = chances, options

    def probability(self, read: str, written: str, /) -> float:
        return self._chances.get((read, written), self._options.keep if read == written else self._options.unlisted)

    def rules(self) -> Iterable[tuple[str, str, float]]:
        return [(*edit, chance) for edit, chance in self._chances.items() if max(map(len, edit)) > 1]


def build(options: Options) -> ErrorModel:
    numbers, are_counts = _read(options.path)
    return Confusion(_from_counts(numbers, options.keep) if are_counts else numbers, options)


def _read(path: Path) -> tuple[dict[Edit, float], bool]:
    """The number for each edit, and whether those are counts."""
    rows = read_rows(path)
    for _, cells in rows:
        header = [cell.strip().lower() for cell in cells]
        if {"read", "written"} <= {*header} and {"count", "probability"} & {*header}:
            break
    else:
        raise ProfileError(f"{path}: expected the header read,written,probability or read,written,count")
    measure = "probability" if "probability" in header else "count"
    numbers: dict[Edit, float] = defaultdict(float)
    for line, cells in rows:
        row = dict(zip(header, cells, strict=False))
        read, written = (unicodedata.normalize("NFC", row.get(side, "")) for side in ("read", "written"))
        read, written = read.strip() or read, written.strip() or written
        try:
            numbers[read, written] += float(row.get(measure, "").replace(",", "." if measure == "probability" else ","))
        except ValueError:
            raise ProfileError(f"{path}: line {line}: the {measure} is not a number") from None
        if not 0 <= numbers[read, written] <= (1 if measure == "probability" else 1e18):
            raise ProfileError(f"{path}: line {line}: the {measure} is out of range")
        if not read and len(written) != 1:
            raise ProfileError(f"{path}: line {line}: where nothing was read, one character must be written")
    return dict(numbers), measure == "count"


def _from_counts(counts: dict[Edit, float], keep: float) -> dict[Edit, float]:
    """Each count over that of all readings of the same writing. For an added character, that is all the writing.

    Where the table does not count the right readings, they are taken to be the share `keep`.
    """
    totals: dict[str, float] = defaultdict(float)
    for (_, written), count in counts.items():
        totals[written] += count
    for written in totals:
        if (written, written) not in counts:
            totals[written] /= max(1 - keep, 1e-6)
    totals[""] = (
        max(totals[""] * (1 - keep), math.fsum(totals[each] for each in totals if len(each) == 1)) or totals[""]
    )
    return {edit: count / totals[edit[1]] for edit, count in counts.items() if count}
